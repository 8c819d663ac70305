package aes67_test

import (
	"fmt"
	"net/netip"
	"strings"

	"mxfgateway/aes67"
)

func ExamplePacer() {
	pacer, err := aes67.NewPacer(aes67.ClockConfig{}, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer pacer.Close()
	c := aes67.DefaultConfig()
	c.Name, c.Format.Channels = "Headsets", 2
	c.Legs = []aes67.Leg{{Address: netip.MustParseAddrPort("127.0.0.1:5004")}}
	stream, err := pacer.Open(c) // it is a playout.Live output, and sends once a player starts it
	if err != nil {
		fmt.Println(err)
		return
	}
	for line := range strings.SplitSeq(string(stream.SDP()), "\r\n") {
		if strings.HasPrefix(line, "a=rtpmap") {
			fmt.Println(line)
		}
	}
	// Output: a=rtpmap:96 L24/48000/2
}
