package aes67

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/google/uuid"
	"github.com/pion/rtp"

	"mxfgateway/playout"
)

const (
	payloadType = 96
	headerSize  = 12

	// maxCatchUp is the longest pause after which the pacer still sends what it
	// missed. Beyond it no receiver has use for the packets.
	maxCatchUp = 500 * time.Millisecond
	never      = math.MaxInt64
)

// A Stream is one RTP session. It is a [playout.Live] output.
type Stream struct {
	pacer  *Pacer
	config Config
	path   path
	frames int64 // in a packet
	leg    leg

	cue      atomic.Pointer[cue]
	dropouts atomic.Int64

	// The pacer's own.
	ring   *playout.Ring
	header rtp.Header
	origin int64 // the media clock's sample at which the ring's frame 0 sounds
	next   int64 // the first sample of the next packet
	due    int64 // its media time
}

// A cue is the order to start.
type cue struct {
	ring *playout.Ring
	at   int64 // media time
}

// A leg is one destination of a stream's packets.
type leg struct {
	to       netip.AddrPort
	packet   []byte
	envelope envelope
	errno    atomic.Uintptr // from the last send
}

func (l *leg) note(errno syscall.Errno) {
	if l.errno.Load() != uintptr(errno) {
		l.errno.Store(uintptr(errno))
	}
}

func newStream(p *Pacer, c Config, path path) *Stream {
	frames := c.PacketTime.frames(c.Format.Rate)
	id := uuid.NewSHA1(uuid.NameSpaceURL, []byte("aes67:"+c.Name))
	s := &Stream{
		pacer: p, config: c, path: path, frames: int64(frames), due: never,
		header: rtp.Header{Version: 2, PayloadType: payloadType, SSRC: binary.BigEndian.Uint32(id[:])},
	}
	s.leg.to, s.leg.packet = c.Address, make([]byte, headerSize+frames*c.Format.FrameSize())
	s.leg.seal()
	return s
}

// Format returns the frames that the stream takes.
func (s *Stream) Format() playout.Format { return s.config.Format }

// Start implements [playout.Live]. The stream ends when the ring is drained.
func (s *Stream) Start(ring *playout.Ring, at time.Time) error {
	if !s.cue.CompareAndSwap(nil, &cue{ring, s.pacer.clock.mediaTime(at)}) {
		return errors.New("the stream has already started")
	}
	return nil
}

// Health implements [playout.Live].
func (s *Stream) Health() playout.Health {
	h := playout.Health{Dropouts: s.dropouts.Load()}
	if errno := syscall.Errno(s.leg.errno.Load()); errno != 0 {
		h.Err = fmt.Errorf("cannot send to %s: %w", s.leg.to, errno)
	}
	return h
}

// Close ends the stream. No packet of it is sent after Close returns.
func (s *Stream) Close() error { return s.pacer.remove(s) }

func (s *Stream) rate() int64 { return int64(s.config.Format.Rate) }

// moveTo makes the packet that holds a sample the next one. Packets lie on one
// grid from the epoch, so that streams of one packet time fall due together.
func (s *Stream) moveTo(sample int64) {
	s.next = sample - sample%s.frames
	s.due = timeOf(s.next, s.rate())
}

// prepare builds the stream's next packet if that is due.
func (s *Stream) prepare(now int64) bool {
	if s.ring == nil {
		cue := s.cue.Load()
		if cue == nil {
			return false
		}
		s.ring, s.origin = cue.ring, sampleAt(cue.at, s.rate())
		s.moveTo(s.origin)
	}
	if now < s.due {
		return false
	}
	if now-s.due > int64(maxCatchUp) {
		s.moveTo(sampleAt(now, s.rate()))
		s.dropouts.Add(1)
	}
	if behind := s.next - s.origin - s.ring.Played(); behind > 0 {
		s.ring.Skip(behind)
	}
	if s.ring.Drained() {
		s.due = never
		return false
	}
	s.header.SequenceNumber, s.header.Timestamp = uint16(s.next/s.frames), uint32(s.next)
	_, _ = s.header.MarshalTo(s.leg.packet) // the packet has room for it
	payload := s.leg.packet[headerSize:]
	early := int(min(s.frames, s.ring.Played()-(s.next-s.origin))) * s.config.Format.FrameSize()
	clear(payload[:early])
	s.ring.Read(payload[early:])
	s.moveTo(s.next + s.frames)
	return true
}

// follow moves the stream with a step of the media clock, by whole packets, so
// that its sound goes on unbroken under new timestamps.
func (s *Stream) follow(step int64) {
	if s.ring == nil || s.due == never {
		return
	}
	before := s.next
	s.moveTo(sampleAt(s.due+step, s.rate()) + s.frames/2)
	s.origin += s.next - before
}
