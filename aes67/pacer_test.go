package aes67

import (
	"net/netip"
	"testing"
	"time"

	"github.com/pion/rtp"

	"mxfgateway/internal/rig"
	"mxfgateway/playout"
)

// A fakeClock moves only when it is slept on or told to.
type fakeClock struct {
	instant
	ppm int64 // by which media time runs fast
}

func (c *fakeClock) now() instant        { return c.instant }
func (c *fakeClock) lead() time.Duration { return 0 }

func (c *fakeClock) sleepUntil(steady int64) {
	c.pass(time.Duration(max(0, steady-c.steady)))
}

func (c *fakeClock) pass(d time.Duration) {
	gained := func() int64 { return c.steady / 1000 * c.ppm / 1000 }
	c.media -= gained()
	c.steady += int64(d)
	c.media += int64(d) + gained()
}

// A bench runs a pacer by hand, on a fake clock, and reads what it sends.
type bench struct {
	*Pacer
	t     *testing.T
	clock *fakeClock
	sink  *rig.Socket
	ring  *playout.Ring
}

type sent struct {
	rtp.Packet
	at int64 // media time
}

// nearWrap is a moment a tenth of a second before 48 kHz timestamps wrap.
var nearWrap = time.Unix(0, timeOf(20000<<32, 48000)).Add(-100 * time.Millisecond).Truncate(20 * time.Millisecond)

func newBench(t *testing.T, c Config, sound rig.Sound, start time.Time) *bench {
	t.Helper()
	b := &bench{t: t, clock: &fakeClock{instant: instant{media: start.Add(-time.Second / 50).UnixNano()}}, sink: rig.Listen(t)}
	b.Pacer, c.Legs, c.Format.Channels = newPacer(b.clock), []Leg{{Address: b.sink.Address}}, sound.Channels
	t.Cleanup(func() { rig.Check(t, b.Close()) })
	s, err := b.Open(c)
	rig.Check(t, err)
	b.ring = playout.NewRing(sound.Frames(), s.Format().FrameSize())
	b.ring.Write(sound.Pack(s.Format().Encoding.Width()), 0)
	b.ring.End(int64(sound.Frames()))
	rig.Check(t, s.Start(b.ring, start))
	return b
}

// run cycles the pacer for a time on the steady clock.
func (b *bench) run(d time.Duration) (packets []sent) {
	for end := b.clock.steady + int64(d); b.clock.steady < end; {
		at, before := b.clock.media, b.ring.Played()
		if b.loop.cycle(); b.ring.Played() != before {
			p := sent{at: at}
			rig.Check(b.t, p.Unmarshal(b.sink.Next(b.t)))
			packets = append(packets, p)
		}
	}
	return packets
}

func payloads(packets []sent, channels int) rig.Sound {
	var all []byte
	for _, p := range packets {
		all = append(all, p.Payload...)
	}
	return rig.LittleEndian(all, channels, 3) // as they were put in the ring
}

// age returns how many samples before it was sent a packet's timestamp lies.
func (p sent) age(rate int) int32 { return int32(uint32(sampleAt(p.at, int64(rate))) - p.Timestamp) }

func TestEachPacketLeavesAtItsTimestampAcrossTheWrap(t *testing.T) {
	for _, rate := range []int{44100, 48000, 96000} {
		for packetTime, frames := range map[PacketTime]int{
			PacketTime125us: 6, PacketTime250us: 12, PacketTime333us: 16, PacketTime1ms: 48, PacketTime4ms: 192,
		} {
			c, sound := DefaultConfig(), rig.Noise(24, 0, int64(rate/5+1), 0)
			c.Format.Rate, c.PacketTime, frames = rate, packetTime, frames*max(1, rate/48000)
			packets := newBench(t, c, sound, nearWrap).run(time.Second)
			for i, p := range packets {
				if p.age(rate) != 0 || len(p.Payload) != 3*frames || p.SequenceNumber != packets[0].SequenceNumber+uint16(i) ||
					p.Timestamp != packets[0].Timestamp+uint32(i*frames) || p.Marker || p.PayloadType != 96 {
					t.Fatalf("%d Hz, %s: packet %d is %d samples old: %v", rate, packetTime, i, p.age(rate), p.Header)
				}
			}
			lead := int(uint32(sampleAt(nearWrap.UnixNano(), int64(rate))) - packets[0].Timestamp)
			rig.Same(t, payloads(packets, 1).Cut(lead, lead+sound.Frames()), sound)
			if want := (lead + sound.Frames() + frames - 1) / frames; len(packets) != want {
				t.Errorf("%d Hz, %s: %d packets, want %d", rate, packetTime, len(packets), want)
			}
		}
	}
}

func TestAClockStepMovesTimestampsButNotTheSound(t *testing.T) {
	for _, step := range []time.Duration{37 * time.Second, -37 * time.Second, -5300 * time.Microsecond} {
		sound := rig.Noise(24, 0, 9600, 0, 1)
		b := newBench(t, DefaultConfig(), sound, nearWrap)
		packets := b.run(100 * time.Millisecond)
		b.clock.media += int64(step)
		packets = append(packets, b.run(125*time.Millisecond)...)
		rig.Same(t, payloads(packets, 2), sound)
		for i, p := range packets[1:] {
			if p.age(48000) < 0 || p.age(48000) > 24 || p.at == packets[i].at {
				t.Fatalf("step %v: packet %d is %d samples old, or part of a burst", step, i+1, p.age(48000))
			}
		}
		if steps := b.loop.steps.Load(); steps != 1 {
			t.Errorf("step %v was followed %d times", step, steps)
		}
	}
}

// Fifty hours hold two wraps of the timestamp.
func TestPacketAgeStaysFlatForDaysOnAClockThatIsOff(t *testing.T) {
	for _, ppm := range []int64{100, -100} {
		c, clock := DefaultConfig(), &fakeClock{instant{media: nearWrap.UnixNano()}, ppm}
		c.Legs, c.Patient = []Leg{{Address: netip.MustParseAddrPort("127.0.0.1:9"), Interface: "absent0"}}, true // so nothing is sent
		c.Format.Channels, c.PacketTime = 1, PacketTime4ms
		p := newPacer(clock)
		s, err := p.Open(c)
		rig.Check(t, err)
		rig.Check(t, s.Start(playout.NewRing(192, 3), nearWrap))
		for sent := int64(0); clock.steady < int64(50*time.Hour); {
			before, now := sent, uint32(sampleAt(clock.media, 48000))
			p.loop.cycle()
			if sent = s.sent.Load(); sent > before && now != s.header.Timestamp {
				t.Fatalf("%d ppm: packet %d is %d samples old", ppm, sent, int32(now-s.header.Timestamp))
			}
		}
		if want := (clock.media - nearWrap.UnixNano()) / int64(PacketTime4ms); s.sent.Load() < want || s.sent.Load() > want+1 || p.loop.steps.Load() != 0 {
			t.Errorf("%d ppm: %d packets, want %d", ppm, s.sent.Load(), want)
		}
	}
}

func TestAShortPauseIsCaughtUpAndALongOneSkipped(t *testing.T) {
	sound := rig.Noise(24, 0, 96000, 0)
	b := newBench(t, DefaultConfig(), sound, nearWrap)
	packets := b.run(120 * time.Millisecond)
	b.clock.pass(50 * time.Millisecond)
	packets = append(packets, b.run(50*time.Millisecond)...)
	rig.Same(t, payloads(packets, 1), sound.Cut(0, 9600))

	b.clock.pass(time.Second)
	rig.Same(t, payloads(b.run(10*time.Millisecond), 1), sound.Cut(57600, 58080))
	if got := b.streams[0].Health().Dropouts; got != 1 {
		t.Errorf("%d dropouts", got)
	}
}

func TestAnEmptyRingGivesSilentPacketsOnTime(t *testing.T) {
	b := newBench(t, DefaultConfig(), rig.Noise(24, 0, 480, 0), nearWrap)
	b.ring.End(4800)
	packets := b.run(time.Second)
	rig.Same(t, payloads(packets, 1), rig.Noise(24, 0, 480, 0).Then(rig.Noise(24, 0, 4320, rig.Silent)))
	if times, frames := b.ring.Underruns(); times != 1 || frames != 4320 {
		t.Errorf("%d under-runs of %d frames", times, frames)
	}
}

func TestThePacerDoesNotAllocate(t *testing.T) {
	p, c := newPacer(&systemClock{}), DefaultConfig()
	defer p.Close()
	c.Legs, c.Format.Channels = []Leg{{Address: rig.Listen(t).Address}, {Address: rig.Listen(t).Address}}, 6
	var ring *playout.Ring
	for dscp := range 8 {
		c.DSCP, c.Format.Encoding = dscp%2, []playout.Encoding{playout.S24BE, playout.AM824}[dscp%2]
		s, err := p.Open(c)
		rig.Check(t, err)
		ring = playout.NewRing(4800, c.Format.FrameSize())
		ring.Write(make([]byte, 2400*c.Format.FrameSize()), 0)
		rig.Check(t, s.Start(ring, time.Now()))
	}
	if n := testing.AllocsPerRun(200, func() { p.loop.cycle() }); n != 0 || ring.Played() < 4800 {
		t.Errorf("%v allocations while %d frames played", n, ring.Played())
	}
}

func TestAStreamThatCannotBeSentIsRefused(t *testing.T) {
	p := newPacer(&fakeClock{})
	defer p.Close()
	for want, change := range map[string]func(*Config){
		"that fits is 333us":  func(c *Config) { c.Format.Channels = 11 },
		"that fits is 125us":  func(c *Config) { c.Format.Channels = 80 },
		"that fits is 1ms":    func(c *Config) { c.Format.Channels, c.PacketTime = 3, PacketTime4ms },
		"No packet time fits": func(c *Config) { c.Format.Channels = 81 },
		"32000 Hz":            func(c *Config) { c.Format.Rate = 32000 },
		"IPv4":                func(c *Config) { c.Legs[0].Address = netip.MustParseAddrPort("[::1]:5004") },
		"DSCP is 64":          func(c *Config) { c.DSCP = 64 },
		"lo (127.0.0.1)":      func(c *Config) { c.Legs[0].Interface = "absent0" },
	} {
		c := DefaultConfig()
		c.Legs, c.Format.Channels = []Leg{{Address: netip.MustParseAddrPort("127.0.0.1:5004")}}, 10
		rig.Check(t, c.Check())
		change(&c)
		_, err := p.Open(c)
		rig.WantError(t, err, want)
	}
}
