//go:build !amd64

package vector

const fast = false

func shuffle(_, _ *byte, _, _, _ int, _ *step, _ int)            {}
func extremes(_ *byte, _, _ int, _ *[Slack]byte, _, _ *[8]int16) {}
