// Package config reads the gateway's settings from a file or from flags, and
// checks them. It opens no source and no output.
package config

import (
	"net/netip"

	"mxfgateway/aes67"
	"mxfgateway/routing"
)

// Config is a whole configuration file.
type Config struct {
	Control *Control // nil if nothing is to listen
	PTP     aes67.ClockConfig
	Layouts routing.Layouts
	Players []Player
}

// Control configures the HTTP interface.
type Control struct {
	Listen netip.AddrPort
}

// A Player plays one playlist to its outputs.
type Player struct {
	Name      string
	Playlist  []Item
	Autostart bool
	Loop      bool
	// SampleRate is the outputs' rate; 0 means that of the first item.
	SampleRate int
	Outputs    []Output
	// Options are those that items start from.
	Options Options
}

// An Item is one entry of a playlist.
type Item struct {
	Source  string // a path
	Options Options
}

// Options say what of a source is played.
type Options struct {
	Routing     routing.Options
	From, Until Position
	Part        int    // the one AS-11 part to play; 0 for all
	Whole       bool   // play line-up and clock too
	Programme   string // an ADM programme's ID

	With      []string // files that play together with the source
	Libraries []string // folders in which to find a composition's assets

	Keys, KDMs []string // files
	PrivateKey string   // a file
}

// An Output is a destination, with the layout that it is given.
type Output struct {
	Name   string
	To     Destination
	Layout routing.Layout
	// Routing adds to each item's own options; its languages replace the item's.
	Routing routing.Options

	// For AES67 only. The stream's rate and channels are left unset, and its
	// name unless one was given.
	Stream aes67.Config
	SDP    string // where to write it
}
