// Package realtime gives the real-time path the priority and the memory that it needs.
package realtime

// SCHED_FIFO priorities. Both stay below 50, that of the kernel's interrupt
// threads, on which the outputs depend.
const (
	Pacer  = 49
	Device = 45
)
