package mxfreader

import (
	"bytes"
	"cmp"
	"slices"
)

// A timeline is a track of a package, with its sequence opened.
type timeline struct {
	*set
	components []*set
	sound      bool
}

func (h *header) timelines(pkg *set) ([]timeline, error) {
	tracks := h.children(pkg, packageTracks)
	if len(tracks) > maxTracks {
		return nil, damaged(pkg.offset, "a package is past the limit of %d tracks", maxTracks)
	}
	// Channels are numbered across tracks, so a lost track would move others.
	if len(tracks) != len(pkg.ids(packageTracks)) {
		return nil, damaged(pkg.offset, "a package lists a track that the header metadata lacks")
	}
	timelines := make([]timeline, len(tracks))
	for i, track := range tracks {
		sequence := h.child(track, trackSequence)
		components, err := h.leaves(sequence, classSequence, sequenceComponents)
		if err != nil {
			return nil, err
		}
		timelines[i] = timeline{set: track, components: components}
		if sequence != nil {
			kind := sequence.label(dataDefinition)
			timelines[i].sound = kind.is(soundDefinition) || kind.is(legacySoundDefinition)
		}
	}
	return timelines, nil
}

// A clip is the part of a track's essence that the material package plays.
type clip struct {
	origin     int64 // the file package's, at originRate: its precharge
	originRate Rational
	start      int64 // after the origin, at the track's edit rate
	duration   int64 // not positive if the file does not say
}

// readMaterial fills in the file's name, timecode and tracks from the material
// package, and returns each track's clip.
func (f *File) readMaterial(h *header) ([]clip, error) {
	material := h.material()
	f.Name = material.utf16(packageName)
	timelines, err := h.timelines(material)
	if err != nil {
		return nil, err
	}
	f.Timecode = firstTimecode(timelines)
	packages := filePackages{header: h, bodies: f.bodies, byUID: map[string]*filePackage{}}
	var clips []clip
	for _, t := range soundInOrder(timelines) {
		track, c, err := f.readTrack(t, &packages)
		if err != nil {
			return nil, err
		}
		if track == nil || slices.ContainsFunc(f.Tracks, track.sameEssence) {
			continue // D-10 may list its one element once for each channel
		}
		f.Tracks, clips = append(f.Tracks, *track), append(clips, c)
		if err := f.checkLimits(t.offset); err != nil {
			return nil, err
		}
	}
	if err := packages.addSharedLabels(f); err != nil {
		return nil, err
	}
	return clips, f.checkLimits(material.offset)
}

func (t *Track) sameEssence(other Track) bool {
	a, b := t.essence, other.essence
	return a != nil && b != nil && a.body == b.body && a.number == b.number && a.number != 0
}

func (f *File) checkLimits(offset int64) error {
	var channels, labels int
	for _, t := range f.Tracks {
		channels, labels = channels+t.Channels, labels+len(t.Labels)
	}
	switch {
	case channels > maxChannels:
		return damaged(offset, "the file has at least %d channels; the limit is %d", channels, maxChannels)
	case labels > maxLabels:
		return damaged(offset, "the file is past the limit of %d labels", maxLabels)
	}
	return nil
}

// material returns the primary package if it is a material package, and
// otherwise the first that is.
func (h *header) material() *set {
	for _, preface := range h.all(classPreface) {
		if primary := h.child(preface, primaryPackage); primary != nil && primary.is(classMaterialPackage) {
			return primary
		}
	}
	return h.all(classMaterialPackage)[0]
}

func firstTimecode(timelines []timeline) *Timecode {
	for _, t := range timelines {
		if len(t.components) > 0 && t.components[0].is(classTimecode) {
			if timecode, ok := readTimecode(t.set, t.components[0]); ok {
				return &timecode
			}
		}
	}
	return nil
}

// soundInOrder returns the sound tracks as listed, or by TrackNumber where
// every one has a number that can be a place in order, as AS-11 and Avid write.
func soundInOrder(timelines []timeline) []timeline {
	sound := slices.DeleteFunc(slices.Clone(timelines), func(t timeline) bool { return !t.sound })
	unnumbered := func(t timeline) bool { return t.count(trackNumber) == 0 || t.count(trackNumber) > maxTracks }
	if !slices.ContainsFunc(sound, unnumbered) {
		slices.SortStableFunc(sound, func(a, b timeline) int { return cmp.Compare(a.count(trackNumber), b.count(trackNumber)) })
	}
	return sound
}

// readTrack returns a nil track if its essence lies in another file.
func (f *File) readTrack(t timeline, packages *filePackages) (*Track, clip, error) {
	first := slices.IndexFunc(t.components, func(s *set) bool { return s.is(classSourceClip) })
	if first < 0 {
		return nil, clip{}, nil
	}
	source := t.components[first]
	pkg, err := packages.find(source.bytes(clipPackageID))
	if err != nil {
		return nil, clip{}, err
	}
	if pkg == nil {
		if patternName(packages.header.partition.pattern) != "OP-Atom" { // where that is the rule
			f.warn("sound track ID %d lies in another file and is left out", t.count(trackID))
		}
		return nil, clip{}, nil
	}
	track, stored, err := pkg.track(source.count(clipTrackID))
	if err != nil {
		return nil, clip{}, err
	}
	f.ID = cmp.Or(f.ID, pkg.id)
	track.Name = t.utf16(trackName)
	track.EditRate = cmp.Or(t.rational(trackEditRate), stored.rational(trackEditRate))

	duration, continuous := joinClips(t.components, source)
	if !continuous {
		track.unplayable = "an edit list of several clips"
	}
	skipped := max(0, t.position(trackOrigin))
	c := clip{
		origin: max(0, stored.position(trackOrigin)), originRate: cmp.Or(stored.rational(trackEditRate), track.EditRate),
		start: max(0, source.position(clipStart)) + skipped, duration: duration - skipped,
	}
	if !packages.header.partition.closed() {
		c.duration = 0 // an open header's durations need not be final
	}
	return track, c, nil
}

// joinClips returns the duration of a sequence that plays one unbroken stretch
// of essence from first on. Filler at its end is not counted.
func joinClips(components []*set, first *set) (duration int64, continuous bool) {
	ended := false
	for _, c := range components {
		length := c.position(componentDuration)
		switch {
		case c == first:
			duration = length
		case length <= 0:
		case c.is(classFiller) && duration != 0:
			ended = true
		case !ended && bytes.Equal(c.bytes(clipPackageID), first.bytes(clipPackageID)) &&
			c.count(clipTrackID) == first.count(clipTrackID) && c.position(clipStart) == first.position(clipStart)+duration:
			duration += length
		default:
			return 0, false
		}
	}
	return duration, true
}
