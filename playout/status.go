package playout

// Status is a player's state at one moment.
type Status struct {
	Frame   int64 // the place on the timeline that is playing
	Outputs []OutputStatus
	Alarms  []Alarm // those that stand
}

// OutputStatus is the state of one output.
type OutputStatus struct {
	Name         string
	Err          error // why it is not playing, or nil
	Buffered     int64 // frames ready in the ring
	Underruns    int64 // times that a slow or failing source left it silent
	SilentFrames int64 // that under-runs cost
	Dropouts     int64
	Clipped      int64     // samples
	Peaks        []float32 // by channel, where 1 is full scale; nil without meters
}

// Status may be called at any time, from any goroutine.
func (p *Player) Status() Status {
	_, frame := p.played()
	s := Status{Frame: frame, Alarms: p.alarms.list()}
	for _, l := range p.lanes {
		o, at := OutputStatus{Name: l.Name, Clipped: l.clipped.Load()}, frame
		if l.Live != nil {
			o.Err, o.Buffered, o.Dropouts, at = l.Live.Health().Err, l.ring.Buffered(), l.dropouts(), l.ring.Played()
			times, frames := l.ring.Underruns()
			o.Underruns, o.SilentFrames = times+p.readFailures.Load(), frames+p.unread.Load()
		}
		if l.meter != nil {
			o.Peaks = l.meter.read(at)
		}
		s.Outputs = append(s.Outputs, o)
	}
	return s
}
