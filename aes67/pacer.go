package aes67

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A Pacer sends the packets of its streams, each at its time.
type Pacer struct {
	clock    clock
	loop     loop
	priority error
	status   atomic.Pointer[ClockStatus]
	leads    atomic.Int64 // the clock's lead, as last read
	stop     func()       // ends the pacer's goroutines, and waits for them

	mu        sync.Mutex // never taken by the real-time thread
	streams   []*Stream
	sockets   map[route]*socket
	reference reference
}

// NewPacer starts a pacer. The caller must close it. If onClock is set, it is
// called with the clock's status at the start and whenever more than the offset
// changes; it must not close the pacer.
func NewPacer(c ClockConfig, onClock func(ClockStatus)) (*Pacer, error) {
	clock, err := openClock(c.Device)
	if err != nil {
		return nil, err
	}
	p := newPacer(clock)
	k := &keeper{Pacer: p, system: clock, judge: judge{config: c}, onClock: onClock}
	k.checkClock()

	var running sync.WaitGroup
	closing, priority := make(chan struct{}), make(chan error)
	running.Go(func() { p.loop.run(priority) })
	p.priority = <-priority
	running.Go(func() { every(time.Second, closing, k.checkClock) })
	running.Go(func() { every(100*time.Millisecond, closing, k.tend) })
	p.stop = func() {
		close(closing)
		if running.Wait(); clock.hardware != nil {
			clock.hardware.close()
		}
	}
	return p, nil
}

func newPacer(c clock) *Pacer {
	p := &Pacer{clock: c, loop: loop{clock: c}, sockets: map[route]*socket{}, stop: func() {}}
	p.loop.plan.Store(&plan{})
	p.leads.Store(int64(c.lead()))
	return p
}

// Priority returns why the pacer has no real-time priority, or nil if it has.
func (p *Pacer) Priority() error { return p.priority }

// Clock returns the state of the media clock.
func (p *Pacer) Clock() ClockStatus { return *p.status.Load() }

// Cycles returns a count that rises as long as the real-time thread runs.
func (p *Pacer) Cycles() int64 { return p.loop.cycles.Load() }

func (p *Pacer) lead() time.Duration { return time.Duration(p.leads.Load()) }

// Open adds a stream. It sends nothing until it is started.
func (p *Pacer) Open(c Config) (*Stream, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	if status := p.status.Load(); c.Profile == Dante && status != nil && status.Domain != 0 {
		return nil, fmt.Errorf("a Dante receiver follows only PTP domain 0, not %d", status.Domain)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.loop.plan.Load() == nil {
		return nil, errors.New("the pacer is closed")
	}
	s := newStream(p, c.complete())
	for _, l := range s.legs {
		if _, err := p.connect(s, l); err != nil && !c.Patient {
			return nil, errors.Join(err, p.closeIdleSockets())
		}
	}
	s.revise(p.reference, time.Now())
	p.streams = append(p.streams, s)
	p.replan()
	return s, nil
}

// connect finds a leg's path, and reports whether that has changed. A leg that
// has lost its path keeps its socket, which may work again.
func (p *Pacer) connect(s *Stream, l *leg) (changed bool, err error) {
	path, err := findPath(l.Leg, s.config.TTL, s.config.DSCP)
	if err == nil && p.sockets[path.route] == nil {
		var opened *socket
		if opened, err = openSocket(path.route); err == nil {
			p.sockets[path.route] = opened
		} else {
			err = fmt.Errorf("cannot send from %s: %w", path.source, err)
		}
	}
	if err != nil {
		if !l.path.source.IsValid() {
			l.absent.Store(&err)
		}
		return false, err
	}
	changed, l.path = path != l.path, path
	l.absent.Store(nil)
	return changed, nil
}

// replan gives the real-time thread the streams as they now are.
func (p *Pacer) replan() {
	next, batches := &plan{}, map[route]*batch{}
	for _, s := range p.streams {
		e := entry{Stream: s}
		for i, l := range s.legs {
			if p.sockets[l.path.route] == nil {
				continue
			}
			b := batches[l.path.route]
			if b == nil {
				b = &batch{socket: p.sockets[l.path.route]}
				batches[l.path.route], next.batches = b, append(next.batches, b)
			}
			b.scratch, e.homes[i] = append(b.scratch, message{}), b
		}
		next.entries = append(next.entries, e)
	}
	for _, b := range next.batches {
		b.legs = make([]*leg, 0, len(b.scratch))
	}
	p.loop.plan.Store(next)
}

// closeIdleSockets waits for the thread to take up the latest plan, and closes
// the sockets that no leg has.
func (p *Pacer) closeIdleSockets() (err error) {
	p.loop.await()
	idle := maps.Clone(p.sockets)
	for _, s := range p.streams {
		for _, l := range s.legs {
			delete(idle, l.path.route)
		}
	}
	for route, socket := range idle {
		delete(p.sockets, route)
		err = errors.Join(err, socket.close())
	}
	return err
}

func (p *Pacer) remove(s *Stream) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !slices.Contains(p.streams, s) {
		return nil
	}
	s.withdraw()
	p.streams = slices.DeleteFunc(p.streams, func(other *Stream) bool { return other == s })
	p.replan()
	return p.closeIdleSockets()
}

// Close ends every stream, and the pacer's goroutines. Call it once.
func (p *Pacer) Close() error {
	p.mu.Lock()
	for _, s := range p.streams {
		s.withdraw()
	}
	p.streams = nil
	p.loop.plan.Store(nil)
	err := p.closeIdleSockets()
	p.mu.Unlock()
	p.stop()
	return err
}
