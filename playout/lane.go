package playout

import (
	"fmt"
	"sync/atomic"

	"mxfgateway/internal/pcm"
)

// A lane is the path to one output.
type lane struct {
	Output
	ring    *Ring // nil for a file that waits for no live output
	clipped atomic.Int64
	dropped atomic.Int64 // blocks for which the ring had no room
	meter   *meter       // nil unless meters are on

	// The feeder's own.
	mapper *mapper
	block  []byte
}

func (l *lane) scratch(frames int) []byte {
	size := frames * l.Format.FrameSize()
	l.block = pcm.Grow(l.block, size+slack)
	return l.block[:size]
}

// render returns the lane's frames for a block of the open clip, and the
// outputs, counted from 1, that the guard muted.
func (l *lane) render(src []byte, block interval, g *guard) (frames []byte, muted []int) {
	if l.mapper.identity && g == nil {
		return src, nil
	}
	frames = l.scratch(int(block.end - block.first))
	l.clipped.Add(l.mapper.apply(frames, src))
	if g == nil {
		return frames, nil
	}
	width, step := l.Format.Encoding.Width(), int64(l.Format.FrameSize())
	for i, o := range l.mapper.outputs {
		silence := g.during(o, block)
		for frame := silence.first; frame < silence.end; frame++ {
			clear(frames[frame*step:][i*width:][:width])
		}
		if silence.first < silence.end {
			muted = append(muted, i+1)
		}
	}
	return frames, muted
}

func (l *lane) silence(frames int) []byte {
	block := l.scratch(frames)
	clear(block)
	return block
}

// deliver passes on the frames for a place on the timeline.
func (l *lane) deliver(frames []byte, at int64) error {
	if l.meter != nil {
		l.meter.measure(frames, at)
	}
	if l.ring == nil {
		return l.write(frames)
	}
	if !l.ring.Write(frames, at) {
		l.dropped.Add(1)
	}
	return nil
}

// record writes a file's frames up to a place on the timeline.
func (l *lane) record(until int64) error {
	for l.ring != nil && l.ring.Played() < until {
		frames := l.scratch(int(min(blockFrames, until-l.ring.Played())))
		l.ring.Read(frames)
		if err := l.write(frames); err != nil {
			return err
		}
	}
	return nil
}

func (l *lane) write(frames []byte) error {
	if _, err := l.File.Write(frames); err != nil {
		return fmt.Errorf("%s: %w", l.Name, err)
	}
	return nil
}
