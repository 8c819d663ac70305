package service

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"mxfgateway/playout"
)

// stallTime is longer than it takes to notice that a device has gone, after
// which its player keeps time without it.
const stallTime = 5 * time.Second

// A pulse remembers when a player last moved on.
type pulse struct {
	ended atomic.Bool

	mu    sync.Mutex
	frame int64
	moved time.Time
}

func (p *pulse) stalled(frame int64) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if frame != p.frame || p.moved.IsZero() {
		p.frame, p.moved = frame, time.Now()
	}
	return time.Since(p.moved) > stallTime && !p.ended.Load()
}

// Health is whether playout is going on.
type Health struct {
	// Advancing says that every player's audio threads are running. If not,
	// only a restart will help.
	Advancing bool `json:"advancing"`
	// Problems names each player from which no programme can be heard.
	Problems []string `json:"problems"`
}

// Health must be called every second or so, to notice a stall in time.
func (s *Service) Health() Health {
	h := Health{Advancing: true, Problems: []string{}}
	for _, p := range s.Players() {
		frame, problem := p.playout.Frame(), ""
		starving := int64(stallTime.Seconds()) * int64(p.deck.Load().SampleRate)
		switch {
		case p.pulse.stalled(frame):
			h.Advancing, problem = false, "its audio thread has stalled"
		case p.pulse.ended.Load():
		case p.playout.Lost(frame-starving, frame) >= starving:
			problem = fmt.Sprintf("its source has given nothing for %v", stallTime)
		case !slices.ContainsFunc(p.outputs.List, sounding):
			problem = "all its outputs are down"
		}
		if problem != "" {
			h.Problems = append(h.Problems, fmt.Sprintf("player %s: %s", p.name, problem))
		}
	}
	return h
}

func sounding(o playout.Output) bool {
	if o.Live == nil {
		return true
	}
	h := o.Live.Health()
	return h.Err == nil || h.Impaired
}
