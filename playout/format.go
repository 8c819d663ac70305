package playout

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
}

// String returns the name that ALSA or RTP has for the encoding.
func (e Encoding) String() string { return encodings[e].name }

// Width returns the bytes in a sample.
func (e Encoding) Width() int { return encodings[e].width }

// Bits returns how many bits of a source's samples the encoding keeps.
func (e Encoding) Bits() int { return encodings[e].bits }

// A Format describes an output's interleaved frames.
type Format struct {
	Rate     int // frames a second
	Channels int // those past the end of a map are silent
	Encoding Encoding
}

// FrameSize returns the bytes in a frame.
func (f Format) FrameSize() int { return f.Channels * f.Encoding.Width() }
