package playout

import (
	"slices"
	"sync"
)

// losses remembers the latest stretches of the timeline that were not read in time.
type losses struct {
	mu     sync.Mutex
	recent []interval
}

func (l *losses) add(first, end int64) {
	const kept = 256
	if first >= end {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if n := len(l.recent) - 1; n >= 0 && l.recent[n].end >= first {
		l.recent[n].end = max(l.recent[n].end, end)
		return
	}
	l.recent = append(l.recent[max(0, len(l.recent)-kept):], interval{first, end})
}

func (l *losses) retract(from int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.recent = slices.DeleteFunc(l.recent, func(i interval) bool { return i.first >= from })
	if n := len(l.recent) - 1; n >= 0 {
		l.recent[n].end = min(l.recent[n].end, from)
	}
}

// Lost returns how many of some frames, lately played, were silent because
// their source was slow or failed.
func (p *Player) Lost(first, end int64) (frames int64) {
	fed := p.fed.Load()
	p.losses.mu.Lock()
	defer p.losses.mu.Unlock()
	for _, i := range p.losses.recent {
		frames += max(0, min(i.end, end, fed)-max(i.first, first))
	}
	return frames + max(0, end-max(first, fed))
}
