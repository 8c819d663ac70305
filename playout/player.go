package playout

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Config says what a player plays, and where.
type Config struct {
	Timeline Timeline
	Outputs  []Output // all at one rate
	// ReadAhead is how long a stall of the disk goes unheard; one second if zero.
	ReadAhead time.Duration
	// Meters has the player measure peaks for [Player.Status].
	Meters bool
	// OnAlarm, if set, is told of each fault. It must not call the player.
	OnAlarm func(Alarm)
}

// A Player plays one timeline to its outputs.
type Player struct {
	config    Config
	rate      int
	readAhead int64
	live      bool // some output has a clock
	lanes     []*lane
	alarms    board

	fed          atomic.Int64 // frames given to the lanes
	readFailures atomic.Int64 // spells of them
	unread       atomic.Int64 // frames that they cost
}

// NewPlayer returns a player that is ready to run.
func NewPlayer(config Config) (*Player, error) {
	if len(config.Outputs) == 0 {
		return nil, errors.New("a player needs an output")
	}
	config.ReadAhead = cmp.Or(config.ReadAhead, time.Second)
	p := &Player{config: config, rate: config.Outputs[0].Format.Rate}
	p.live = slices.ContainsFunc(config.Outputs, func(o Output) bool { return o.Live != nil })
	p.readAhead = max(2*blockFrames, int64(config.ReadAhead.Seconds()*float64(p.rate)))
	if p.alarms.tell = config.OnAlarm; config.OnAlarm == nil {
		p.alarms.tell = func(Alarm) {}
	}
	capacity := int(p.readAhead)
	if len(config.Outputs) > 1 {
		capacity += p.rate / 2 // outputs differ in how early they take their frames
	}
	for _, o := range config.Outputs {
		if o.Format.Rate != p.rate || p.rate <= 0 || o.Format.FrameSize() <= 0 || (o.Live == nil) == (o.File == nil) {
			return nil, fmt.Errorf("output %s needs the player's rate, a format, and one destination", o.Name)
		}
		l := &lane{Output: o}
		if p.live {
			l.ring = NewRing(capacity, o.Format.FrameSize())
		}
		if config.Meters {
			l.meter = newMeter(o.Format, capacity)
		}
		p.lanes = append(p.lanes, l)
	}
	return p, nil
}

// played returns the places of the slowest live output and of the fastest.
// Without one, nothing holds the player back.
func (p *Player) played() (first, last int64) {
	if !p.live {
		return p.fed.Load(), p.fed.Load()
	}
	first = math.MaxInt64
	for _, l := range p.lanes {
		if l.Live != nil {
			first, last = min(first, l.ring.Played()), max(last, l.ring.Played())
		}
	}
	return first, last
}

// Run plays the timeline and returns when its last frame has been heard, when
// every live output is dead, or when ctx ends. Call it once.
func (p *Player) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	primed, stopped, fed := make(chan struct{}), make(chan struct{}), make(chan error, 1)
	go func() {
		defer close(stopped)
		prime := sync.OnceFunc(func() { close(primed) })
		defer prime()
		fed <- (&feeder{Player: p}).run(ctx, prime)
	}()
	defer func() {
		cancel()
		const patience = time.Second // for a read that has hung
		select {
		case <-stopped:
		case <-time.After(patience):
		}
	}()

	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-primed:
	}
	if err := p.start(); err != nil {
		return err
	}
	return p.supervise(ctx, fed)
}

// start gives all live outputs the same moment for frame 0.
func (p *Player) start() error {
	const (
		lead = 20 * time.Millisecond
		grid = 20 * time.Millisecond // a whole number of frames, and of packets, at the usual rates
	)
	at := time.Now().Add(lead + p.latency() + grid).Truncate(grid)
	for _, l := range p.lanes {
		if l.Live == nil {
			continue
		}
		if err := l.Live.Start(l.ring, at); err != nil {
			return fmt.Errorf("%s: %w", l.Name, err)
		}
	}
	return nil
}

func (p *Player) latency() (longest time.Duration) {
	for _, l := range p.lanes {
		if l.Live != nil {
			longest = max(longest, l.Live.Health().Latency)
		}
	}
	return longest
}
