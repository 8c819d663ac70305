// Package deck joins a player's settings to its sources and its destinations.
// [Load] does all that can be done without touching an output; [Deck.Open]
// then opens them.
package deck

import (
	"cmp"
	"fmt"
	"slices"

	"mxfgateway/config"
	"mxfgateway/internal/programme"
	"mxfgateway/playout"
)

// A Deck is a playlist, routed for a set of outputs.
type Deck struct {
	Name    string
	Rate    int
	Outputs []config.Output // with no layout left to the source's choice
	Entries []Entry

	widths []int // by output
	bits   int   // of the widest samples in the playlist
}

// An Entry is one item of the playlist, ready to play unless Err is set.
type Entry struct {
	Source   string
	Item     *programme.Item
	Clips    []*playout.Clip
	Warnings []string
	Err      error
}

// Load cues and routes a playlist. An item that cannot play is no error here:
// its entry says why.
func Load(p config.Player) (*Deck, error) {
	d := &Deck{Name: p.Name, Rate: p.SampleRate, Outputs: slices.Clone(p.Outputs), widths: make([]int, len(p.Outputs))}
	for _, item := range p.Playlist {
		e := Entry{Source: item.Source}
		if e.Item, e.Err = programme.Cue(item); e.Err == nil {
			d.Rate = cmp.Or(d.Rate, e.Item.Rate())
			d.bits = max(d.bits, e.Item.Bits())
		}
		d.Entries = append(d.Entries, e)
	}
	d.Rate, d.bits = cmp.Or(d.Rate, 48000), cmp.Or(d.bits, 24)
	for i := range d.Outputs {
		if err := d.size(i); err != nil {
			return nil, cmp.Or(d.firstError(), err)
		}
	}
	for i := range d.Entries {
		if e := &d.Entries[i]; e.Err == nil {
			e.Err = d.route(e)
		}
	}
	return d, nil
}

// LoadAll is like Load, but fails unless every item can play.
func LoadAll(p config.Player) (*Deck, error) {
	d, err := Load(p)
	if err != nil {
		return nil, err
	}
	return d, d.firstError()
}

func (d *Deck) firstError() error {
	for _, e := range d.Entries {
		if e.Err != nil {
			return e.Err
		}
	}
	return nil
}

// size fixes an output's layout and width, from the playlist if need be.
func (d *Deck) size(output int) error {
	o := &d.Outputs[output]
	open, width := o.Layout.IsZero(), o.Layout.Width()
	for i := range d.Entries {
		switch e := &d.Entries[i]; {
		case e.Err != nil:
		case open:
			layout, err := e.Item.MainLayout(*o)
			if e.Err = err; layout.Width() > width {
				o.Layout, width = layout, layout.Width()
			}
		case o.Layout.Width() == 0:
			width = max(width, e.Item.Channels())
		}
	}
	if d.widths[output] = width; width == 0 {
		return fmt.Errorf("%s: with nothing to play, the output needs a layout that says how many channels it has", o.Name)
	}
	return nil
}

func (d *Deck) route(e *Entry) (err error) {
	if e.Item.Rate() != d.Rate {
		return fmt.Errorf("%s: its rate is %d Hz, but the outputs run at %d Hz", e.Source, e.Item.Rate(), d.Rate)
	}
	if e.Clips, err = e.Item.Route(d.Outputs); err != nil {
		return err
	}
	e.Warnings = e.Item.Warn(e.Clips, d.Outputs)
	for i, o := range d.Outputs {
		if o.To.Backend == "" && o.To != (config.Destination{}) {
			if err := e.checkBits(i, o.Name, d.format(i).Encoding.Bits()); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkBits warns of sound that an output cuts short, and refuses data.
func (e *Entry) checkBits(output int, name string, bits int) error {
	if e.Item.Bits() <= bits {
		return nil
	}
	for _, clip := range e.Clips {
		for n, o := range clip.Maps[output].Outputs {
			if o.Data && len(o.Feeds) > 0 && bits < 24 {
				return fmt.Errorf("%s: %s: output %d carries data, which %d bits would destroy", e.Source, name, n+1, bits)
			}
		}
	}
	e.Warnings = append(e.Warnings, fmt.Sprintf("%s: %s keeps the top %d of its %d bits", e.Source, name, bits, e.Item.Bits()))
	return nil
}

// Clips returns the clips of all the entries that can play.
func (d *Deck) Clips() (clips []*playout.Clip) {
	for _, e := range d.Entries {
		if e.Err == nil {
			clips = append(clips, e.Clips...)
		}
	}
	return clips
}
