package vector

import "golang.org/x/sys/cpu"

var fast = cpu.X86.HasSSSE3

//go:noescape
func shuffle(dst, src *byte, dstSize, srcSize, frames int, steps *step, count int)

//go:noescape
func extremes(src *byte, size, frames int, pick *[Slack]byte, low, high *[8]int16)
