package config

import (
	"regexp"
	"strings"
	"time"
)

// A Position is a place in a programme: a timecode, or a time from its start.
// The zero Position is none.
type Position struct {
	Text       string // as it was written
	IsTimecode bool
	Offset     time.Duration
}

var timecodeShape = regexp.MustCompile(`^\d\d?([:;]\d\d){2}[:;]\d{2,3}$`)

func (v value) position() (Position, error) {
	s, err := v.text()
	if err != nil || timecodeShape.MatchString(s) {
		return Position{Text: s, IsTimecode: true}, err
	}
	offset, err := time.ParseDuration(strings.ReplaceAll(strings.ToLower(s), " ", ""))
	if err != nil || offset < 0 {
		return Position{}, v.errorf("%q is neither a timecode such as 10:00:00:00 nor a time such as 1.5s or 2m30s", s)
	}
	return Position{Text: s, Offset: offset}, nil
}
