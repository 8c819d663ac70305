package service

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"mxfgateway/config"
	"mxfgateway/internal/deck"
	"mxfgateway/internal/events"
	"mxfgateway/internal/state"
	"mxfgateway/internal/transport"
	"mxfgateway/routing"
)

// Reload reads the configuration file again. A bad one changes nothing.
func (s *Service) Reload() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errors.New("the service is stopping")
	}
	c, err := config.Load(s.path)
	if err == nil {
		err = needsRestart(s.Config(), c)
	}
	if err == nil {
		err = prepareFolders(c)
	}
	if err == nil {
		err = s.apply(c)
	}
	if err != nil {
		s.alarms.set("reload_refused", "reload: "+err.Error())
		return err
	}
	s.alarms.set("reload_refused", "")
	s.reloads.Add(1)
	s.Events.Tell(events.Event{Kind: "reload", Message: "reloaded"})
	return nil
}

func needsRestart(old, c *config.Config) error {
	listener := func(c *config.Config) (l config.Control) {
		if c.Control != nil {
			l = *c.Control
			l.Token = ""
		}
		return l
	}
	switch {
	case old.PTP != c.PTP:
		return errors.New("ptp: a change needs a restart")
	case listener(old) != listener(c):
		return errors.New("control: a change of anything but the token needs a restart")
	}
	return nil
}

// A step is what becomes of one player of a new configuration.
type step struct {
	setting config.Player
	deck    *deck.Deck
	running *Player // that stays on air
	changed bool
	carried *state.Player // from one that had to stop
}

// apply finds every fault that it can before it touches a player.
func (s *Service) apply(c *config.Config) error {
	steps, leaving, err := s.plan(c)
	if err != nil {
		return err
	}
	s.config.Store(c)
	for i := range steps {
		if old, _ := s.Player(steps[i].setting.Name); old != nil && steps[i].running == nil && !steps[i].setting.WritesFile() {
			steps[i].carried = old.snapshot()
		}
	}
	err = each(leaving, func(_ int, p *Player) error { return blame(p.name, p.close()) })
	players := make([]*Player, len(steps))
	err = errors.Join(err, each(steps, func(i int, st step) (err error) {
		switch players[i] = st.running; {
		case st.running == nil:
			players[i], err = s.startPlayer(st.setting, st.deck, st.carried)
		case st.changed:
			err = st.running.reconfigure(st.setting, st.deck)
		}
		return blame(st.setting.Name, err)
	}))
	s.players.Store(new(slices.DeleteFunc(players, func(p *Player) bool { return p == nil })))
	return err
}

func (s *Service) plan(c *config.Config) (steps []step, leaving []*Player, _ error) {
	if c.Players == nil {
		return nil, nil, errNoPlayers
	}
	steps, decks := make([]step, len(c.Players)), make([]*deck.Deck, len(c.Players))
	err := each(c.Players, func(i int, setting config.Player) error {
		old, _ := s.Player(setting.Name)
		if old != nil && reflect.DeepEqual(*old.setting.Load(), setting) {
			steps[i], decks[i] = step{setting: setting, running: old}, old.deck.Load()
			return nil
		}
		loaded, err := load([]config.Player{setting})
		if steps[i], decks[i] = (step{setting: setting, deck: loaded[0], changed: true}), loaded[0]; err == nil && old != nil && old.canBecome(loaded[0]) {
			steps[i].running = old
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	freed := map[config.Destination]int{}
	for _, p := range s.Players() {
		if !slices.ContainsFunc(steps, func(st step) bool { return st.running == p }) {
			leaving = append(leaving, p)
			for _, o := range p.deck.Load().Outputs {
				freed[o.To]++
			}
		}
	}
	return steps, leaving, s.plant.Plan(decks, freed)
}

// canBecome reports whether the player can take up a deck with its outputs open.
func (p *Player) canBecome(d *deck.Deck) bool {
	old := p.deck.Load()
	if d.Name != old.Name || d.SampleRate != old.SampleRate || len(d.Outputs) != len(old.Outputs) || d.WritesFile() {
		return false
	}
	fixed := func(o config.Output) config.Output {
		o.Layout, o.Routing, o.Trim = routing.Layout{}, routing.Options{}, config.Trim{}
		return o
	}
	for i, o := range d.Outputs {
		if d.Width(i) != old.Width(i) || o.Trim.Delay > p.outputs.List[i].MaxDelay || !reflect.DeepEqual(fixed(o), fixed(old.Outputs[i])) {
			return false
		}
	}
	return true
}

// reconfigure takes up what has changed in the file. What has not stays as the
// operator left it. The item on air plays on, with its old maps if it must.
func (p *Player) reconfigure(setting config.Player, d *deck.Deck) error {
	was := p.setting.Load()
	relisted := playlistDigest(*was) != playlistDigest(setting)
	asConfigured := func(item transport.Item, configured config.Item) bool { return item.Setting.Equal(configured) }
	if relisted && !slices.EqualFunc(p.transport.Status(0).List, was.Playlist, asConfigured) {
		p.supersede()
	}
	return p.command("", func() error {
		current, reroute := p.deck.Load(), false
		if !relisted {
			d.Language = current.Language
		}
		for i := range d.Outputs {
			if layout := d.Outputs[i].Layout; outputDigest(was.Outputs[i]) == outputDigest(setting.Outputs[i]) {
				if d.Outputs[i] = current.Outputs[i]; relisted && setting.Outputs[i].Layout.IsZero() {
					d.Outputs[i].Layout = layout // which follows from the new list
				}
			}
			if d.Outputs[i].Trim != current.Outputs[i].Trim {
				p.transport.Trim(i, d.Outputs[i].Trim)
			}
			reroute = reroute || !reflect.DeepEqual(d.Outputs[i].Layout, current.Outputs[i].Layout) || !reflect.DeepEqual(d.Outputs[i].Routing, current.Outputs[i].Routing)
		}
		p.setting.Store(&setting)
		return p.edit(d, func(e *transport.Edit, _ int) error {
			if e.StopOnError = setting.StopOnError; was.Loop != setting.Loop {
				e.Loop = setting.Loop
			}
			if relisted {
				e.List = p.relist(e.List, d.Entries)
			}
			e.Open, e.Autostart = relisted || setting.Autostart && !was.Autostart, setting.Autostart
			if reroute {
				e.Rerouted = func(old *deck.Entry) *deck.Entry { return p.rerouteIfItFits(d, old) }
			}
			return nil
		})
	})
}

func (p *Player) rerouteIfItFits(d *deck.Deck, old *deck.Entry) *deck.Entry {
	routed := d.Route(old)
	if routed.Err != nil {
		p.warn(fmt.Sprintf("the item on air keeps its maps: %v", routed.Err))
		return old
	}
	return routed
}
