package mca_test

import (
	"fmt"

	"mxfgateway/mca"
)

func ExampleFind() {
	entry, _ := mca.Find(mca.ChannelLevel, "vi-n")
	fmt.Println(mca.NewLabel(entry).Tag(), "is", entry.Name)
	// Output: chVIN is Visually Impaired-Narrative
}
