// Package wav writes 24-bit WAV files, as RF64 (EBU Tech 3306) past 4 GiB.
package wav

import (
	"encoding/binary"
	"math"

	"mxfgateway/internal/atomicfile"
)

const (
	width      = 3
	headerSize = 12 + 8 + 28 + 8 + 40 + 8
)

// A File is a WAV file in the making. Nothing appears under its name, and no
// file of that name is touched, until it is committed.
type File struct {
	pending        *atomicfile.File
	rate, channels int
	size           int64
}

// Create starts a file. The caller must close it.
func Create(path string, rate, channels int) (*File, error) {
	pending, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	return &File{pending: pending, rate: rate, channels: channels}, nil
}

// Write appends frames of packed little-endian samples.
func (f *File) Write(frames []byte) (int, error) {
	n, err := f.pending.WriteAt(frames, headerSize+f.size)
	f.size += int64(n)
	return n, err
}

// Commit finishes the file and puts it in place.
func (f *File) Commit() error {
	if _, err := f.pending.WriteAt(make([]byte, f.size%2), headerSize+f.size); err != nil {
		return err
	}
	if _, err := f.pending.WriteAt(header(f.rate, f.channels, f.size), 0); err != nil {
		return err
	}
	return f.pending.Commit()
}

// Close discards the file, unless it has been committed.
func (f *File) Close() error { return f.pending.Close() }

// header returns all that comes before the samples:
//
//	RIFF or RF64 | JUNK or ds64 | fmt (WAVE_FORMAT_EXTENSIBLE) | data
//
// The channel mask is zero: outputs are in layout order, which need not be WAV's.
func header(rate, channels int, size int64) []byte {
	le := binary.LittleEndian
	form, sizes, total := "RIFF", append([]byte("JUNK\x1c\x00\x00\x00"), make([]byte, 28)...), headerSize-8+size+size%2
	if total > math.MaxUint32 {
		form, sizes = "RF64", le.AppendUint64([]byte("ds64\x1c\x00\x00\x00"), uint64(total))
		sizes = le.AppendUint64(le.AppendUint64(sizes, uint64(size)), uint64(size)/uint64(channels*width))
		sizes, total, size = le.AppendUint32(sizes, 0), math.MaxUint32, math.MaxUint32
	}
	b := append(append(le.AppendUint32([]byte(form), uint32(total)), "WAVE"...), sizes...)
	b = le.AppendUint16(append(b, "fmt \x28\x00\x00\x00\xfe\xff"...), uint16(channels))
	b = le.AppendUint32(le.AppendUint32(b, uint32(rate)), uint32(rate*channels*width))
	b = le.AppendUint16(le.AppendUint16(b, uint16(channels*width)), 8*width)
	b = le.AppendUint32(le.AppendUint16(le.AppendUint16(b, 22), 8*width), 0)
	b = append(b, "\x01\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"...) // PCM
	return le.AppendUint32(append(b, "data"...), uint32(size))
}
