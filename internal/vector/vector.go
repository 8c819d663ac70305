// Package vector holds the loops that touch every sample: rearranging the bytes
// of frames, finding their peaks, and searching them. Each has a portable form,
// and one for amd64 that is tested against it.
//
// The first two work a vector at a time, so every slice that they are given must have
// [Slack] bytes of capacity beyond its length.
package vector

import (
	"encoding/binary"
	"math"
	"slices"
)

const (
	// Slack is the width of the widest vector.
	Slack  = 64
	narrow = 16
)

// Zero stands in a list of places for a byte that is always 0.
const Zero = -1

// A Shuffle makes each byte of an output frame from one byte of an input frame.
type Shuffle struct {
	from   []int
	inSize int
	steps  []step

	// Where frames are small, one AVX-512 instruction does several.
	together int
	pick     [Slack]byte
	mask     uint64
}

// A step loads a vector, rearranges it, adds it to the one in hand, and stores
// that. The assembly knows this layout.
type step struct {
	pick     [narrow]byte // for each byte its place in the load, or 0x80 for none
	keep     [narrow]byte // all ones to add to the last step's vector
	src, dst int64
}

func filled(b byte) [narrow]byte { return [narrow]byte(slices.Repeat([]byte{b}, narrow)) }

// NewShuffle plans a shuffle. from holds, for each byte of an output frame, its
// place in an input frame of inSize bytes.
func NewShuffle(from []int, inSize int) *Shuffle {
	s := &Shuffle{from: from, inSize: inSize}
	for dst := 0; dst < len(from); dst += narrow {
		wanted := slices.Clone(from[dst:min(dst+narrow, len(from))])
		for keep := byte(0); keep == 0 || slices.Max(wanted) != Zero; keep = 0xff {
			next := step{pick: filled(0x80), keep: filled(keep), src: int64(inSize - 1), dst: int64(dst)}
			for _, place := range wanted {
				if place != Zero {
					next.src = min(next.src, int64(place))
				}
			}
			for i, place := range wanted {
				if place != Zero && place < int(next.src)+narrow {
					next.pick[i], wanted[i] = byte(place-int(next.src)), Zero
				}
			}
			s.steps = append(s.steps, next)
		}
	}
	s.together = Slack / max(inSize, len(from))
	for i := range s.together * len(from) {
		if place := from[i%len(from)]; place != Zero {
			s.pick[i], s.mask = byte(i/len(from)*inSize+place), s.mask|1<<i
		}
	}
	return s
}

// Apply writes an output frame to dst for each frame of src.
func (s *Shuffle) Apply(dst, src []byte) {
	frames := len(src) / s.inSize
	if !fast || frames == 0 {
		s.portable(dst, src)
		return
	}
	dst, src = dst[:frames*len(s.from)+Slack], src[:len(src)+Slack]
	if permutes && s.together > 0 { // the last vector may run into the slack
		permute(&dst[0], &src[0], s.together*len(s.from), s.together*s.inSize, (frames+s.together-1)/s.together, &s.pick, s.mask)
	} else {
		shuffle(&dst[0], &src[0], len(s.from), s.inSize, frames, &s.steps[0], len(s.steps))
	}
}

func (s *Shuffle) portable(dst, src []byte) {
	for ; len(src) >= s.inSize; dst, src = dst[len(s.from):], src[s.inSize:] {
		for i, place := range s.from {
			if dst[i] = 0; place != Zero {
				dst[i] = src[place]
			}
		}
	}
}

// A Sample says where the top 16 bits lie in each sample of a frame.
type Sample struct{ Width, High, Low int }

// Peaks finds each channel's peak, as a fraction of full scale.
func Peaks(peaks []float32, frames []byte, s Sample) {
	const group = 4 // channels that fit a vector at any width
	size := s.Width * len(peaks)
	if !fast || len(frames) < size {
		portablePeaks(peaks, frames, s)
		return
	}
	pick := filled(0x80)
	for i := range group {
		pick[2*i], pick[2*i+1] = byte(i*s.Width+s.Low), byte(i*s.Width+s.High)
	}
	for first := 0; first < len(peaks); first += group {
		var low, high [8]int16
		extremes(&frames[:len(frames)+Slack][first*s.Width], size, len(frames)/size, &pick, &low, &high)
		for i := range min(group, len(peaks)-first) {
			peaks[first+i] = fraction(low[i], high[i])
		}
	}
}

func portablePeaks(peaks []float32, frames []byte, s Sample) {
	for channel := range peaks {
		var low, high int16
		for i := channel * s.Width; i < len(frames); i += s.Width * len(peaks) {
			sample := int16(frames[i+s.High])<<8 | int16(frames[i+s.Low])
			low, high = min(low, sample), max(high, sample)
		}
		peaks[channel] = fraction(low, high)
	}
}

func fraction(low, high int16) float32 { return max(-float32(low), float32(high)) / -math.MinInt16 }

// IndexPair returns the first place in b of either of two pairs of bytes, or -1.
// It needs no slack.
func IndexPair(b []byte, x, y [2]byte) int {
	at := 0
	if wide && len(b) > 64 {
		at = skipPairs(&b[0], len(b)-64, binary.LittleEndian.Uint16(x[:]), binary.LittleEndian.Uint16(y[:]))
	}
	return portableIndexPair(b, at, x, y)
}

func portableIndexPair(b []byte, at int, x, y [2]byte) int {
	for ; at+1 < len(b); at++ {
		if pair := [2]byte(b[at:]); pair == x || pair == y {
			return at
		}
	}
	return -1
}
