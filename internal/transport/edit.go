package transport

import (
	"fmt"
	"slices"

	"mxfgateway/internal/deck"
)

// An Edit is a playlist and the way in which it is played.
type Edit struct {
	List              []Item
	Loop, StopOnError bool
	// Rerouted, if set, gives the entry on air new maps, to which it fades.
	Rerouted func(*deck.Entry) *deck.Entry
	// Open is for a list from the configuration. A player that is idle, but not by
	// the operator's hand, takes it up as it would at its start. One whose item has
	// left it does not go back to what it has passed.
	Open, Autostart bool
}

// Edit changes the playlist. What is on air plays on, even if it has left the list.
func (t *Transport) Edit(change func(e *Edit, onAir int) error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := t.soonest()
	e, onAir := Edit{List: slices.Clone(t.list), Loop: t.loop, StopOnError: t.stopOnError}, 0
	if now.state == Playing || now.state == Paused {
		onAir = now.item.ID
	}
	if err := change(&e, onAir); err != nil {
		return err
	}
	_, from := t.at(now.start) // all before the end of this phase stays as it is
	if e.Rerouted != nil && onAir != 0 {
		entry := e.Rerouted(now.item.Entry)
		if entry.Err != nil {
			return fmt.Errorf("the item on air could not go on: %w", entry.Err)
		}
		if entry.Opened == now.item.Opened { // the old maps say nothing of another file
			now.outgoing = now.item.Sequence
			t.blend.ramp(now.start, t.ramp, 0, 1)
		}
		now.item.Entry, from = entry, now.start
	}
	if i := t.index(onAir); i >= 0 {
		t.passed = nil
		for n := 0; e.Open && n < i; n++ {
			t.passed = append(t.passed, t.list[n].ID)
		}
	}
	t.list, t.loop, t.stopOnError = e.List, e.Loop, e.StopOnError
	if at := t.timeOf(now.start); at.After(now.kept) {
		now.kept = at // a time that has passed cuts nothing off
	}
	if onAir == 0 && now.state != LineUp {
		now, from = t.refit(now, e), now.start
	}
	if t.push(now); now.outgoing != nil {
		t.settled += t.ramp
	}
	end, _ := t.end(now)
	t.player.Revise(min(from, end))
	return nil
}

// refit makes a silent phase agree with an edited list.
func (t *Transport) refit(now phase, e Edit) phase {
	i := t.index(now.item.ID)
	switch {
	case e.Open && !now.held && (now.state == Stopped || now.state == Waiting):
		return t.catchUp(t.opening(now.start, e.Autostart), now.start).from(now.start)
	case i >= 0:
		now.item = t.list[i]
		now.offset = min(now.offset, now.item.Sequence.Frames())
	case t.scheduled(now.kept) >= 0 && now.state != Cued && !now.held:
		now = phase{start: now.start, state: Waiting, item: t.list[t.scheduled(now.kept)], kept: now.kept}
	default:
		now = phase{start: now.start, state: Stopped, kept: now.kept, held: now.held}
	}
	return now
}

// Refresh replaces an item's entry with one that was cued later. What the
// player has already read is left as it is.
func (t *Transport) Refresh(old Item, entry *deck.Entry) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if i := slices.Index(t.list, old); i >= 0 {
		t.list = slices.Clone(t.list)
		t.list[i].Entry = entry
	}
}
