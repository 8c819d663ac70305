package mca

import (
	"slices"
	"strings"
)

// A Level is a place in the label hierarchy of ST 377-4, section 5.
type Level int

// The three levels.
const (
	ChannelLevel    Level = iota + 1 // AudioChannelLabelSubDescriptor
	SoundfieldLevel                  // SoundfieldGroupLabelSubDescriptor
	GroupLevel                       // GroupOfSoundfieldGroupsLabelSubDescriptor
)

// String returns "channel", "soundfield" or "group".
func (l Level) String() string {
	switch l {
	case ChannelLevel:
		return "channel"
	case SoundfieldLevel:
		return "soundfield"
	case GroupLevel:
		return "group"
	}
	return "label"
}

// Prefix returns what tag symbols of this level begin with.
func (l Level) Prefix() string {
	return map[Level]string{ChannelLevel: "ch", SoundfieldLevel: "sg", GroupLevel: "gg"}[l]
}

// A Role says where a channel may be sent.
type Role int

// The roles. Data is the zero value, so that an unknown label is never heard.
const (
	Data        Role = iota // not sound; it must arrive unchanged
	Loudspeaker             // part of a soundfield
	Headset                 // HI or VI-N; never for the room
)

// An Entry is the meaning of one dictionary ID.
type Entry struct {
	ID      ID
	Level   Level
	Symbol  string // without prefix, as layouts write it: "Ls", "51", "MPg"
	Tag     string // the MCA Tag Symbol: "chLs", "sg51", "ggMPg"
	Name    string // the MCA Tag Name
	Role    Role   // of a channel
	members string
}

// Members returns the channel symbols of a soundfield, in no meaningful order.
// It is empty where the kind of soundfield does not fix them.
func (e Entry) Members() []string { return strings.Fields(e.members) }

type spelling struct {
	level Level
	word  string
}

var byID, bySpelling = index(dictionary)

func index(entries []Entry) (map[ID]Entry, map[spelling]Entry) {
	ids, spellings := map[ID]Entry{}, map[spelling]Entry{}
	for _, e := range entries {
		ids[e.ID.unversioned()] = e
		for _, word := range []string{e.Name, e.Level.Prefix() + e.Symbol, e.Symbol} {
			spellings[spelling{e.Level, fold(word)}] = e
		}
	}
	return ids, spellings
}

var punctuation = strings.NewReplacer(" ", "", "-", "", "_", "", ".", "")

func fold(symbol string) string { return punctuation.Replace(strings.ToLower(symbol)) }

// Lookup returns the meaning of a dictionary ID.
func Lookup(id ID) (Entry, bool) {
	e, ok := byID[id.unversioned()]
	return e, ok
}

// Find returns the entry that a person means by a symbol or a name. Case,
// spaces, hyphens, dots and the level's prefix do not matter.
func Find(level Level, symbol string) (Entry, bool) {
	e, ok := bySpelling[spelling{level, fold(symbol)}]
	return e, ok
}

// Entries returns the dictionary at one level.
func Entries(level Level) []Entry {
	return slices.DeleteFunc(slices.Clone(dictionary), func(e Entry) bool { return e.Level != level })
}
