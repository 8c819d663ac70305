package routing

import (
	"maps"
	"slices"
	"strings"

	"mxfgateway/mca"
)

// fromPresentations turns each presentation into a soundfield like any other.
func (d *description) fromPresentations() {
	taken := func(p Part) bool {
		return p.Channel < 1 || p.Channel > len(d.channels) || d.channels[p.Channel-1].settled
	}
	usable := slices.DeleteFunc(slices.Clone(d.source.Presentations), func(p Presentation) bool { return slices.ContainsFunc(p.Parts, taken) })
	for i := range usable {
		p := &usable[i]
		soundfield := p.soundfield()
		for _, part := range p.Parts {
			c := d.channels[part.Channel-1]
			if c.settled {
				c = new(*c)
				d.parts = append(d.parts, c)
			}
			entry, _ := mca.Find(mca.ChannelLevel, part.Symbol)
			c.label = &mca.Channel{Label: mca.NewLabel(entry), Soundfield: soundfield}
			maps.Copy(c.label.Items, p.Items)
			c.origin, c.gain, c.presentation, c.settled = p.Origin, part.Gain, p, true
		}
	}
}

func (p *Presentation) soundfield() *mca.Soundfield {
	var symbols []string
	for _, part := range p.Parts {
		symbols = append(symbols, part.Symbol)
	}
	kind, _ := mca.Find(mca.SoundfieldLevel, "ADM") // the kind that fixes no members
	if kinds := kindsOf(symbols, nil); len(kinds) > 0 {
		kind = kinds[0]
	}
	s := &mca.Soundfield{Label: mca.NewLabel(kind)}
	if group, ok := mca.Find(mca.GroupLevel, p.Group); ok {
		s.Groups = []*mca.Group{{Label: mca.NewLabel(group)}}
	}
	return s
}

// kindsOf returns the kinds of soundfield whose members are all of the firm
// symbols, and any of the optional ones.
func kindsOf(firm, optional []string) []mca.Entry {
	alike := func(member, symbol string) bool { // Ls may stand for Lss or Lst
		return member == symbol || strings.HasSuffix(symbol, "s") && position(member) == symbol
	}
	return slices.DeleteFunc(mca.Entries(mca.SoundfieldLevel), func(kind mca.Entry) bool {
		members := kind.Members()
		missing := slices.ContainsFunc(members, func(m string) bool {
			return !slices.ContainsFunc(slices.Concat(firm, optional), func(s string) bool { return alike(m, s) })
		})
		extra := slices.ContainsFunc(firm, func(s string) bool {
			return !slices.ContainsFunc(members, func(m string) bool { return alike(m, s) })
		})
		return len(members) == 0 || missing || extra
	})
}

// inferKinds lets the loudspeaker channels that are in no soundfield pass for
// any kind of which they are the members.
func (d *description) inferKinds() {
	loose := where(d.labelled(), func(c *channel) bool { return c.role() == mca.Loudspeaker && c.soundfield() == nil })
	var firm, optional []string
	for _, c := range loose {
		if c.tentative {
			optional = append(optional, c.symbol())
		} else {
			firm = append(firm, c.symbol())
		}
	}
	kinds := kindsOf(firm, optional)
	for _, c := range loose {
		c.kinds = kinds
	}
}
