package aes67

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// systemClock is CLOCK_TAI. Go's timers are too coarse for packets, so it
// sleeps in the kernel, on CLOCK_MONOTONIC, where a step cannot strand it.
type systemClock struct{}

func readClock(id uintptr) int64 {
	var t unix.Timespec
	_, _, _ = unix.RawSyscall(unix.SYS_CLOCK_GETTIME, id, uintptr(unsafe.Pointer(&t)), 0) // these clocks always exist
	return t.Nano()
}

func (systemClock) now() instant {
	for {
		before := readClock(unix.CLOCK_MONOTONIC)
		now := instant{media: readClock(unix.CLOCK_TAI), steady: readClock(unix.CLOCK_MONOTONIC)}
		if now.steady-before < int64(stepThreshold/4) { // or a pause between them would look like a step
			return now
		}
	}
}

func (systemClock) sleepUntil(steady int64) {
	deadline := unix.NsecToTimespec(steady)
	_ = unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &deadline, nil) // only a signal fails it
}

func (systemClock) mediaTime(t time.Time) int64 {
	offset := time.Duration(readClock(unix.CLOCK_TAI) - time.Now().UnixNano()).Round(time.Second)
	return t.Add(offset).UnixNano()
}

// sharpenTimers stops the kernel from rounding the calling thread's sleeps,
// which it does by 50 µs unless the thread is real-time.
func sharpenTimers() { _ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0) }
