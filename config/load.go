package config

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/viper"

	"mxfgateway/internal/text"
	"mxfgateway/routing"
)

const maxFileBytes = 4 << 20

// Load reads a configuration file in YAML, TOML or JSON. The error names every
// key that is wrong, each on a line of its own.
func Load(path string) (*Config, error) {
	data, err := text.ReadFile(path, maxFileBytes)
	var c *Config
	if err == nil {
		c, err = parse(data, path)
	}
	if err != nil {
		return nil, errors.New(path + ": " + strings.ReplaceAll(err.Error(), "\n", "\n"+path+": "))
	}
	return c, nil
}

func parse(data []byte, path string) (*Config, error) {
	data, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	// Layouts have dots in their names, so viper must not split keys there.
	v := viper.NewWithOptions(viper.WithDecoderRegistry(syntaxOf(path, data)), viper.KeyDelimiter("\x00"))
	v.SetConfigType("yaml") // any type will do: the registry has one decoder
	if err := v.ReadConfig(bytes.NewReader(data)); err != nil {
		return nil, errors.Unwrap(err)
	}
	c := &Config{Layouts: routing.Layouts{}}
	root := value{raw: v.AllSettings(), scope: &scope{dir: filepath.Dir(path), layouts: c.Layouts}}
	if err := root.fields(c.fields()...); err != nil {
		return nil, err
	}
	return c, c.check()
}

func syntaxOf(path string, data []byte) syntax {
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".toml", extension != ".yaml" && extension != ".yml" && bytes.Contains(bytes.ToLower(data), []byte("[[players]]")):
		return parseTOML
	case extension == ".json":
		return parseJSON
	}
	return parseYAML
}

func (c *Config) fields() []field {
	return []field{
		bind("control", &c.Control, value.control),
		{"ptp", func(v value) error { return v.fields(clockFields(&c.PTP, "")...) }},
		{"layouts", value.defineLayouts},
		bind("players", &c.Players, each(value.player)),
	}
}

func (v value) defineLayouts() error {
	table, err := v.table()
	for _, name := range slices.Sorted(maps.Keys(table)) {
		layout := v.child(name, table[name])
		notation, fault := layout.joined()
		if fault == nil {
			fault = layout.wrap(v.layouts.Define(name, notation))
		}
		err = errors.Join(err, fault)
	}
	return err
}

func (v value) control() (*Control, error) {
	c := &Control{}
	err := v.fields(bind("listen", &c.Listen, parsed(parseListen)))
	switch {
	case err != nil:
	case !c.Listen.IsValid():
		c.Listen, err = parseListen("localhost")
	case !c.Listen.Addr().IsLoopback():
		err = v.child("listen", nil).errorf("%s is not a loopback address", c.Listen.Addr())
	}
	return c, err
}

// check names what is unnamed, and finds what two places both claim.
func (c *Config) check() (err error) {
	claims := map[string]string{}
	claim := func(kind, what, by string) {
		if other, taken := claims[kind+"\x00"+what]; taken && what != "" {
			err = errors.Join(err, fmt.Errorf("%s: %q is also used by %s", by, what, other))
		}
		claims[kind+"\x00"+what] = by
	}
	for i := range c.Players {
		p, key := &c.Players[i], fmt.Sprintf("players[%d]", i)
		if p.Name == "" {
			p.Name = fmt.Sprint("player-", i+1)
		}
		claim("player", strings.ToLower(p.Name), key+".name")
		for j := range p.Outputs {
			o, key := &p.Outputs[j], fmt.Sprintf("%s.outputs[%d]", key, j)
			if o.Name == "" {
				o.Name = fmt.Sprint("output-", j+1)
			}
			claim("output of "+p.Name, strings.ToLower(o.Name), key+".name")
			if len(o.Stream.Legs) == 0 {
				claim("on ", o.To.String(), key+".to")
			}
			for n, leg := range o.Stream.Legs {
				claim("on "+leg.Interface, Destination{Address: leg.Address}.String(), key+[]string{".to", ".secondary"}[n])
			}
			claim("on ", o.SDP, key+".sdp")
		}
	}
	return err
}
