// Package passing turns the frames that a drone sends near an infrared gate
// into one passing, timed at the beam's centre.
package passing

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// beamSilenceS is the silence that ends a visit to the beam. It delays every
// passing, and must outlast one lost packet of a board that sends every 100 ms.
const beamSilenceS = 0.23

// beamMaxPoints bounds what is kept of one visit, however long a drone hovers.
const beamMaxPoints = 256

// BeamHit is one frame from an infrared gate.
type BeamHit struct {
	Protocol event.Protocol
	ID       string
	// T is the time for which the levels stand.
	T             float64
	RSSIdB, SNRdB float64
	// Doubtful marks a frame that cannot make a passing alone.
	Doubtful bool
}

// Beam turns the frames of an infrared gate into passings: one for each visit of
// a transponder, at the beam's centre.
type Beam struct {
	emit   func(*event.Passing)
	visits []*beamVisit
}

// NewBeam returns a Beam that calls emit from within its own methods.
func NewBeam(emit func(*event.Passing)) *Beam { return &Beam{emit: emit} }

// Add takes a frame. Those of one transponder must come in order.
func (b *Beam) Add(hit BeamHit) {
	b.Advance(hit.T)
	i := slices.IndexFunc(b.visits, func(v *beamVisit) bool { return v.last.ID == hit.ID && v.last.Protocol == hit.Protocol })
	if i < 0 {
		i, b.visits = len(b.visits), append(b.visits, &beamVisit{stride: 1, peakDB: hit.RSSIdB})
	}
	b.visits[i].add(hit)
}

// Advance says that all frames before now have been added, and emits the passings
// of the visits that are over.
func (b *Beam) Advance(now float64) {
	b.visits = slices.DeleteFunc(b.visits, func(v *beamVisit) bool {
		over := now-v.last.T > beamSilenceS
		if over && (v.hits > 1 || !v.last.Doubtful) {
			b.emit(v.passing())
		}
		return over
	})
}

// Flush ends all visits.
func (b *Beam) Flush() { b.Advance(math.Inf(1)) }

// beamVisit is one transponder's time in the beam.
type beamVisit struct {
	last   BeamHit
	hits   int
	peakDB float64
	points []beamPoint
	stride int // frames in a point
}

// beamPoint is the mean of one frame or more.
type beamPoint struct{ t, db, snrDB float64 }

// towards returns the point that is a share of the way from p to q.
func (p beamPoint) towards(q beamPoint, share float64) beamPoint {
	return beamPoint{p.t + share*(q.t-p.t), p.db + share*(q.db-p.db), p.snrDB + share*(q.snrDB-p.snrDB)}
}

func (v *beamVisit) add(hit BeamHit) {
	if v.hits == v.stride*beamMaxPoints {
		for i := range beamMaxPoints / 2 {
			v.points[i] = v.points[2*i].towards(v.points[2*i+1], 0.5)
		}
		v.points, v.stride = v.points[:beamMaxPoints/2], 2*v.stride
	}
	point := beamPoint{hit.T, hit.RSSIdB, hit.SNRdB}
	if merged := v.hits % v.stride; merged == 0 {
		v.points = append(v.points, point)
	} else {
		open := &v.points[len(v.points)-1]
		*open = open.towards(point, 1/float64(merged+1))
	}
	v.last, v.peakDB = hit, max(v.peakDB, hit.RSSIdB)
	v.hits++
}

func (v *beamVisit) passing() *event.Passing {
	p := &event.Passing{
		Header: event.Header{Protocol: v.last.Protocol, ID: v.last.ID, T: beamCentre(v.points)},
		Hits:   v.hits,
		RSSIdB: dsp.Round(v.peakDB, 1),
		Curve:  make([]event.CurvePoint, len(v.points)),
	}
	for i, point := range v.points {
		p.Curve[i] = event.CurvePoint{OffsetS: float32(point.t - p.T), RSSIdB: float32(point.db)}
	}
	return p
}
