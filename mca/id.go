package mca

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"
)

// An ID is a SMPTE universal label: an MCA Label Dictionary ID or the value of
// a descriptor's ChannelAssignment. Compare IDs with [ID.Is].
type ID [16]byte

// versionByte is the place of the register version, which carries no meaning.
const versionByte = 7

// registered returns the ID in the SMPTE labels register that ends in item.
func registered(item uint64) ID {
	id := ID{0x06, 0x0e, 0x2b, 0x34, 0x04, 0x01, 0x01, 0x0d}
	binary.BigEndian.PutUint64(id[8:], item)
	return id
}

// ParseID reads 32 hex digits, with or without dots and "urn:smpte:ul:".
func ParseID(s string) (ID, bool) {
	digits := strings.ReplaceAll(strings.TrimPrefix(strings.ToLower(s), "urn:smpte:ul:"), ".", "")
	b, err := hex.DecodeString(digits)
	if err != nil || len(b) != len(ID{}) {
		return ID{}, false
	}
	return ID(b), true
}

// Is reports whether two IDs are the same but for their register version.
func (id ID) Is(other ID) bool { return id.unversioned() == other.unversioned() }

func (id ID) unversioned() ID {
	id[versionByte] = 0
	return id
}

// String returns the ID as four groups of eight hex digits.
func (id ID) String() string {
	return fmt.Sprintf("%x.%x.%x.%x", id[:4], id[4:8], id[8:12], id[12:])
}
