package aes67

import "time"

// An instant is one moment on two clocks, in nanoseconds.
type instant struct {
	media  int64 // since the media clock's epoch; it may be stepped
	steady int64 // never stepped
}

// A clock is the pacer's view of time.
type clock interface {
	now() instant
	// sleepUntil waits for a time on the steady clock. It may return early.
	sleepUntil(steady int64)
	// mediaTime converts a time of day.
	mediaTime(t time.Time) int64
}

const second = int64(time.Second)

// sampleAt returns the sample in progress at a media time.
func sampleAt(nanoseconds, rate int64) int64 {
	return nanoseconds/second*rate + nanoseconds%second*rate/second
}

// timeOf returns the first whole nanosecond of a sample.
func timeOf(sample, rate int64) int64 {
	return sample/rate*second + (sample%rate*second+rate-1)/rate
}
