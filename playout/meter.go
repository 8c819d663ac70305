package playout

import (
	"encoding/binary"
	"math"
	"sync"
)

// A meter keeps the peaks of the blocks that are on their way to an output, so
// that what it shows is what is being heard.
type meter struct {
	format Format
	peaks  []float32 // the feeder's own

	mu     sync.Mutex
	blocks []meterBlock // by frame/blockFrames, wrapping
}

type meterBlock struct {
	number int64
	peaks  []float32
}

func newMeter(format Format, frames int) *meter {
	m := &meter{format: format, peaks: make([]float32, format.Channels), blocks: make([]meterBlock, frames/blockFrames+8)}
	for i := range m.blocks {
		m.blocks[i].peaks = make([]float32, format.Channels)
	}
	return m
}

func (m *meter) measure(frames []byte, at int64) {
	measurePeaks(m.peaks, frames, m.format.Encoding)
	m.mu.Lock()
	defer m.mu.Unlock()
	number := at / blockFrames
	b := &m.blocks[number%int64(len(m.blocks))]
	if b.number != number {
		b.number = number
		clear(b.peaks)
	}
	for i, peak := range m.peaks {
		b.peaks[i] = max(b.peaks[i], peak)
	}
}

// read returns each channel's peak over the tenth of a second before a frame.
func (m *meter) read(at int64) []float32 {
	peaks := make([]float32, m.format.Channels)
	m.mu.Lock()
	defer m.mu.Unlock()
	for number := max(0, at-int64(m.format.Rate/10)) / blockFrames; number*blockFrames < at; number++ {
		if b := m.blocks[number%int64(len(m.blocks))]; b.number == number {
			for i, peak := range b.peaks {
				peaks[i] = max(peaks[i], peak)
			}
		}
	}
	return peaks
}

// measurePeaks finds each channel's peak, as a fraction of full scale, from
// the top 16 bits of its samples.
func measurePeaks(peaks []float32, frames []byte, encoding Encoding) {
	width := encoding.Width()
	step := width * len(peaks)
	for channel := range peaks {
		var low, high int16
		var float float32
		switch b := frames[channel*width:]; {
		case encoding == F32LE:
			for i := 0; i+4 <= len(b); i += step {
				float = max(float, math.Float32frombits(binary.LittleEndian.Uint32(b[i:])&math.MaxInt32))
			}
		case encodings[encoding].bigEndian:
			for i := encoding.prefix(); i+2 <= len(b); i += step {
				sample := int16(binary.BigEndian.Uint16(b[i:]))
				low, high = min(low, sample), max(high, sample)
			}
		default:
			for i := width - 2; i+2 <= len(b); i += step {
				sample := int16(binary.LittleEndian.Uint16(b[i:]))
				low, high = min(low, sample), max(high, sample)
			}
		}
		peaks[channel] = max(float, float32(high)/(1<<15), -float32(low)/(1<<15))
	}
}
