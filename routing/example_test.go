package routing_test

import (
	"fmt"
	"log"

	"mxfgateway/routing"
)

func ExampleRoute() {
	layout, _ := routing.ParseLayout("L,R,HI")
	stored, _ := routing.ParseLayout("HI,R,L") // for a source with no labels of its own
	m, err := routing.Route(routing.Source{Tracks: []routing.Track{{Channels: 3}}}, layout, routing.Options{Assume: stored})
	if err != nil {
		log.Fatal(err)
	}
	for _, o := range m.Outputs {
		fmt.Println(o.Slot, "takes channel", o.Feeds[0].Number)
	}
	// Output:
	// L takes channel 3
	// R takes channel 2
	// HI takes channel 1
}
