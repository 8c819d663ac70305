package aes67

import (
	"cmp"
	"fmt"
	"math"
	"net"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"mxfgateway/internal/text"
)

// SDP returns the session description that a receiver needs (RFC 4566).
func (s *Stream) SDP() []byte {
	c, source := s.config, s.path.source.String()
	address := &sdp.Address{Address: c.Address.Addr().String()}
	media := &sdp.MediaDescription{
		MediaName: sdp.MediaName{
			Media: "audio", Port: sdp.RangedPort{Value: int(c.Address.Port())},
			Protos: []string{"RTP", "AVP"}, Formats: []string{strconv.Itoa(payloadType)},
		},
		ConnectionInformation: &sdp.ConnectionInformation{NetworkType: "IN", AddressType: "IP4", Address: address},
	}
	// For a multicast group the attribute tells the receiver what to do; for
	// one receiver it tells what the sender does.
	direction := "sendonly"
	if c.Address.Addr().IsMulticast() {
		address.TTL, direction = &c.TTL, "recvonly"
		media.WithValueAttribute("source-filter", fmt.Sprintf(" incl IN IP4 %s %s", address.Address, source))
	}
	media.WithValueAttribute("rtpmap", fmt.Sprintf("%d %s/%d/%d", payloadType, c.Format.Encoding, c.Format.Rate, c.Format.Channels))
	if c.ChannelOrder != "" {
		media.WithValueAttribute("fmtp", fmt.Sprintf("%d channel-order=%s", payloadType, text.Clean(c.ChannelOrder)))
	}
	milliseconds := math.Round(1e6*float64(s.frames)/float64(c.Format.Rate)) / 1e3
	media.WithValueAttribute("ptime", strconv.FormatFloat(milliseconds, 'f', -1, 64)).
		WithValueAttribute("ts-refclk", "localmac="+dashed(s.path.hardware)).
		WithValueAttribute("mediaclk", "direct=0").
		WithPropertyAttribute(direction)

	session := sdp.SessionDescription{
		Origin: sdp.Origin{
			Username: "-", SessionID: uint64(s.header.SSRC), NetworkType: "IN", AddressType: "IP4", UnicastAddress: source,
		},
		SessionName:       sdp.SessionName(cmp.Or(text.Clean(c.Name), "-")),
		TimeDescriptions:  []sdp.TimeDescription{{}},
		MediaDescriptions: []*sdp.MediaDescription{media},
	}
	description, _ := session.Marshal() // it has no way to fail
	return description
}

// dashed writes a hardware address as RFC 7273 wants it.
func dashed(address net.HardwareAddr) string {
	return strings.ToUpper(strings.ReplaceAll(address.String(), ":", "-"))
}
