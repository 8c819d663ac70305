package mca

import (
	"fmt"
	"strings"
)

// An Assignment is the meaning of a sound descriptor's ChannelAssignment.
type Assignment struct {
	Name string
	// Channels holds the symbols that the label fixes, in file order, with "-"
	// for an unused channel. It is empty if the label fixes none.
	Channels []string
	// Cinema is set for the labels of ST 429-2.
	Cinema bool
	// LabelledOnly says that a channel without an MCA label is to be ignored
	// (ST 429-2, A.2.2).
	LabelledOnly bool
	// DefaultLayoutA says that the first track is the stereo main programme and
	// the second the 5.1 (AS-11, Default Audio Layout 'A').
	DefaultLayoutA bool
}

var assignments = map[ID]Assignment{
	assigned(0x04020210_03010100): configuration(1, "L R C LFE Ls Rs HI VIN"),
	assigned(0x04020210_03010200): configuration(2, "L R C LFE Ls Rs Cs - HI VIN"),
	assigned(0x04020210_03010300): configuration(3, "L R C LFE Ls Rs Lc Rc HI VIN"),
	assigned(0x04020210_03010400): configuration(4, ""),
	assigned(0x04020210_03010500): configuration(5, "L R C LFE Lss Rss Lrs Rrs HI VIN"),
	assigned(0x04020210_03020000): {Name: "ST 429-2 MCA labels", Cinema: true, LabelledOnly: true},
	assigned(0x04020210_04010000): {Name: "ST 2067-2 MCA labels"},
	assigned(0x04020210_05010000): {Name: "ST 2131 ADM labels"},
	assigned(0x0d010801_02010000): {Name: "AS-11 audio layout mode 0"},
	assigned(0x0d010801_02020000): {Name: "AS-11 audio layout mode 1", DefaultLayoutA: true},
	assigned(0x0d010801_02030000): {Name: "AS-11 audio layout mode 2", DefaultLayoutA: true},
	assigned(0x0e160101_01010101): {Name: "D-BOX configuration D1"},
	assigned(0x0e160101_01010102): {Name: "D-BOX configuration D2"},
	assigned(0x0e160101_01010103): {Name: "D-BOX configuration D3"},
	assigned(0x0e160101_01010105): {Name: "D-BOX configuration D5"},
	assigned(0x04020210_02010000): {Name: "ST 320 8-channel mode A"},
	assigned(0x04020210_02020000): {Name: "ST 320 8-channel mode B"},
}

func assigned(item uint64) ID { return registered(item).unversioned() }

// configuration returns a static configuration of ST 429-2, A.1.2.
func configuration(number int, channels string) Assignment {
	return Assignment{
		Name:     fmt.Sprintf("ST 429-2 configuration %d", number),
		Channels: strings.Fields(channels),
		Cinema:   true,
	}
}

// LookupAssignment returns the meaning of a ChannelAssignment label.
func LookupAssignment(id ID) (Assignment, bool) {
	if a, ok := assignments[id.unversioned()]; ok {
		a.Channels = append([]string(nil), a.Channels...)
		return a, true
	}
	// ST 2035 numbers its track layouts in bytes 14 and 15: 1a, 1b, ... 13e.
	number, letter := id[13], id[14]
	id[13], id[14] = 0, 0
	if id.Is(registered(0x04020210_01000000)) && number > 0 && letter > 0 && letter <= 26 {
		return Assignment{Name: fmt.Sprintf("ST 2035 layout %d%c", number, 'a'+letter-1)}, true
	}
	return Assignment{}, false
}
