//go:build !linux || !cgo

package aes67

import (
	"errors"
	"syscall"
	"time"
)

// Here a systemWire sends packets one at a time, from Go.
type systemWire struct{ posted, sent chan *agenda }

type (
	native   struct{}
	envelope struct{}
)

func seal(Leg) envelope { return envelope{} }

func newSystemWire() *systemWire {
	return &systemWire{make(chan *agenda, maxAgendas), make(chan *agenda, maxAgendas)}
}

func (w *systemWire) close()         { close(w.posted) }
func (w *systemWire) post(a *agenda) { w.posted <- a }

func (w *systemWire) collect(a *agenda) bool { return len(w.sent) > 0 && <-w.sent == a }

func (w *systemWire) run() {
	for a := range w.posted {
		for _, p := range a.posts {
			time.Sleep(time.Duration(p.at - readSteady()))
			began := readSteady()
			for _, l := range a.letters[p.first:p.end] {
				var errno syscall.Errno
				if err := p.socket.post(l.packet, l.leg.Address); err != nil && !errors.As(err, &errno) {
					errno = syscall.EIO
				}
				l.note(began, errno)
			}
		}
		w.sent <- a
	}
}
