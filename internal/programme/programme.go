// Package programme turns a source, as a user names it, into routed clips.
package programme

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"mxfgateway/config"
	"mxfgateway/mxfreader"
	"mxfgateway/routing"
)

// A Programme is a source's sound: segments that play one after another.
type Programme struct {
	Path     string
	Kind     string // such as "MXF OP1a"
	Title    string
	Timecode *mxfreader.Timecode // at the first sample; nil if there is none
	Segments []Segment
	Warnings []string
}

// A Segment is a stretch over which the same files play together.
type Segment struct {
	Name   string // empty if it is the only one
	Frames int64
	Pieces []Piece
}

// A Piece is one file's share of a segment.
type Piece struct {
	File  *File
	Start int64 // the file's frame at the segment's start
}

// Open reads the structure of a source. It leaves no file open.
func Open(path string, _ config.Options) (*Programme, error) {
	p := &Programme{Path: path}
	if err := p.readFile(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

func (p *Programme) readFile() error {
	if info, err := os.Stat(p.Path); err == nil && info.IsDir() {
		return errors.New("it is a folder; name an MXF file")
	}
	f, err := openFile(p.Path)
	if err != nil {
		return err
	}
	p.Kind, p.Title, p.Timecode, p.Warnings = "MXF "+f.Pattern, f.Name, f.Timecode, slices.Clone(f.Warnings)
	p.Segments = []Segment{{Frames: f.Frames, Pieces: []Piece{{File: f}}}}
	return nil
}

// withoutPath drops the path from an error, for a caller that names it itself.
func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// Frames returns the programme's length.
func (p *Programme) Frames() (n int64) {
	for _, s := range p.Segments {
		n += s.Frames
	}
	return n
}

// Rate returns the programme's sample rate, or 0 if it has no sound.
func (p *Programme) Rate() int {
	for _, s := range p.Segments {
		for _, t := range s.Tracks() {
			return t.SampleRate
		}
	}
	return 0
}

// Tracks returns the segment's sound tracks, in channel order.
func (s Segment) Tracks() (tracks []mxfreader.Track) {
	for _, piece := range s.Pieces {
		tracks = append(tracks, piece.File.Tracks...)
	}
	return tracks
}

// Source returns what the segment's files say of its channels.
func (s Segment) Source() (source routing.Source) {
	channels := 0
	for _, piece := range s.Pieces {
		for _, t := range piece.File.Tracks {
			source.Tracks = append(source.Tracks, routing.Track{
				Channels: t.Channels, Labels: t.Labels, Assignment: t.Assignment, Cinema: piece.File.Cinema,
			})
			for range t.Channels {
				if channels++; t.Data {
					source.Bursts = append(source.Bursts, channels)
				}
			}
		}
	}
	return source
}

// cut returns frames first to end of the segment.
func (s Segment) cut(first, end int64) Segment {
	s.Frames, s.Pieces = end-first, slices.Clone(s.Pieces)
	for i := range s.Pieces {
		s.Pieces[i].Start += first
	}
	return s
}
