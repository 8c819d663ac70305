package aes67

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"mxfgateway/internal/realtime"
)

const (
	// stepThreshold is the least jump of the media clock that streams follow.
	// A smaller one only makes one packet early or late.
	stepThreshold = time.Millisecond
	// maxSleep bounds how long a new stream waits to be noticed.
	maxSleep = 5 * time.Millisecond
)

// A Pacer sends the packets of its streams, each at its time. Its thread takes
// no lock and allocates nothing.
type Pacer struct {
	clock    clock
	priority error
	done     chan struct{}

	mu      sync.Mutex // guards changes, never taken by the thread
	streams []*Stream
	sockets map[route]*socket

	plan    atomic.Pointer[plan] // nil once closed
	running atomic.Pointer[plan] // the one that the thread has taken up
	offset  int64                // media less steady time; the thread's own
}

// A plan is the streams to serve, with all the memory that serving them needs.
type plan struct {
	streams []*Stream
	homes   []*batch // by stream
	batches []*batch
}

// A batch is the packets that are due on one socket.
type batch struct {
	socket  *socket
	legs    []*leg
	scratch []message
}

// NewPacer starts a pacer on the system's TAI clock. The caller must close it.
func NewPacer() *Pacer {
	p := newPacer(systemClock{})
	// The thread needs a free P the moment that it wakes.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), min(runtime.NumCPU(), 64)+1))
	started := make(chan struct{})
	go func() {
		defer close(p.done)
		runtime.LockOSThread() // never undone, so the promoted thread ends with us
		sharpenTimers()
		p.priority = realtime.Promote(realtime.Thread(), realtime.Pacer)
		close(started)
		for p.cycle() {
		}
	}()
	<-started
	return p
}

func newPacer(c clock) *Pacer {
	now := c.now()
	p := &Pacer{clock: c, done: make(chan struct{}), sockets: map[route]*socket{}, offset: now.media - now.steady}
	p.plan.Store(&plan{})
	return p
}

// Priority returns why the pacer has no real-time priority, or nil if it has.
func (p *Pacer) Priority() error { return p.priority }

// cycle sends one packet for each stream that has one due, and sleeps until
// the next is. It reports whether the pacer is still open.
func (p *Pacer) cycle() bool {
	plan := p.plan.Load()
	if p.running.Store(plan); plan == nil {
		return false
	}
	now := p.clock.now()
	step := now.media - now.steady - p.offset
	p.offset += step
	wake := now.media + int64(maxSleep)
	for i, s := range plan.streams {
		if time.Duration(step).Abs() >= stepThreshold {
			s.follow(step)
		}
		if s.prepare(now.media) {
			plan.homes[i].legs = append(plan.homes[i].legs, &s.leg)
		}
		wake = min(wake, s.due)
	}
	for _, b := range plan.batches {
		b.socket.send(b.legs, b.scratch)
		b.legs = b.legs[:0]
	}
	if wake > now.media {
		p.clock.sleepUntil(wake - p.offset)
	}
	return true
}

// Open adds a stream. It sends nothing until it is started.
func (p *Pacer) Open(c Config) (*Stream, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	path, err := findPath(c)
	if err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.plan.Load() == nil {
		return nil, errors.New("the pacer is closed")
	}
	if p.sockets[path.route] == nil {
		socket, err := openSocket(path.route)
		if err != nil {
			return nil, fmt.Errorf("cannot send from %s: %w", path.source, err)
		}
		p.sockets[path.route] = socket
	}
	s := newStream(p, c, path)
	p.streams = append(p.streams, s)
	p.replan()
	return s, nil
}

func (p *Pacer) replan() {
	next, batches := &plan{streams: slices.Clone(p.streams)}, map[route]*batch{}
	for _, s := range p.streams {
		b := batches[s.path.route]
		if b == nil {
			b = &batch{socket: p.sockets[s.path.route]}
			batches[s.path.route], next.batches = b, append(next.batches, b)
		}
		b.scratch, next.homes = append(b.scratch, message{}), append(next.homes, b)
	}
	for _, b := range next.batches {
		b.legs = make([]*leg, 0, len(b.scratch))
	}
	p.plan.Store(next)
}

func (p *Pacer) remove(s *Stream) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !slices.Contains(p.streams, s) {
		return nil
	}
	p.streams = slices.DeleteFunc(p.streams, func(other *Stream) bool { return other == s })
	for p.replan(); p.running.Load() != p.plan.Load(); {
		time.Sleep(100 * time.Microsecond)
	}
	if slices.ContainsFunc(p.streams, func(other *Stream) bool { return other.path.route == s.path.route }) {
		return nil
	}
	defer delete(p.sockets, s.path.route)
	return p.sockets[s.path.route].close()
}

// Close ends every stream, and the pacer's thread.
func (p *Pacer) Close() (err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.plan.Store(nil)
	<-p.done
	for _, s := range p.sockets {
		err = errors.Join(err, s.close())
	}
	p.streams, p.sockets = nil, nil
	return err
}
