package driver

import (
	"errors"
	"fmt"

	"mxfgateway/playout"
)

// preferred lists the encodings, the most faithful first.
var preferred = []playout.Encoding{playout.S32LE, playout.S24LE, playout.F32LE, playout.S16LE}

// An opener tries one format on one device.
type opener func(playout.Format) (attempt, error)

// probe returns what the device makes of a format.
func (open opener) probe(f playout.Format) (playout.Format, error) {
	a, err := open(f)
	if err == nil {
		a.device.Uninit()
	}
	return a.native, err
}

// widest returns the device's best encoding, with all the channels that it has
// in it, at the rate nearest to the given one.
func (open opener) widest(rate int) (native playout.Format, err error) {
	for _, encoding := range preferred {
		if native, err = open.probe(playout.Format{Rate: rate, Channels: maxChannels, Encoding: encoding}); err != nil || native.Encoding == encoding {
			return native, err
		}
	}
	return native, errors.New("the device takes no samples of 16, 24 or 32 bits")
}

// negotiate returns the device's own format that is nearest to holding c.
func (open opener) negotiate(c Config) (playout.Format, error) {
	widest, err := open.widest(c.Rate)
	if err != nil {
		return widest, err
	}
	// A device may have only some counts of channels, and gives the nearest.
	for want := c.Channels; want < widest.Channels; want++ {
		native, err := open.probe(playout.Format{Rate: c.Rate, Channels: want, Encoding: widest.Encoding})
		if err != nil || native.Channels >= c.Channels {
			return native, err
		}
	}
	return widest, nil
}

// check returns an error unless c can reach a format unchanged.
func (c Config) check(native playout.Format) error {
	switch {
	case native.Channels < c.Channels:
		return fmt.Errorf("%d outputs are needed but the device has %d, and they would be mixed together", c.Channels, native.Channels)
	case native.Rate != c.Rate:
		return fmt.Errorf("the device runs at %d Hz and the programme at %d Hz, so it would be resampled; to have the gateway do that, use --resample with --sample-rate %[1]d", native.Rate, c.Rate)
	case native.Encoding.Bits() < min(c.Bits, 24):
		return fmt.Errorf("the device takes only %d bits, so the programme's %d bits would be cut", native.Encoding.Bits(), c.Bits)
	}
	return nil
}
