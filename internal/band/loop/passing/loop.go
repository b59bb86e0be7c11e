// Package passing finds the crossings of a timing loop in the levels of each
// transponder's frames, and times them at the loop's centre line.
//
// A car's frames make a track. Each rise and fall of a track is a visit. The
// visit's shape and the line's history say whether it is a passing or an approach.
package passing

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/lapwing-timing/lapwing/event"
)

// frameEveryS is the usual time between two frames of a transponder.
const frameEveryS = 1.5e-3

// Transponder names a car. RC3 and RC4 share their numbers, so that a hybrid is one car.
type Transponder struct {
	OpenStint, Vostok bool
	Number            uint32
}

func transponderOf(protocol event.Protocol, number uint32) Transponder {
	return Transponder{OpenStint: protocol == event.OpenStint, Vostok: protocol == event.Vostok, Number: number}
}

// ID returns the number as events give it.
func (t Transponder) ID() string { return strconv.FormatUint(uint64(t.Number), 10) }

// Hit is one frame, as far as timing is concerned.
type Hit struct {
	// T is the frame's middle.
	T float64
	// Amplitude has full scale at 1, and Sigma is its standard error.
	Amplitude, Sigma float64
	// Noise is the amplitude that a frame would have at an Es/N0 of 0 dB.
	Noise float64
	// Clipped says that the true amplitude may be greater.
	Clipped      bool
	FreqOffsetHz float64
	// Evidence is how surely the frame alone names its sender, in nats.
	Evidence float64
}

// Loop finds the passings and approaches at one timing loop, and whose time codes
// are whose. It does each piece of work at a time that follows from the frames, so
// its events do not depend on how often Advance is called.
type Loop struct {
	emit func(event.Event)

	tracks []*track
	byName map[Transponder]*track
	spare  []*track
	due    float64 // no track is due before this
	known  float64 // until when the stream has been heard

	finder  finder
	reader  reader
	history history
	notices notices
	codes   []timecode
	clocks  map[uint32]clockReadings
}

// NewLoop returns a Loop for wires widthM apart.
func NewLoop(widthM float64, emit func(event.Event)) *Loop {
	return &Loop{
		emit: emit, byName: map[Transponder]*track{}, clocks: map[uint32]clockReadings{},
		finder: finder{scale: max(1, widthM/usualWidthM)}, reader: reader{fitter: fitter{widthM: widthM}},
		history: history{cars: map[Transponder]*car{}}, notices: notices{emit: emit},
	}
}

// Add takes a frame that names a car. Each car's frames come in the order of time.
func (l *Loop) Add(protocol event.Protocol, number uint32, hit Hit) {
	sum := hit.T + hit.Amplitude + hit.Sigma + hit.Noise
	if !(hit.Amplitude > 0) || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return // floats from a file can be anything
	}
	l.Advance(hit.T)
	who := transponderOf(protocol, number)
	tr := l.byName[who]
	if tr == nil {
		if len(l.spare) == 0 {
			l.spare = append(l.spare, new(track))
		}
		tr, l.spare = l.spare[len(l.spare)-1], l.spare[:len(l.spare)-1]
		*tr = track{Transponder: who, protocol: protocol, points: tr.points[:0], last: math.Inf(-1), lookAt: math.Inf(1)}
		l.byName[who] = tr
		l.tracks = append(l.tracks, tr)
	}
	if protocol == event.RC3 {
		tr.protocol = protocol
	}
	if tr.overlap.add(tr, hit) {
		l.notices.sharedNumber(tr, hit.T)
	}
	tr.add(hit)
	l.due = min(l.due, tr.due())
}

// Advance says that all frames before now have been added, and emits what that
// settles. At the end of a stream, now is infinite.
func (l *Loop) Advance(now float64) {
	if !math.IsInf(now, 1) {
		l.known = max(l.known, now)
	}
	for len(l.tracks) > 0 && l.due <= now {
		tr := slices.MinFunc(l.tracks, func(a, b *track) int { return cmp.Compare(a.due(), b.due()) })
		l.due = tr.due()
		if l.due > now {
			break
		}
		l.attributeCodes(l.due)
		if tr.lookAt <= l.due {
			l.look(tr, l.due)
			continue
		}
		delete(l.byName, tr.Transponder)
		l.tracks = slices.DeleteFunc(l.tracks, func(other *track) bool { return other == tr })
		l.spare = append(l.spare, tr)
	}
	l.attributeCodes(now)
}
