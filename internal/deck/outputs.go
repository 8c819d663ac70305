package deck

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"mxfgateway/aes67"
	"mxfgateway/driver"
	"mxfgateway/internal/atomicfile"
	"mxfgateway/internal/text"
	"mxfgateway/internal/wav"
	"mxfgateway/playout"
	"mxfgateway/routing"
)

// A Network is the one pacer that all decks share. It starts when first needed.
type Network struct {
	Clock   aes67.ClockConfig
	OnClock func(aes67.ClockStatus)

	once  sync.Once
	pacer *aes67.Pacer
	err   error
}

func (n *Network) get() (*aes67.Pacer, error) {
	n.once.Do(func() { n.pacer, n.err = aes67.NewPacer(n.Clock, n.OnClock) })
	return n.pacer, n.err
}

// Close stops the pacer.
func (n *Network) Close() error {
	if n.once.Do(func() {}); n.pacer == nil {
		return nil
	}
	return n.pacer.Close()
}

// format returns what a file or a stream takes. A device decides for itself.
func (d *Deck) format(output int) playout.Format {
	f := playout.Format{Rate: d.Rate, Channels: d.widths[output], Encoding: playout.S24LE}
	if o := d.Outputs[output]; o.To.Address.IsValid() {
		f.Encoding = cmp.Or(o.Stream.Format.Encoding, playout.S24BE)
	}
	return f
}

func (d *Deck) stream(output int) aes67.Config {
	o := d.Outputs[output]
	c := o.Stream
	c.Name, c.Format.Rate, c.Format.Channels = cmp.Or(c.Name, strings.TrimSpace(d.Name+" "+o.Name)), d.Rate, d.widths[output]
	// The SDP outlives each item, so it says only what is true of them all.
	describe := func(m *routing.Map) {
		c.ChannelOrder, c.ChannelNames = aes67.ChannelOrder(m), aes67.ChannelNames(m)
	}
	for i, clip := range d.Clips() {
		order, names := c.ChannelOrder, c.ChannelNames
		if describe(clip.Maps[output]); i > 0 && (order != c.ChannelOrder || !slices.Equal(names, c.ChannelNames)) {
			c.ChannelNames = nil
			break
		}
	}
	if len(c.ChannelNames) != c.Format.Channels {
		if c.ChannelOrder, c.ChannelNames = "", nil; o.Layout.Width() > 0 {
			describe(o.Layout.Empty())
		}
	}
	return c
}

// Check returns an error if an output is sure to be refused.
func (d *Deck) Check() (err error) {
	for i, o := range d.Outputs {
		if !o.To.Address.IsValid() {
			continue
		}
		if fault := errors.Join(d.stream(i).Check(), checkSDP(o.SDP)); fault != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", o.Name, fault))
		}
	}
	return err
}

// checkSDP keeps a slip such as "--sdp feature.mxf" from destroying a file.
func checkSDP(path string) error {
	if path == "" {
		return nil
	}
	old, err := text.ReadFile(path, 1<<16)
	if errors.Is(err, fs.ErrNotExist) || err == nil && (len(old) == 0 || bytes.HasPrefix(old, []byte("v=0"))) {
		return nil
	}
	return fmt.Errorf("%s exists and is not an SDP file, so it will not be replaced", path)
}

// Outputs are a deck's destinations, open.
type Outputs struct {
	List     []playout.Output
	Warnings []string

	files   []*wav.File
	closers []io.Closer
}

// Open opens every destination, and writes the SDP files.
func (d *Deck) Open(network *Network) (*Outputs, error) {
	if err := d.Check(); err != nil {
		return nil, err
	}
	all := &Outputs{}
	for i, o := range d.Outputs {
		if err := all.open(d, i, network); err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w", o.Name, err), all.Close())
		}
	}
	return all, nil
}

func (all *Outputs) open(d *Deck, output int, network *Network) error {
	o := d.Outputs[output]
	opened := playout.Output{Name: o.Name, Format: d.format(output)}
	switch {
	case o.To.File != "":
		file, err := wav.Create(o.To.File, d.Rate, opened.Format.Channels)
		if err != nil {
			return err
		}
		opened.File, all.files, all.closers = file, append(all.files, file), append(all.closers, file)
	case o.To.Backend != "":
		device, err := driver.Open(driver.Config{
			Backend: o.To.Backend, Device: o.To.Device, Rate: d.Rate, Channels: opened.Format.Channels, Bits: d.bits,
		})
		if err != nil {
			return err
		}
		opened.Live, opened.Format, all.closers = device, device.Format(), append(all.closers, device)
		if all.warn(device.Priority()); d.bits > opened.Format.Encoding.Bits() {
			all.warn(fmt.Errorf("%s keeps the top %d of %d bits", o.Name, opened.Format.Encoding.Bits(), d.bits))
		}
	default:
		stream, err := all.openStream(d.stream(output), o.SDP, network)
		if err != nil {
			return err
		}
		opened.Live, opened.Format = stream, stream.Format()
	}
	all.List = append(all.List, opened)
	return nil
}

func (all *Outputs) openStream(c aes67.Config, sdp string, network *Network) (*aes67.Stream, error) {
	pacer, err := network.get()
	if err != nil {
		return nil, err
	}
	if sdp != "" {
		c.OnSDP = func(description []byte) { _ = atomicfile.Write(sdp, description) }
	}
	stream, err := pacer.Open(c)
	if err != nil {
		return nil, err
	}
	all.closers = append(all.closers, stream)
	if all.warn(pacer.Priority()); pacer.Clock().UnsetTAI && !c.Legs[0].Address.Addr().IsLoopback() {
		all.warn(errors.New("there is no ptp4l, and the kernel's TAI offset is not set: timestamps are 37 s behind PTP time"))
	}
	if sdp != "" {
		if err := atomicfile.Write(sdp, stream.SDP()); err != nil {
			return nil, fmt.Errorf("%s: %w", sdp, err)
		}
	}
	return stream, nil
}

func (all *Outputs) warn(err error) {
	if err != nil && !slices.Contains(all.Warnings, err.Error()) {
		all.Warnings = append(all.Warnings, err.Error())
	}
}

// Commit puts the finished files in place.
func (all *Outputs) Commit() (err error) {
	for _, f := range all.files {
		err = errors.Join(err, f.Commit())
	}
	all.files = nil
	return err
}

// Close closes every destination. A file that was not committed is discarded.
func (all *Outputs) Close() (err error) {
	for _, c := range all.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}
