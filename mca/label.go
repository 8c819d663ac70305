package mca

import (
	"cmp"

	"github.com/google/uuid"
)

// A Label is one MCALabelSubDescriptor (ST 377-4, 6.3 to 6.6).
type Label struct {
	Level     Level
	ID        ID        // MCA Label Dictionary ID: what the label means
	LinkID    uuid.UUID // MCA Link ID
	TagSymbol string    // for display only
	TagName   string    // for display only
	ChannelID uint32    // counted from 1 within the track; 0 if absent
	Items     Items
	// Links holds the link IDs of the level above: a channel's soundfield, or
	// a soundfield's groups.
	Links []uuid.UUID
}

// NewLabel returns a label that says what the entry means and nothing more.
func NewLabel(e Entry) Label {
	return Label{Level: e.Level, ID: e.ID, TagSymbol: e.Tag, TagName: e.Name, Items: Items{}}
}

// Entry returns the label's meaning, if the dictionary has it at this level.
func (l *Label) Entry() (Entry, bool) {
	if e, ok := Lookup(l.ID); ok && e.Level == l.Level {
		return e, true
	}
	return Entry{}, false
}

// Symbol returns the dictionary's symbol, or "" for an unknown label.
func (l *Label) Symbol() string {
	e, _ := l.Entry()
	return e.Symbol
}

// Role returns where a channel with this label may be sent.
func (l *Label) Role() Role {
	e, _ := l.Entry()
	return e.Role
}

// Tag returns the dictionary's tag symbol. An unknown label shows as such,
// whatever its own tag symbol claims.
func (l *Label) Tag() string {
	if e, ok := l.Entry(); ok {
		return e.Tag
	}
	return l.unknown(l.TagSymbol)
}

// Name is like Tag, for the tag name.
func (l *Label) Name() string {
	if e, ok := l.Entry(); ok {
		return e.Name
	}
	return l.unknown(cmp.Or(l.TagName, l.TagSymbol))
}

func (l *Label) unknown(claim string) string {
	if claim == "" {
		return "unknown " + l.Level.String() + " " + l.ID.String()
	}
	return "unknown " + l.Level.String() + ` "` + claim + `"`
}

// HasTagSymbol reports whether the label's own tag symbol is the given one,
// compared as loosely as [Find] does.
func (l *Label) HasTagSymbol(symbol string) bool {
	own, other, prefix := fold(l.TagSymbol), fold(symbol), l.Level.Prefix()
	return own != "" && (own == other || own == prefix+other || prefix+own == other)
}
