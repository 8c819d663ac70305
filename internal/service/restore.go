package service

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"slices"

	"mxfgateway/config"
	"mxfgateway/internal/deck"
	"mxfgateway/internal/events"
	"mxfgateway/internal/state"
	"mxfgateway/internal/transport"
)

// restore returns a deck, its playlist and its anchor, as they were saved. With
// nothing saved that can be used, they are as the configuration has them.
func (p *Player) restore(configured *deck.Deck, saved *state.Player) (d *deck.Deck, list []transport.Item, anchor *transport.Anchor) {
	var err error
	if folder := p.folder(); saved == nil && folder != "" {
		saved, err = folder.Load(p.name)
	}
	if saved != nil {
		if d, err = p.unpackOutputs(configured, saved); err == nil {
			list, anchor, err = p.unpackPlaylist(d, configured.Entries, saved)
		}
	}
	if err != nil {
		p.setAside("damaged", slog.LevelError, "the saved state is damaged: "+err.Error())
	}
	if err != nil || saved == nil {
		return configured, p.relist(nil, configured.Entries), nil
	}
	return d, list, anchor
}

func (p *Player) unpackOutputs(configured *deck.Deck, saved *state.Player) (*deck.Deck, error) {
	d := configured.Clone()
	if saved.Loop != nil {
		d.Loop = *saved.Loop
	}
	for i, o := range p.setting.Load().Outputs {
		n := slices.IndexFunc(saved.Outputs, func(s state.Output) bool { return s.Name == o.Name && s.Configured == outputDigest(o) })
		if n < 0 {
			continue
		}
		change, err := p.request(saved.Outputs[n].Settings).Change(OutputKeys...)
		if err != nil {
			return nil, fmt.Errorf("output %s: %w", o.Name, err)
		}
		if o.Layout.IsZero() && p.superseded(saved) || change.Layout != nil && change.Layout.Width() > d.Width(i) {
			change.Layout = nil // it followed from sources that have changed
		}
		adjust(&d.Outputs[i], change)
	}
	return d, nil
}

func (p *Player) superseded(saved *state.Player) bool {
	return saved.Configured != playlistDigest(*p.setting.Load())
}

// unpackPlaylist gives a deck the saved entries, or if they are superseded the
// configured ones.
func (p *Player) unpackPlaylist(d *deck.Deck, configured []*deck.Entry, saved *state.Player) (list []transport.Item, _ *transport.Anchor, _ error) {
	if p.superseded(saved) {
		p.supersede()
		for _, e := range configured {
			d.Entries = append(d.Entries, d.Route(e))
		}
		return p.relist(nil, d.Entries), nil, nil
	}
	d.Language = saved.Lang
	anchor := saved.Anchor
	anchor.Offset = anchor.Offset * int64(d.SampleRate) / int64(saved.SampleRate)
	for _, s := range saved.Playlist {
		item, err := p.unpackItem(d, s)
		if err != nil {
			return nil, nil, err
		}
		list, d.Entries = append(list, item), append(d.Entries, item.Entry)
	}
	var err error
	if saved.Unlisted != nil {
		anchor.Unlisted, err = p.unpackItem(d, state.Item{ID: anchor.Item, Item: saved.Unlisted})
	}
	return list, &anchor, err
}

func (p *Player) unpackItem(d *deck.Deck, saved state.Item) (transport.Item, error) {
	settings, err := p.request(saved.Item).Items(config.Options{})
	if len(settings) != 1 || err != nil {
		return transport.Item{}, errors.Join(fmt.Errorf("item %d cannot be read", saved.ID), err)
	}
	p.lastID = max(p.lastID, saved.ID)
	return transport.Item{ID: saved.ID, Entry: d.Cue(settings[0])}, nil
}

func (p *Player) request(saved json.RawMessage) config.Request {
	return config.Request{JSON: saved, Layouts: p.service.Config().Layouts}
}

func (p *Player) supersede() {
	p.setAside("superseded", slog.LevelInfo, "the configured playlist has changed, and replaces the saved one")
}

func (p *Player) setAside(reason string, level slog.Level, why string) {
	p.saving.Lock()
	defer p.saving.Unlock()
	if folder := p.folder(); folder != "" {
		name, err := folder.SetAside(p.name, reason)
		if p.keepOff = err != nil && !errors.Is(err, fs.ErrNotExist); p.keepOff {
			p.alarms.set("state_not_saved", fmt.Sprintf("%s. It cannot be set aside, so nothing is saved: %v", why, err))
			return
		}
		why += "; it is kept as " + name
	}
	p.tell(events.Event{Level: level, Kind: "state_" + reason, Message: why})
}
