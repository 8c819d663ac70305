package realtime

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// Thread returns the ID of the calling thread.
func Thread() int { return unix.Gettid() }

// Promote gives a thread a SCHED_FIFO priority.
func Promote(thread int, priority uint32) error {
	attr := unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: priority, Flags: unix.SCHED_FLAG_RESET_ON_FORK}
	if err := unix.SchedSetAttr(thread, &attr, 0); err != nil {
		return fmt.Errorf("no real-time priority (%w), so a busy machine can delay the sound; "+
			"allow it with \"ulimit -r %d\" or systemd's LimitRTPRIO", err, Pacer)
	}
	return nil
}
