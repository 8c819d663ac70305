// Package service runs the players of a configuration.
package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"sync"

	"mxfgateway/config"
	"mxfgateway/internal/deck"
	"mxfgateway/playout"
)

// Check cues and routes every item, without touching an output. It returns the
// warnings, and an error for all that would be refused or skipped.
func Check(c *config.Config) (warnings []string, err error) {
	if len(c.Players) == 0 {
		return nil, errors.New("players: the configuration has none")
	}
	for _, p := range c.Players {
		d, fault := deck.Load(p)
		faults := []error{fault}
		if fault == nil {
			faults[0] = d.Check()
			for _, e := range d.Entries {
				faults, warnings = append(faults, e.Err), append(warnings, e.Warnings...)
			}
		}
		for _, fault := range faults {
			if fault != nil {
				err = errors.Join(err, fmt.Errorf("player %s: %w", p.Name, fault))
			}
		}
	}
	return warnings, err
}

// Run opens every player's outputs, and plays until ctx ends.
func Run(ctx context.Context, c *config.Config, log *slog.Logger) (err error) {
	if len(c.Players) == 0 {
		return errors.New("players: the configuration has none")
	}
	network := deck.Network{Clock: c.PTP}
	defer network.Close()
	var runs []func()
	for _, p := range c.Players {
		log := log.With("player", p.Name)
		d, err := deck.Load(p)
		if err != nil {
			return fmt.Errorf("player %s: %w", p.Name, err)
		}
		outputs, err := d.Open(&network)
		if err != nil {
			return fmt.Errorf("player %s: %w", p.Name, err)
		}
		defer outputs.Close()
		runs = append(runs, func() { play(ctx, p, d, outputs, log) })
	}
	var wg sync.WaitGroup
	for _, run := range runs {
		wg.Go(run)
	}
	log.Info("ready", "players", len(runs))
	<-ctx.Done()
	wg.Wait()
	log.Info("stopped")
	return nil
}

func play(ctx context.Context, p config.Player, d *deck.Deck, outputs *deck.Outputs, log *slog.Logger) {
	warnings := outputs.Warnings
	for _, e := range d.Entries {
		if warnings = append(warnings, e.Warnings...); e.Err != nil {
			log.Error("item skipped", "error", e.Err)
		}
	}
	for _, w := range warnings {
		log.Warn(w)
	}
	t := timeline{Sequence: playout.NewSequence(), loop: p.Loop}
	if t.ends = slices.ContainsFunc(p.Outputs, func(o config.Output) bool { return o.To.File != "" }); p.Autostart {
		t.Sequence = playout.NewSequence(d.Clips()...)
	}
	player, err := playout.NewPlayer(playout.Config{Timeline: t, Outputs: outputs.List, OnAlarm: func(a playout.Alarm) {
		log.Warn(a.Message, "fault", a.Fault, "output", a.Output, "cleared", a.Cleared)
	}})
	if err == nil {
		err = player.Run(ctx)
	}
	if err == nil && t.Frames() > 0 {
		err = outputs.Commit()
		log.Info("finished")
	}
	if err != nil && ctx.Err() == nil {
		log.Error("player stopped", "error", err)
	}
}

// A timeline is a playlist, over and over or followed by silence.
type timeline struct {
	*playout.Sequence
	loop, ends bool
}

func (t timeline) At(frame int64) playout.Span {
	if t.loop && t.Frames() > 0 {
		frame %= t.Frames()
	}
	if frame >= t.Frames() && !t.ends {
		return playout.Span{Frames: math.MaxInt32}
	}
	return t.Sequence.At(frame)
}
