package playout

import "time"

// An Encoding is the way an output wants its samples.
type Encoding int

// The encodings: signed integers of either byte order, and floating point.
const (
	S16LE Encoding = iota + 1
	S24LE
	S32LE
	F32LE
	S16BE
	S24BE
	// AM824 is S24BE after a byte that is 1 for data and 0 for sound.
	AM824
)

var encodings = [...]struct {
	name        string
	width, bits int
	bigEndian   bool
}{
	S16LE: {"S16_LE", 2, 16, false},
	S24LE: {"S24_3LE", 3, 24, false},
	S32LE: {"S32_LE", 4, 32, false},
	F32LE: {"FLOAT_LE", 4, 24, false},
	S16BE: {"L16", 2, 16, true},
	S24BE: {"L24", 3, 24, true},
	AM824: {"AM824", 4, 24, true},
}

// String returns the name that ALSA or RTP has for the encoding.
func (e Encoding) String() string { return encodings[e].name }

// Width returns the bytes in a sample.
func (e Encoding) Width() int { return encodings[e].width }

// Bits returns how many bits of a source's samples the encoding keeps.
func (e Encoding) Bits() int { return encodings[e].bits }

// prefix returns the bytes of a sample that come before its sound.
func (e Encoding) prefix() int {
	if e == AM824 {
		return 1
	}
	return 0
}

// place returns where a sample's nth byte lies, from the most significant on.
func (e Encoding) place(n int) int {
	if encodings[e].bigEndian {
		return e.prefix() + n
	}
	return e.Width() - 1 - n
}

// framesIn returns the whole frames in a time.
func framesIn(d time.Duration, rate int) int64 { return int64(d.Seconds() * float64(rate)) }

// A Format describes an output's interleaved frames.
type Format struct {
	Rate     int // frames a second
	Channels int // those past the end of a map are silent
	Encoding Encoding
}

// FrameSize returns the bytes in a frame.
func (f Format) FrameSize() int { return f.Channels * f.Encoding.Width() }
