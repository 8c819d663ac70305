package mca

import "slices"

// streamBits are the bits of a channel ID that select a stream inside an
// ST 337 pair (ST 382).
const streamBits = 0xffff0000

// place gives each channel of a track its label. before counts the channels
// of the earlier tracks.
func (t *Tree) place(number int, track Track, before int) []*Channel {
	channels := make([]*Channel, track.Channels)
	labels := slices.DeleteFunc(slices.Clone(track.Labels), func(l Label) bool { return l.Level != ChannelLevel })
	base := channelBase(labels, track.Channels, before)
	for _, label := range labels {
		at := int(label.ChannelID&^streamBits) - 1 - base
		switch {
		case label.ChannelID == 0:
		case label.ChannelID&streamBits != 0:
			t.warn("track %d: %s labels a channel inside a coded stream and is ignored", number, label.Tag())
		case at >= track.Channels:
			t.warn("track %d: %s is for channel %d of %d and is ignored", number, label.Tag(), label.ChannelID, track.Channels)
		case channels[at] == nil:
			channels[at] = &Channel{Label: label.clone()}
		case !channels[at].ID.Is(label.ID):
			t.warn("track %d: channel %d is labelled both %s and %s, so only its number can route it",
				number, at+1, channels[at].Tag(), label.Tag())
			channels[at] = &Channel{Label: Label{Level: ChannelLevel, TagSymbol: "conflict", Items: Items{}}}
		}
	}
	// Labels without a channel ID take the free channels in the order listed.
	for _, label := range labels {
		if label.ChannelID != 0 {
			continue
		}
		if at := slices.Index(channels, nil); at >= 0 {
			channels[at] = &Channel{Label: label.clone()}
		} else {
			t.warn("track %d has more channel labels than channels; %s is ignored", number, label.Tag())
		}
	}
	return channels
}

// channelBase returns before if the track's channel IDs make sense only when
// counted across the whole file, as some writers read 6.3.5, and otherwise 0.
func channelBase(labels []Label, channels, before int) int {
	overflows := false
	for _, label := range labels {
		id := int(label.ChannelID &^ streamBits)
		if id != 0 && (id <= before || id > before+channels) {
			return 0
		}
		overflows = overflows || id > channels
	}
	if overflows {
		return before
	}
	return 0
}
