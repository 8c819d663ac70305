//go:build !linux

package aes67

import "time"

// systemClock is the time of day, moved to TAI.
type systemClock struct{}

const taiOffset = 37 * time.Second // since 2017

var started = time.Now()

func (c systemClock) now() instant {
	t := time.Now()
	return instant{media: c.mediaTime(t), steady: int64(t.Sub(started))}
}

func (c systemClock) sleepUntil(steady int64) { time.Sleep(time.Duration(steady - c.now().steady)) }

func (systemClock) mediaTime(t time.Time) int64 { return t.Add(taiOffset).UnixNano() }

func sharpenTimers() {}
