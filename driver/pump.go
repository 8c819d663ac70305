package driver

import (
	"slices"
	"sync/atomic"
	"time"

	"mxfgateway/internal/realtime"
	"mxfgateway/playout"
)

// A pump is the real-time side of a device: it copies from a ring.
type pump struct {
	format playout.Format // of the ring
	stream playout.Format // of the callback, which may have more channels
	places []int          // the stream's channel for each of the ring's; nil if they are the same
	buffer time.Duration  // that the device holds

	cue      atomic.Pointer[cue]
	taken    atomic.Int64 // frames, from the device's start
	dropouts atomic.Int64
	thread   atomic.Int64

	// The callback's own.
	ring     *playout.Ring
	wait     int // frames of silence before the ring's first
	lastCall time.Time
	scratch  []byte
}

// A cue is the order to start.
type cue struct {
	ring *playout.Ring
	at   time.Time
}

func (p *pump) prepare(stream playout.Format, places []int, bufferFrames int) {
	p.format, p.stream = stream, stream
	p.buffer = max(p.duration(int64(bufferFrames)), period)
	if len(places) > 0 && (len(places) != stream.Channels || !slices.IsSorted(places)) {
		p.places, p.format.Channels = places, len(places)
		p.scratch = make([]byte, 256*p.format.FrameSize())
	}
}

func (p *pump) duration(frames int64) time.Duration {
	return time.Duration(float64(frames) / float64(p.stream.Rate) * float64(time.Second))
}

// fill is the device's callback. miniaudio has already silenced out.
func (p *pump) fill(out, _ []byte, frames uint32) {
	now := time.Now()
	if p.taken.Add(int64(frames)) == int64(frames) {
		p.thread.Store(int64(realtime.Thread()))
	}
	// miniaudio reports no under-run, but a gap longer than the buffer is one.
	if p.ring != nil && now.Sub(p.lastCall) > p.buffer+period && !p.ring.Drained() {
		p.dropouts.Add(1)
	}
	p.lastCall = now
	if p.ring == nil {
		cue := p.cue.Load()
		if cue == nil {
			return
		}
		// These frames will sound once those already in the buffer have.
		queued := max(0, p.buffer-p.duration(int64(frames)))
		p.ring, p.wait = cue.ring, max(0, int((cue.at.Sub(now)-queued).Seconds()*float64(p.stream.Rate)))
	}
	silent := min(p.wait, int(frames))
	p.wait -= silent
	if out = out[silent*p.stream.FrameSize():]; p.places == nil {
		p.ring.Read(out)
	} else {
		p.spread(out)
	}
}

// spread copies the ring's channels to their places in the stream.
func (p *pump) spread(out []byte) {
	width, from, to := p.format.Encoding.Width(), p.format.FrameSize(), p.stream.FrameSize()
	for len(out) > 0 {
		in := p.scratch[:min(len(p.scratch), len(out)/to*from)]
		for p.ring.Read(in); len(in) > 0; in, out = in[from:], out[to:] {
			for channel, place := range p.places {
				copy(out[place*width:], in[channel*width:][:width])
			}
		}
	}
}
