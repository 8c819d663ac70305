package aes67

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"mxfgateway/internal/mxfwriter"
	"mxfgateway/internal/rig"
	"mxfgateway/routing"
)

func TestSDP(t *testing.T) {
	p, c := NewPacer(), DefaultConfig()
	defer p.Close()
	c.Name, c.Address, c.Interface = "room\r\na=evil", netip.MustParseAddrPort("239.69.0.1:5004"), "lo"
	c.Format.Channels, c.PacketTime, c.ChannelOrder, c.TTL = 8, PacketTime333us, "SMPTE2110.(51,ST)", 4
	s, err := p.Open(c) // never started, so it sends nothing
	rig.Check(t, err)
	want := fmt.Sprintf(`v=0
o=- %d 0 IN IP4 127.0.0.1
s=room  a=evil
t=0 0
m=audio 5004 RTP/AVP 96
c=IN IP4 239.69.0.1/4
a=source-filter: incl IN IP4 239.69.0.1 127.0.0.1
a=rtpmap:96 L24/48000/8
a=fmtp:96 channel-order=SMPTE2110.(51,ST)
a=ptime:0.333
a=ts-refclk:localmac=00-00-00-00-00-00
a=mediaclk:direct=0
a=recvonly
`, s.header.SSRC)
	if got := string(s.SDP()); got != strings.ReplaceAll(want, "\n", "\r\n") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestChannelOrderFollowsTheMap(t *testing.T) {
	const cinema = "sg51 L R C LFE Ls Rs / HI VIN"
	for _, tc := range []struct{ source, layout, want string }{
		{cinema, "5.1", "51"},
		{cinema, "7.1", "71"},
		{cinema, "stereo", "ST"},
		{cinema, "mono", "M"},
		{cinema, "source", "51,M,M"},
		{cinema, "isdcf", "51,M,M,U08"},
		{cinema, "L,C,R,Ls,Rs,LFE", "U06"},
		{cinema, "r123-16c", "ST,ST,51,51"},
		{"sgLtRt Lt Rt", "stereo", "LtRt"},
		{"sgDM M1 M2", "stereo", "DM"},
		{"sgST:lang=en L R sgST:lang=fr L R", "1,4,-,3,4", "U03,ST"},
		{strings.Repeat("- ", 70), "source", "U64,U06"},
	} {
		track := mxfwriter.Labelled(tc.source)
		layout, err := routing.ParseLayout(tc.layout)
		rig.Check(t, err)
		m, err := routing.Route(routing.Source{Tracks: []routing.Track{{Channels: track.Channels, Labels: track.Labels}}}, layout, routing.Options{Downmix: true})
		rig.Check(t, err)
		if got := ChannelOrder(m); got != "SMPTE2110.("+tc.want+")" {
			t.Errorf("%s on %s: got %s, want %s", tc.source, tc.layout, got, tc.want)
		}
	}
}

func TestPacketTimesAsPeopleWriteThem(t *testing.T) {
	for s, want := range map[string]PacketTime{
		"1ms": PacketTime1ms, "1 MS": PacketTime1ms, "125µs": PacketTime125us, "0.12ms": PacketTime125us,
		"0.33ms": PacketTime333us, "4000us": PacketTime4ms, "2ms": 0, "": 0,
	} {
		if got, err := ParsePacketTime(s); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %s, %v", s, got, err)
		}
	}
}
