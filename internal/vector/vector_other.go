//go:build !amd64

package vector

const fast, wide = false, false

func skipPairs(_ *byte, _ int, _, _ uint16) int { return 0 }

func shuffle(_, _ *byte, _, _, _ int, _ *step, _ int)            {}
func extremes(_ *byte, _, _ int, _ *[Slack]byte, _, _ *[8]int16) {}
