package mxfreader

import (
	"errors"
	"fmt"
)

// Errors that callers may test for with [errors.Is].
var (
	ErrNotMXF  = errors.New("not an MXF file")
	ErrNoSound = errors.New("the file has no sound")
)

// A FormatError reports a file that is damaged or past a limit.
type FormatError struct {
	Offset  int64 // from the start of the file
	Message string
}

func (e *FormatError) Error() string { return fmt.Sprintf("%s (at byte %d)", e.Message, e.Offset) }

func damaged(offset int64, format string, args ...any) error {
	return &FormatError{Offset: offset, Message: fmt.Sprintf(format, args...)}
}

// isDamage tells a fault in the file from a fault in reading it. Only the
// first is worth working round.
func isDamage(err error) bool {
	_, ok := errors.AsType[*FormatError](err)
	return ok
}

// An UnsupportedError reports sound that is well formed but cannot be played.
type UnsupportedError struct {
	Track int    // counted from 1
	What  string // such as "AC-3 sound"
}

func (e *UnsupportedError) Error() string {
	return fmt.Sprintf("track %d holds %s, which cannot be played", e.Track, e.What)
}
