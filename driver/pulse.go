package driver

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/jfreymuth/pulse/proto"

	"mxfgateway/playout"
)

// A pulseServer is asked what miniaudio cannot see: the server itself mixes,
// resamples and scales whatever differs from its sink.
type pulseServer struct {
	*proto.Client
	conn net.Conn
	info proto.GetServerInfoReply
}

func dialPulse() (*pulseServer, error) {
	client, conn, err := proto.Connect("")
	if err != nil {
		return nil, fmt.Errorf("cannot reach the PulseAudio server: %w", err)
	}
	client.SetTimeout(5 * time.Second)
	s := &pulseServer{Client: client, conn: conn}
	name := proto.SetClientName{Props: proto.PropList{"application.name": proto.PropListString("MXF gateway")}}
	if err := errors.Join(s.Request(&name, &proto.SetClientNameReply{}), s.Request(&proto.GetServerInfo{}, &s.info)); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return s, nil
}

func (s *pulseServer) sink(name string) (*proto.GetSinkInfoReply, error) {
	var sink proto.GetSinkInfoReply
	name = cmp.Or(name, s.info.DefaultSinkName)
	if err := s.Request(&proto.GetSinkInfo{SinkIndex: proto.Undefined, SinkName: name}, &sink); err != nil {
		return nil, fmt.Errorf(`PulseAudio has no sink named %q. "gateway devices" lists those that there are`, name)
	}
	return &sink, nil
}

// sinkFormat returns the format in which miniaudio will feed a sink: the
// sink's own, or floating point if it does not know that one.
func sinkFormat(sink *proto.GetSinkInfoReply) playout.Format {
	const s24LE, s24BE, s24In32LE, s24In32BE = 9, 10, 11, 12
	f := playout.Format{Rate: int(sink.Rate), Channels: int(sink.Channels)}
	switch sink.Format {
	case proto.FormatInt16LE:
		f.Encoding = playout.S16LE
	case s24LE:
		f.Encoding = playout.S24LE
	case proto.FormatInt32LE:
		f.Encoding = playout.S32LE
	case proto.FormatFloat32LE, proto.FormatFloat32BE, proto.FormatInt32BE, s24BE, s24In32LE, s24In32BE:
		f.Encoding = playout.F32LE
	}
	return f
}

func unity(volumes proto.ChannelVolumes) bool {
	return !slices.ContainsFunc(volumes, func(v uint32) bool { return v != uint32(proto.VolumeNorm) })
}

// namedPositions is how many loudspeaker positions come before aux0 in the
// channel map that miniaudio gives a wide stream.
const namedPositions = 6

// openPulse opens a stream that reaches each of a sink's channels untouched.
// places holds the stream's channel for each of the sink's.
func openPulse(c Config, open func(sink string) opener) (a attempt, places []int, err error) {
	server, err := dialPulse()
	if err != nil {
		return a, nil, err
	}
	defer server.conn.Close()
	sink, err := server.sink(c.Device)
	if err != nil {
		return a, nil, err
	}
	format := sinkFormat(sink)
	if err := c.check(format); err != nil {
		return a, nil, err
	}
	if sink.Mute || !unity(sink.ChannelVolumes) {
		return a, nil, fmt.Errorf("the sink is muted or its volume is not 100%%, so every sample would change.\n"+
			"Turn the amplifier down, then: pactl set-sink-mute %[1]s 0; pactl set-sink-volume %[1]s 100%%", sink.SinkName)
	}
	// The server pairs channels by name, and malgo cannot choose the stream's
	// names. A sink of auxiliary channels is reached by a wider stream whose
	// named channels stay silent; PipeWire would pair those by number instead.
	auxiliary := !slices.ContainsFunc(sink.ChannelMap, func(p byte) bool { return p < proto.ChannelAux0 || p > proto.ChannelAux31 })
	if auxiliary && !strings.Contains(server.info.PackageName, "PipeWire") {
		format.Channels = min(32, namedPositions+int(slices.Max(sink.ChannelMap))-proto.ChannelAux0+1)
	}
	if a, err = open(sink.SinkName)(format); err != nil {
		return a, nil, err
	}
	if places, err = server.places(sink, a.label); err != nil {
		a.device.Uninit()
	}
	return a, places, err
}

func (s *pulseServer) places(sink *proto.GetSinkInfoReply, label string) ([]int, error) {
	var streams proto.GetSinkInputInfoListReply
	if err := s.Request(&proto.GetSinkInputInfoList{}, &streams); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(streams, func(in *proto.GetSinkInputInfoReply) bool { return in.MediaName == label })
	if i < 0 {
		return nil, errors.New("PulseAudio has lost the stream")
	}
	stream := streams[i]
	if stream.Muted || !unity(stream.ChannelVolumes) {
		return nil, errors.New("PulseAudio has restored a volume other than 100% to the stream, so every sample would change")
	}
	var places []int
	for _, position := range sink.ChannelMap {
		place := slices.Index(stream.ChannelMap, position)
		if place < 0 || slices.Contains(places, place) {
			return nil, errors.New("PulseAudio would remix and reorder the channels to suit this sink's channel map.\n" +
				"Use the card through alsa:, or give the sink the channel map aux0,aux1 and so on")
		}
		places = append(places, place)
	}
	return places, nil
}
