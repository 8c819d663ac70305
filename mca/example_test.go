package mca_test

import (
	"fmt"

	"mxfgateway/mca"
)

func ExampleFind() {
	entry, _ := mca.Find(mca.ChannelLevel, "vi-n")
	fmt.Println(entry.Symbol, "is", entry.Name)
	// Output: VIN is Visually Impaired-Narrative
}
