package service

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"mxfgateway/config"
	"mxfgateway/internal/state"
)

func digest(data []byte) string { return fmt.Sprintf("%.16x", sha256.Sum256(data)) }

func playlistDigest(p config.Player) string {
	data, _ := json.Marshal(p.Playlist) // items always marshal
	return digest(data)
}

func itemJSON(item config.Item) json.RawMessage {
	data, _ := json.Marshal(item) // items always marshal
	return data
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
		s.Playlist = append(s.Playlist, state.Item{ID: item.ID, Item: itemJSON(item.Setting)})
	}
	if unlisted := s.Anchor.Unlisted; unlisted.Entry != nil {
		s.Unlisted = itemJSON(unlisted.Setting)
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
