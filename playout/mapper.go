package playout

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"mxfgateway/internal/pcm"
	"mxfgateway/routing"
)

// slack is the spare capacity that blocks have, so that a sample of any width
// can be loaded and stored as a whole word.
const slack = 16

// A mapper turns a source's frames into an output's.
type mapper struct {
	in       pcm.Shape
	out      Format
	outputs  []routing.Output
	taps     []tap // one for each channel of the output
	identity bool  // the source's frames serve as they are
}

// A tap is where an exact output finds its sample. Others have a zero mask.
type tap struct {
	offset int
	mask   uint32
	flag   uint32 // the first byte of an AM824 word
}

func newMapper(m *routing.Map, in pcm.Shape, out Format) (*mapper, error) {
	if len(m.Outputs) > out.Channels {
		return nil, fmt.Errorf("the map has %d outputs, but the destination has %d", len(m.Outputs), out.Channels)
	}
	p := &mapper{in: in, out: out, outputs: m.Outputs, taps: make([]tap, out.Channels)}
	p.identity = len(m.Outputs) == in.Channels && out.Channels == in.Channels &&
		out.Encoding == []Encoding{2: S16LE, 3: S24LE, 4: S32LE}[in.Width]
	for i, o := range m.Outputs {
		if slices.ContainsFunc(o.Feeds, func(f routing.Feed) bool { return f.Number < 1 || f.Number > in.Channels }) {
			return nil, fmt.Errorf("output %d takes a channel that the source, with %d, lacks", i+1, in.Channels)
		}
		if o.Exact() {
			p.taps[i] = tap{offset: (o.Feeds[0].Number - 1) * in.Width, mask: math.MaxUint32}
		}
		if o.Data && out.Encoding == AM824 {
			p.taps[i].flag = 1
		}
		p.identity = p.identity && o.Exact() && o.Feeds[0].Number == i+1
	}
	return p, nil
}

// apply writes the output's frames for src into dst, and returns the number of
// samples that clipped. Both have slack beyond their lengths.
func (p *mapper) apply(dst, src []byte) (clipped int64) {
	p.shuffle(dst, src)
	for i, o := range p.outputs {
		if len(o.Feeds) > 0 && !o.Exact() {
			clipped += p.mix(dst[i*p.out.Encoding.Width():], src, o.Feeds)
		}
	}
	if p.out.Encoding == F32LE {
		for b := dst; len(b) >= 4; b = b[4:] {
			sample := int32(binary.LittleEndian.Uint32(b)) >> 8 // all that a float holds exactly
			binary.LittleEndian.PutUint32(b, math.Float32bits(float32(sample)/(1<<23)))
		}
	}
	return clipped
}

// shuffle routes, resizes and byte-swaps the exact outputs in one pass. Each
// store spills into the next sample, which is stored after it.
func (p *mapper) shuffle(dst, src []byte) {
	width, bigEndian, step := p.out.Encoding.Width(), encodings[p.out.Encoding].bigEndian, p.in.FrameSize()
	up, down := uint(32-8*p.in.Width)&31, uint(32-8*width)&31
	skip := uint(8*p.out.Encoding.prefix()) & 31
	end := len(src)
	dst, src = dst[:cap(dst)], src[:cap(src)]
	for s, d := 0, 0; s < end; s += step {
		for _, t := range p.taps {
			sample := binary.LittleEndian.Uint32(src[s+t.offset:s+t.offset+4]) << up & t.mask
			if bigEndian {
				sample = bits.ReverseBytes32(sample>>skip) | t.flag
			} else {
				sample >>= down
			}
			binary.LittleEndian.PutUint32(dst[d:d+4], sample)
			d += width
		}
	}
}

// mix sums feeds into the output channel at the start of dst. It rounds to the
// output's precision and saturates.
func (p *mapper) mix(dst, src []byte, feeds []routing.Feed) (clipped int64) {
	encoding := p.out.Encoding
	step := float64(int64(1) << (32 - encoding.Bits()))
	for d := 0; len(src) > 0; d, src = d+p.out.FrameSize(), src[p.in.FrameSize():] {
		var sum float64
		for _, f := range feeds {
			sum += f.Gain * float64(pcm.Get(src[(f.Number-1)*p.in.Width:], p.in.Width))
		}
		sum = math.RoundToEven(sum/step) * step
		if limited := max(math.MinInt32, min(sum, math.MaxInt32+1-step)); limited != sum {
			sum = limited
			clipped++
		}
		sample := dst[d:][encoding.prefix():encoding.Width()]
		if pcm.Put(sample, len(sample), int32(sum)); encodings[encoding].bigEndian {
			slices.Reverse(sample)
		}
	}
	return clipped
}
