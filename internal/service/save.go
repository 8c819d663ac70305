package service

import (
	"crypto/sha256"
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

func digest(data []byte) string { return fmt.Sprintf("%.16x", sha256.Sum256(data)) }

func playlistDigest(p config.Player) string {
	data, _ := json.Marshal(p.Playlist) // items always marshal
	return digest(data)
}

func outputDigest(o config.Output) string {
	return digest(fmt.Append(adjustable(o), o.Routing.Downmix, o.Routing.Partial))
}

// adjustable returns, as a request, what an operator can change of an output.
func adjustable(o config.Output) json.RawMessage {
	settings := struct {
		Layout string   `json:"layout,omitempty"`
		Lang   []string `json:"lang"`
		Gain   float64  `json:"gain"`
		Mute   bool     `json:"mute"`
		Delay  string   `json:"delay"`
	}{Lang: append([]string{}, o.Routing.Languages...), Gain: o.Trim.Gain, Mute: o.Trim.Mute, Delay: o.Trim.Delay.String()}
	if !o.Layout.IsZero() {
		settings.Layout = o.Layout.String()
	}
	data, _ := json.Marshal(settings) // a gain is always a number
	return data
}

func (p *Player) snapshot() *state.Player {
	p.mu.Lock()
	defer p.mu.Unlock()
	setting, d, status := p.setting.Load(), p.deck.Load(), p.transport.Status(0)
	s := &state.Player{
		Version: state.Version, Configured: playlistDigest(*setting), SampleRate: d.SampleRate,
		Anchor: p.transport.Anchor(), Lang: d.Language, Playlist: []state.Item{},
	}
	if status.Loop != setting.Loop {
		s.Loop = &status.Loop
	}
	for i, o := range d.Outputs {
		s.Outputs = append(s.Outputs, state.Output{Name: o.Name, Configured: outputDigest(setting.Outputs[i]), Settings: adjustable(o)})
	}
	for _, item := range status.List {
		data, _ := json.Marshal(item.Setting)
		s.Playlist = append(s.Playlist, state.Item{ID: item.ID, Item: data})
	}
	return s
}

func (p *Player) folder() state.Folder {
	if p.setting.Load().WritesFile() || p.keepOff {
		return ""
	}
	return state.Folder(p.service.Config().State)
}

func (p *Player) save() {
	p.saving.Lock()
	defer p.saving.Unlock()
	if folder := p.folder(); folder != "" {
		p.alarms.set("state_not_saved", message(folder.Save(p.name, p.snapshot())))
	}
}

// restore returns a deck, its playlist and its anchor, as they were saved. With
// nothing saved that can be used, they are as the configuration has them.
func (p *Player) restore(d *deck.Deck, saved *state.Player) (*deck.Deck, []transport.Item, *transport.Anchor) {
	var err error
	if folder := p.folder(); saved == nil && folder != "" {
		saved, err = folder.Load(p.name)
	}
	switch {
	case err != nil || saved == nil:
	case saved.Configured != playlistDigest(*p.setting.Load()):
		p.setAside("superseded", slog.LevelInfo, "the configured playlist has changed, and replaces the saved one")
	default:
		restored, list, fault := p.unpack(d, saved)
		if err = fault; err == nil {
			saved.Anchor.Offset = saved.Anchor.Offset * int64(d.SampleRate) / int64(saved.SampleRate)
			return restored, list, &saved.Anchor
		}
	}
	if err != nil {
		p.setAside("damaged", slog.LevelError, "the saved state is damaged: "+err.Error())
	}
	return d, p.relist(nil, d.Entries), nil
}

func (p *Player) setAside(reason string, level slog.Level, why string) {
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

func (p *Player) unpack(configured *deck.Deck, saved *state.Player) (d *deck.Deck, list []transport.Item, _ error) {
	d = configured.Clone()
	if d.Language = saved.Lang; saved.Loop != nil {
		d.Loop = *saved.Loop
	}
	request := config.Request{Layouts: p.service.Config().Layouts}
	for i, o := range p.setting.Load().Outputs {
		n := slices.IndexFunc(saved.Outputs, func(s state.Output) bool { return s.Name == o.Name && s.Configured == outputDigest(o) })
		if n < 0 {
			continue
		}
		request.JSON = saved.Outputs[n].Settings
		change, err := request.Change(OutputKeys...)
		if err != nil {
			return nil, nil, fmt.Errorf("output %s: %w", o.Name, err)
		}
		adjust(&d.Outputs[i], change)
	}
	for _, item := range saved.Playlist {
		request.JSON = item.Item
		settings, err := request.Items(config.Options{})
		if len(settings) != 1 || err != nil {
			return nil, nil, errors.Join(fmt.Errorf("item %d cannot be read", item.ID), err)
		}
		d.Entries, p.lastID = append(d.Entries, d.Cue(settings[0])), max(p.lastID, item.ID)
		list = append(list, transport.Item{ID: item.ID, Entry: d.Entries[len(d.Entries)-1]})
	}
	return d, list, nil
}
