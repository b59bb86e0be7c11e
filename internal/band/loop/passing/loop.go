// Package passing turns the frames that a transponder sends near a timing line
// into one passing, timed at the line's centre.
package passing

import (
	"math"
	"slices"
	"strconv"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// loopSilenceS without a frame ends a passing. It outlasts the silence between
	// the wires at 1 m/s, and still reports within 300 ms.
	loopSilenceS = 0.28

	// A passing needs three frames and leastEvidence, in nats, or two frames and
	// twice that. One wrong frame, however sure, never makes a car.
	leastEvidence = 10

	// A car that stands at the edge of reception is heard in fits and starts. A
	// run that follows the last within echoS, with under sparseShare of the frames
	// that it should have, is more of the same passing.
	echoS       = 2.0
	sparseShare = 0.2
	frameEveryS = 1.5e-3
)

// Transponder names a car. RC3 and RC4 share their numbers, so that a hybrid is one car.
type Transponder struct {
	OpenStint bool
	Number    uint32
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

// Loop finds the passings over one timing loop, and whose time codes are whose.
type Loop struct {
	widthM float64
	emit   func(event.Event)
	tracks []*track
	spare  []*track
	gone   []departure
	timer  timer
	codes  []timecode
	clocks map[uint32]clockReading
}

// departure is when a car that has had its passing was last heard.
type departure struct {
	Transponder
	t float64
}

// NewLoop returns a Loop for wires widthM apart.
func NewLoop(widthM float64, emit func(event.Event)) *Loop {
	return &Loop{widthM: widthM, emit: emit, clocks: map[uint32]clockReading{}}
}

// Add takes a frame that names a car. Frames come in the order of time.
func (l *Loop) Add(protocol event.Protocol, number uint32, hit Hit) {
	who := Transponder{protocol == event.OpenStint, number}
	tr := l.find(who)
	if tr == nil {
		if len(l.spare) == 0 {
			l.spare = append(l.spare, new(track))
		}
		tr, l.spare = l.spare[len(l.spare)-1], l.spare[:len(l.spare)-1]
		*tr = track{Transponder: who, protocol: protocol, points: tr.points[:0], first: hit.T}
		l.tracks = append(l.tracks, tr)
	}
	if protocol == event.RC3 {
		tr.protocol = protocol
	}
	tr.add(hit)
}

// Vouch adds evidence for a car that is near the loop, from a frame that was in
// doubt when it was added.
func (l *Loop) Vouch(who Transponder, evidence float64) {
	if tr := l.find(who); tr != nil {
		tr.evidence += evidence
	}
}

func (l *Loop) find(who Transponder) *track {
	for _, tr := range l.tracks {
		if tr.Transponder == who {
			return tr
		}
	}
	return nil
}

// Advance says that all frames before now have been added, and emits what that
// settles. At the end of a stream, now is infinite.
func (l *Loop) Advance(now float64) {
	l.attributeCodes(now)
	for i := 0; i < len(l.tracks); {
		if tr := l.tracks[i]; now-tr.last < loopSilenceS {
			i++
		} else {
			l.close(tr)
			l.tracks, l.spare = slices.Delete(l.tracks, i, i+1), append(l.spare, tr)
		}
	}
}

func (l *Loop) close(tr *track) {
	l.gone = slices.DeleteFunc(l.gone, func(d departure) bool {
		back := l.find(d.Transponder)
		return tr.last-d.t > echoS && (back == nil || back.first-d.t > echoS)
	})
	if i := slices.IndexFunc(l.gone, func(d departure) bool { return d.Transponder == tr.Transponder }); i >= 0 {
		if tr.faint() {
			l.gone[i].t = tr.last
			return
		}
		l.gone = slices.Delete(l.gone, i, i+1)
	}
	if !tr.credible() {
		return
	}
	l.gone = append(l.gone, departure{tr.Transponder, tr.last})

	c := l.timer.crossing(tr.points, tr.noise)
	p := &event.Passing{
		Header: event.Header{Protocol: tr.protocol, T: c.t, ID: tr.ID()},
		Hits:   tr.hits,
		RSSIdB: dsp.Round(20*math.Log10(tr.peak), 1),
		Curve:  displayCurve(tr.points, c.t),
	}
	if c.halfS > 0 {
		p.SpeedMPS = dsp.Round(l.widthM/2/c.halfS, 2)
	}
	l.emit(p)
}
