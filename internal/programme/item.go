package programme

import (
	"cmp"
	"fmt"
	"slices"

	"mxfgateway/config"
	"mxfgateway/playout"
	"mxfgateway/routing"
)

// An Item is the part of a programme that is to play.
type Item struct {
	*Programme
	Options config.Options
	Cuts    []Cut
}

// A Cut is a segment, or part of one, with all that routing needs to know.
type Cut struct {
	Segment
	First  int64 // in the programme
	source routing.Source
}

// Cue opens a playlist's item, and makes sure that it can be read.
func Cue(c config.Item) (*Item, error) {
	p, err := Open(c.Source, c.Options)
	if err != nil {
		return nil, err
	}
	item := &Item{Programme: p, Options: c.Options}
	if err := item.cut(); err != nil {
		return nil, fmt.Errorf("%s: %w", p.Path, err)
	}
	return item, nil
}

func (it *Item) cut() error {
	for _, s := range it.Segments {
		for _, piece := range s.Pieces {
			if _, err := piece.File.NewReader(); err != nil {
				return s.blame(piece, err)
			}
		}
	}
	ranges, err := it.ranges(it.Options)
	if err != nil {
		return err
	}
	for _, r := range ranges {
		var start int64
		for _, s := range it.Segments {
			if first, end := max(r.First, start), min(r.End, start+s.Frames); first < end {
				if err := it.add(s.cut(first-start, end-start), first); err != nil {
					return err
				}
			}
			start += s.Frames
		}
	}
	return nil
}

func (it *Item) add(s Segment, first int64) error {
	bursts, err := s.bursts()
	c := Cut{Segment: s, First: first, source: s.Source()}
	c.source.Bursts = append(c.source.Bursts, bursts...)
	it.Cuts = append(it.Cuts, c)
	return err
}

// Length returns the frames that play.
func (it *Item) Length() (n int64) {
	for _, c := range it.Cuts {
		n += c.Frames
	}
	return n
}

// Place returns the programme's frame that plays some frames into the item.
func (it *Item) Place(frames int64) int64 {
	for i, c := range it.Cuts {
		if frames < c.Frames || i == len(it.Cuts)-1 {
			return c.First + frames
		}
		frames -= c.Frames
	}
	return 0
}

// Bits returns the size of the item's widest samples.
func (it *Item) Bits() (bits int) {
	for _, c := range it.Cuts {
		for _, t := range c.Tracks() {
			bits = max(bits, t.Bits)
		}
	}
	return bits
}

// Channels returns the most channels that the item has at once.
func (it *Item) Channels() (most int) {
	for _, c := range it.Cuts {
		n := 0
		for _, t := range c.Tracks() {
			n += t.Channels
		}
		most = max(most, n)
	}
	return most
}

func (it *Item) options(o config.Output) routing.Options {
	options := it.Options.Routing
	options.Downmix, options.Partial = options.Downmix || o.Routing.Downmix, options.Partial || o.Routing.Partial
	if len(o.Routing.Languages) > 0 {
		options.Languages = o.Routing.Languages
	}
	return options
}

func (it *Item) name(c Cut) string {
	if c.Name == "" {
		return it.Path
	}
	return it.Path + ", " + c.Name
}

// MainLayout returns the widest layout that the item's main soundfields need.
func (it *Item) MainLayout(o config.Output) (widest routing.Layout, err error) {
	for _, c := range it.Cuts {
		layout, err := routing.MainLayout(c.source, it.options(o))
		if err != nil {
			return widest, fmt.Errorf("%s: %w", it.name(c), err)
		}
		if layout.Width() > widest.Width() {
			widest = layout
		}
	}
	return widest, nil
}

// Route returns a clip for each cut, with a map for each output.
func (it *Item) Route(outputs []config.Output) ([]*playout.Clip, error) {
	var clips []*playout.Clip
	for _, c := range it.Cuts {
		clip := &playout.Clip{Name: it.name(c), Frames: c.Frames, Open: c.Open}
		for _, o := range outputs {
			m, err := routing.Route(c.source, o.Layout, it.options(o))
			if err != nil {
				return nil, fmt.Errorf("%s: %s%w", clip.Name, outputPrefix(o, outputs), err)
			}
			clip.Maps = append(clip.Maps, m)
		}
		if err := routing.Unused(clip.Maps...); err != nil {
			return nil, fmt.Errorf("%s: %w", clip.Name, err)
		}
		clips = append(clips, clip)
	}
	return clips, nil
}

func outputPrefix(o config.Output, outputs []config.Output) string {
	if len(outputs) == 1 {
		return ""
	}
	return cmp.Or(o.Name, "output") + ": "
}

// Warn returns the item's warnings and those of its clips, each once.
func (it *Item) Warn(clips []*playout.Clip, outputs []config.Output) []string {
	var all, seen []string
	for _, w := range it.Warnings {
		all = append(all, it.Path+": "+w)
	}
	for _, clip := range clips {
		for i, m := range clip.Maps {
			for _, w := range m.Warnings {
				if !slices.Contains(seen, w) {
					seen, all = append(seen, w), append(all, clip.Name+": "+outputPrefix(outputs[i], outputs)+w)
				}
			}
		}
	}
	return all
}
