package playout

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"mxfgateway/internal/pcm"
	"mxfgateway/internal/text"
)

// blockFrames is how much is read and routed at a time.
const blockFrames = 2048

// A feeder reads the timeline ahead of the outputs. It is the only goroutine
// of a player that touches files, and so the only one that can stall.
type feeder struct {
	*Player
	block []byte

	clip    *Clip // the one that is open
	source  Source
	guard   *guard
	retryAt int64 // after a failed read, the frame at which to try again
	failing bool
}

// run feeds the outputs until the timeline ends. It calls primed once the
// rings are first full.
func (f *feeder) run(ctx context.Context, primed func()) error {
	defer f.closeClip()
	pause := time.NewTicker(f.config.ReadAhead / 10)
	defer pause.Stop()
	for ended := false; ctx.Err() == nil; {
		first, last := f.played()
		if err := f.record(min(last, f.fed.Load())); err != nil {
			return err
		}
		switch at := max(f.fed.Load(), first); {
		case ended && last >= f.fed.Load():
			return nil
		case !ended && at+blockFrames <= last+f.readAhead:
			var err error
			if ended, err = f.feed(at); err != nil {
				return err
			}
			continue
		}
		primed()
		select {
		case <-ctx.Done():
		case <-pause.C:
		}
	}
	return ctx.Err()
}

func (f *feeder) record(until int64) error {
	for _, l := range f.lanes {
		if l.File != nil {
			if err := l.record(until); err != nil {
				return err
			}
		}
	}
	return nil
}

// feed gives every lane the next block, from a frame of the timeline on.
func (f *feeder) feed(at int64) (ended bool, err error) {
	span := f.config.Timeline.At(at)
	if span.Frames == 0 {
		f.finish()
		return true, nil
	}
	// Blocks end on multiples of blockFrames, as the meters count them.
	n := min(span.Frames, blockFrames-at%blockFrames)
	block := interval{span.Offset, span.Offset + n}
	src, err := f.read(span.Clip, block, at)
	if err != nil {
		return false, err
	}
	if failing := span.Clip != nil && src == nil; failing != f.failing {
		if f.failing = failing; failing {
			f.readFailures.Add(1)
		}
	}
	if f.failing {
		f.unread.Add(n)
	}
	for _, l := range f.lanes {
		if err := l.deliver(f.render(l, src, block), at); err != nil {
			return false, err
		}
	}
	f.fed.Store(at + n)
	return false, nil
}

// finish marks the end of the timeline, which an under-run may have overshot.
func (f *feeder) finish() {
	end := f.fed.Load()
	for span := f.config.Timeline.At(end); span.Frames > 0; span = f.config.Timeline.At(end) {
		end += span.Frames
	}
	f.fed.Store(end)
	for _, l := range f.lanes {
		if l.ring != nil {
			l.ring.End(end)
		}
	}
}

func (f *feeder) render(l *lane, src []byte, block interval) []byte {
	var frames []byte
	var muted []int
	if src == nil {
		frames = l.silence(int(block.end - block.first))
	} else {
		frames, muted = l.render(src, block, f.guard)
	}
	message := ""
	if len(muted) > 0 {
		message = fmt.Sprintf("%s: ST 337 data bursts begin near %.2f s under a sound label; muting %s",
			f.clip.Name, float64(block.first)/float64(f.rate), text.Numbered("output", muted))
	}
	f.alarms.set(Bursts, l.Name, message)
	return frames
}

// read returns a block of a clip, or nil for silence. On air, a failure gives
// silence and an alarm; for files alone it is the end.
func (f *feeder) read(clip *Clip, block interval, at int64) ([]byte, error) {
	if clip != f.clip {
		f.closeClip()
		f.clip, f.guard, f.retryAt = clip, nil, 0
	}
	if clip == nil || at < f.retryAt {
		return nil, nil
	}
	src, err := f.readBlock(block)
	if err == nil {
		f.alarms.set(ReadFailure, "", "")
		return src, nil
	}
	err = fmt.Errorf("%s: at %.2f s: %w", clip.Name, float64(block.first)/float64(f.rate), err)
	if !f.live {
		return nil, err
	}
	f.closeClip()
	f.retryAt = at + int64(f.rate/10)
	f.alarms.set(ReadFailure, "", err.Error()+"; playing silence")
	return nil, nil
}

func (f *feeder) readBlock(block interval) ([]byte, error) {
	if f.source == nil {
		if err := f.openClip(); err != nil {
			return nil, err
		}
	}
	frames := int(block.end - block.first)
	size := frames * f.source.Channels() * f.source.Width()
	f.block = pcm.Grow(f.block, size+slack)
	src := f.block[:size]
	if n, err := f.source.ReadFrames(src, block.first); n < frames {
		return nil, cmp.Or(err, io.ErrUnexpectedEOF)
	}
	if f.guard != nil {
		f.guard.scan(src, block.first)
	}
	return src, nil
}

func (f *feeder) openClip() (err error) {
	if len(f.clip.Maps) != len(f.lanes) {
		return fmt.Errorf("the clip has %d maps for %d outputs", len(f.clip.Maps), len(f.lanes))
	}
	source, err := f.clip.Open()
	if err != nil {
		return err
	}
	f.source = source
	shape := pcm.Shape{Channels: source.Channels(), Width: source.Width()}
	for i, l := range f.lanes {
		if l.mapper, err = newMapper(f.clip.Maps[i], shape, l.Format); err != nil {
			return fmt.Errorf("%s: %w", l.Name, err)
		}
	}
	if f.guard == nil && needsGuard(f.clip.Maps) {
		f.guard = newGuard(shape, f.rate)
	}
	return nil
}

func (f *feeder) closeClip() {
	if f.source != nil {
		_ = f.source.Close() // it was only read
		f.source = nil
	}
}
