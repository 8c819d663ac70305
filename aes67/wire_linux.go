package aes67

/*
#define _GNU_SOURCE
#include <errno.h>
#include <stdint.h>
#include <sys/socket.h>
#include <time.h>

// A call sends count messages at a time of CLOCK_MONOTONIC, and notes when it began.
typedef struct { int64_t at, began; int32_t fd, count; } call;
typedef struct { uintptr_t calls, messages; int64_t count; } job;
// A queue has one producer and one consumer.
enum { queue_size = 8 };
typedef struct { uint64_t posted, sent, closed; job jobs[queue_size]; } queue;

// Packets were made long ago, and perhaps on another core.
static void prefetch(struct mmsghdr *m, int count) {
	for (; count > 0; m++, count--) {
		struct iovec *packet = m->msg_hdr.msg_iov;
		for (size_t i = 0; i < packet->iov_len; i += 64) __builtin_prefetch((char *)packet->iov_base + i, 0, 2);
	}
}

// A message that fails is left with the negated errno as its length.
static void send_job(job j) {
	struct mmsghdr *m = (struct mmsghdr *)j.messages;
	int64_t now = 0;
	for (call *c = (call *)j.calls; j.count > 0; c++, j.count--) {
		if (c->at > now) {
			prefetch(m, c->count);
			struct timespec t = {c->at / 1000000000, c->at % 1000000000};
			while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &t, NULL) == EINTR) {}
			clock_gettime(CLOCK_MONOTONIC, &t);
			now = t.tv_sec * 1000000000LL + t.tv_nsec;
		}
		c->began = now;
		for (struct mmsghdr *end = m + c->count; m < end;) {
			int sent = sendmmsg(c->fd, m, end - m, 0);
			if (sent >= 0) m += sent;
			else if (errno != EINTR) m++->msg_len = -errno;
		}
	}
}

static void send_queue(queue *q) {
	for (uint64_t sent = 0; !__atomic_load_n(&q->closed, __ATOMIC_ACQUIRE);) {
		if (sent == __atomic_load_n(&q->posted, __ATOMIC_ACQUIRE)) {
			nanosleep(&(struct timespec){0, 10000000}, NULL);
			continue;
		}
		send_job(q->jobs[sent % queue_size]);
		__atomic_store_n(&q->sent, ++sent, __ATOMIC_RELEASE);
	}
}
*/
import "C"

import (
	"encoding/binary"
	"slices"
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A systemWire's thread stays in C, where Go's scheduler and collector have no
// say in when a packet leaves. In Go, the runtime's care for a thread that
// sleeps a thousand times a second cost half as much again as the sending.
type systemWire struct {
	queue     *C.queue
	collected uint64
}

func newSystemWire() *systemWire {
	var _ [C.queue_size - maxAgendas]struct{} // the queue has room for every agenda
	return &systemWire{queue: new(C.queue)}
}

// native is an agenda as the kernel takes it. C is given its addresses as
// numbers: it is on the heap, which does not move, and the loop holds it until
// it has been collected.
type native struct {
	calls    []C.call
	messages []message
	data     []unix.Iovec
}

// A message is the kernel's struct mmsghdr.
type message struct {
	header unix.Msghdr
	sent   int32
}

// An envelope is a leg's address, as the kernel takes it.
type envelope = unix.RawSockaddrInet4

func seal(l Leg) envelope {
	port := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, l.Address.Port()))
	return envelope{Family: unix.AF_INET, Addr: l.Address.Addr().As4(), Port: port}
}

func (w *systemWire) run()   { C.send_queue(w.queue) }
func (w *systemWire) close() { atomic.StoreUint64((*uint64)(&w.queue.closed), 1) }

func (w *systemWire) post(a *agenda) {
	a.calls, a.messages, a.data = a.calls[:0], a.messages[:0], slices.Grow(a.data[:0], len(a.letters))[:len(a.letters)]
	for _, p := range a.posts {
		a.calls = append(a.calls, C.call{at: C.int64_t(p.at), fd: C.int32_t(p.socket.fd), count: C.int32_t(p.end - p.first)})
	}
	for i, l := range a.letters {
		a.data[i].Base = &l.packet[0]
		a.data[i].SetLen(len(l.packet))
		to := (*byte)(unsafe.Pointer(&l.leg.envelope))
		a.messages = append(a.messages, message{header: unix.Msghdr{Name: to, Namelen: unix.SizeofSockaddrInet4, Iov: &a.data[i], Iovlen: 1}})
	}
	w.queue.jobs[w.queue.posted%C.queue_size] = C.job{
		calls: C.uintptr_t(uintptr(unsafe.Pointer(&a.calls[0]))), messages: C.uintptr_t(uintptr(unsafe.Pointer(&a.messages[0]))), count: C.int64_t(len(a.calls)),
	}
	atomic.AddUint64((*uint64)(&w.queue.posted), 1)
}

func (w *systemWire) collect(a *agenda) bool {
	if atomic.LoadUint64((*uint64)(&w.queue.sent)) == w.collected {
		return false
	}
	w.collected++
	for i, p := range a.posts {
		for n := p.first; n < p.end; n++ {
			a.letters[n].note(int64(a.calls[i].began), syscall.Errno(max(0, -a.messages[n].sent)))
		}
	}
	return true
}
