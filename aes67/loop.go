package aes67

import (
	"runtime"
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

// A loop is the pacer's real-time thread. It takes no lock and allocates nothing.
type loop struct {
	clock  clock
	plan   atomic.Pointer[plan] // nil once closed
	taken  atomic.Pointer[plan] // the one that the thread has taken up
	alive  atomic.Bool
	cycles atomic.Int64
	steps  atomic.Int64

	offset int64 // media less steady time
}

// A plan is the streams to serve, with all the memory that serving them needs.
type plan struct {
	entries []entry
	batches []*batch
}

type entry struct {
	*Stream
	homes [2]*batch // by leg; nil for one that has no path
}

// A batch is the packets that are due on one socket.
type batch struct {
	socket  *socket
	legs    []*leg
	scratch []message
}

// run says whether it has real-time priority, and then cycles until closed.
func (l *loop) run(priority chan<- error) {
	// The thread needs a free P the moment that it wakes.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), runtime.NumCPU()+1))
	runtime.LockOSThread() // never undone, so the promoted thread ends with us
	sharpenTimers()
	l.alive.Store(true)
	defer l.alive.Store(false)
	for priority <- realtime.Promote(realtime.Thread(), realtime.Pacer); l.cycle(); {
	}
}

// await returns when the thread no longer uses an earlier plan.
func (l *loop) await() {
	for l.alive.Load() && l.taken.Load() != l.plan.Load() {
		time.Sleep(100 * time.Microsecond)
	}
}

// cycle sends one packet for each stream that has one due, and sleeps until
// the next is. It reports whether the pacer is still open.
func (l *loop) cycle() bool {
	plan := l.plan.Load()
	if l.taken.Store(plan); plan == nil {
		return false
	}
	now := l.clock.now()
	step := now.media - now.steady - l.offset
	if l.offset += step; l.cycles.Add(1) > 1 && time.Duration(step).Abs() >= stepThreshold {
		l.steps.Add(1)
		for _, e := range plan.entries {
			e.follow(step)
		}
	}
	wake := now.media + int64(maxSleep)
	for _, e := range plan.entries {
		if e.prepare(now.media) {
			for i, home := range e.homes {
				if home != nil {
					home.legs = append(home.legs, e.legs[i])
				}
			}
		}
		wake = min(wake, e.due)
	}
	for _, b := range plan.batches {
		b.socket.send(b.legs, b.scratch)
		b.legs = b.legs[:0]
	}
	if wake > now.media {
		l.clock.sleepUntil(wake - l.offset)
	}
	return true
}
