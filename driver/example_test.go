package driver_test

import (
	"fmt"

	"mxfgateway/driver"
)

// A card outlives its device: here there is none, and its taps say so.
func ExampleKeep() {
	card := driver.Keep(driver.Config{Backend: "pulse", Device: "absent", Rate: 48000, Channels: 10, Bits: 24})
	defer card.Close()
	headsets, err := card.Tap(8, 2) // a playout.Live output on channels 9 and 10
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(headsets.Format().Channels, "channels; playing:", headsets.Health().Err == nil)
	// Output: 2 channels; playing: false
}
