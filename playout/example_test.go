package playout_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"mxfgateway/playout"
	"mxfgateway/routing"
)

// stereo is a source of 16-bit samples, in memory.
type stereo []byte

func (stereo) Channels() int { return 2 }
func (stereo) Width() int    { return 2 }
func (stereo) Close() error  { return nil }

func (s stereo) ReadFrames(dst []byte, at int64) (int, error) { return copy(dst, s[4*at:]) / 4, nil }

func ExamplePlayer() {
	swapped, _ := routing.ParseLayout("R,L")
	m, err := routing.Route(routing.Source{Tracks: []routing.Track{{Channels: 2}}}, swapped, routing.Options{})
	if err != nil {
		log.Fatal(err)
	}
	clip := &playout.Clip{Frames: 2, Maps: []*routing.Map{m}, Open: func() (playout.Source, error) { return stereo("llrrLLRR"), nil }}
	var file bytes.Buffer
	player, err := playout.NewPlayer(playout.Config{
		Timeline: playout.NewSequence(clip),
		Outputs:  []playout.Output{{Format: playout.Format{Rate: 48000, Channels: 2, Encoding: playout.S16LE}, File: &file}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(player.Run(context.Background()), &file)
	// Output: <nil> rrllRRLL
}
