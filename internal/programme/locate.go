package programme

import (
	"cmp"
	"fmt"
	"time"

	"mxfgateway/config"
	"mxfgateway/mxfreader"
)

// A Range is frames First to End of a programme.
type Range struct{ First, End int64 }

// Duration returns the time that some frames take.
func Duration(frames int64, rate int) time.Duration {
	r := int64(max(1, rate))
	return time.Duration(frames/r)*time.Second + time.Duration(frames%r*int64(time.Second)/r)
}

// Frames returns the nearest whole number of frames to a time.
func Frames(d time.Duration, rate int) int64 {
	return mxfreader.Rational{Num: int64(time.Second), Den: 1}.Samples(int64(d), rate)
}

// clock returns the timecode at the first sample. A programme without one
// counts from zero at its edit rate, if that is a rate of pictures.
func (p *Programme) clock() (mxfreader.Timecode, bool) {
	if p.Timecode != nil {
		return *p.Timecode, true
	}
	const fastest = 240
	for _, t := range p.Segments[0].Tracks() {
		return mxfreader.Timecode{Rate: t.EditRate}, t.EditRate.Num > 0 && t.EditRate.Num <= fastest*t.EditRate.Den
	}
	return mxfreader.Timecode{}, false
}

// TimecodeAt returns the timecode of a frame, or "" if there is none.
func (p *Programme) TimecodeAt(frame int64) string {
	start, ok := p.clock()
	if !ok {
		return ""
	}
	return start.Add(start.Rate.Units(frame+1, p.Rate())).String() // a cadence can run a sample early
}

// Locate returns the frame at a position, which may lie past the end.
func (p *Programme) Locate(position config.Position) (int64, error) {
	if !position.IsTimecode {
		return Frames(position.Offset, p.Rate()), nil
	}
	start, ok := p.clock()
	if !ok {
		return 0, fmt.Errorf("there is no timecode in which to find %s; give a time such as 1.5s", position.Text)
	}
	wanted, err := start.Parse(position.Text)
	if err != nil {
		return 0, err
	}
	if s := p.Segments[0]; s.Name == "" {
		return s.Pieces[0].File.SampleAt(wanted.Since(start), start.Rate), nil
	}
	return start.Rate.Samples(wanted.Since(start), p.Rate()), nil
}

// ranges returns what the options select.
func (p *Programme) ranges(o config.Options) ([]Range, error) {
	r := Range{0, p.Frames()}
	for _, limit := range []struct {
		flag     string
		position config.Position
		frame    *int64
	}{{"--from", o.From, &r.First}, {"--until", o.Until, &r.End}} {
		if limit.position.Text == "" {
			continue
		}
		frame, err := p.Locate(limit.position)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", limit.flag, err)
		}
		// A time past the end may mean "to the end". A timecode is a mistake.
		if frame >= p.Frames() && (limit.frame == &r.First || limit.position.IsTimecode && frame > p.Frames()) {
			return nil, fmt.Errorf("%s %s is outside the programme, which %s", limit.flag, limit.position.Text, p.extent())
		}
		*limit.frame = min(frame, p.Frames())
	}
	if r.End <= r.First {
		return nil, fmt.Errorf("--until %s is not after %s", o.Until.Text, cmp.Or(o.From.Text, "the start"))
	}
	return []Range{r}, nil
}

func (p *Programme) extent() string {
	length := fmt.Sprintf("lasts %.3f s", Duration(p.Frames(), p.Rate()).Seconds())
	if start := p.TimecodeAt(0); start != "" {
		return fmt.Sprintf("%s, from %s to %s", length, start, p.TimecodeAt(p.Frames()))
	}
	return length
}
