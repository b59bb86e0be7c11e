// Package passing turns the frames that a drone sends near an infrared gate into
// passings, timed at the beam's centre, and tells them from glimpses of the drone
// elsewhere on the track.
//
//	frames ─ visit.go: one rise and fall ─ centre.go: its time ─ history.go: did it cross?
package passing

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// Hit is one frame from an infrared gate.
type Hit struct {
	Protocol event.Protocol
	ID       string
	// T is the time for which the levels stand.
	T             float64
	RSSIdB, SNRdB float64
	// Doubtful marks a frame that cannot make a passing alone.
	Doubtful bool
}

// transponder names a drone.
type transponder struct {
	protocol event.Protocol
	id       string
}

// Gate turns frames into one event for each visit of a transponder: a passing if
// it flew through the gate, and else an approach.
type Gate struct {
	emit    func(event.Event)
	visits  []*visit // of the transponders that are being heard
	history history
}

// NewGate returns a Gate that calls emit from within its own methods. earlier holds
// the gate's latest passings from before a restart, oldest first.
func NewGate(earlier []event.Passing, emit func(event.Event)) *Gate {
	g := &Gate{emit: emit}
	g.history.recall(earlier)
	return g
}

// Add takes a frame. Those of one transponder must come in order.
func (g *Gate) Add(hit Hit) {
	who := transponder{hit.Protocol, hit.ID}
	i := slices.IndexFunc(g.visits, func(v *visit) bool { return v.transponder == who })
	if i < 0 {
		i, g.visits = len(g.visits), append(g.visits, &visit{transponder: who})
	} else if v := g.visits[i]; g.settle(v, hit.T) {
		*v = visit{transponder: who}
	}
	g.visits[i].add(hit)
}

// Advance says that all frames before now have been added, and emits the events of
// the visits that are over.
func (g *Gate) Advance(now float64) {
	for {
		// In the order in which they ended, however far now has moved.
		var first *visit
		for _, v := range g.visits {
			if !v.judged && now > v.end() && (first == nil || v.end() < first.end()) {
				first = v
			}
		}
		if first == nil {
			break
		}
		g.judge(first)
	}
	g.visits = slices.DeleteFunc(g.visits, func(v *visit) bool { return g.settle(v, now) })
}

// Flush ends all visits.
func (g *Gate) Flush() { g.Advance(math.Inf(1)) }

// settle judges a visit if it is over, and reports whether its transponder has gone.
func (g *Gate) settle(v *visit, now float64) (gone bool) {
	if !v.judged && now > v.end() {
		g.judge(v)
	}
	return now > v.last.T+goneS
}

func (g *Gate) judge(v *visit) {
	v.judged = true
	if len(v.points) == 1 && v.last.Doubtful {
		return
	}
	hump := humpOf(v.points)
	p := event.Passing{
		Header: event.Header{Protocol: v.protocol, ID: v.id, T: centre(hump)},
		RSSIdB: dsp.Round(v.peak.db, 1),
	}
	// What is shown reaches as far again on each side.
	first, last := hump[0].t, hump[len(hump)-1].t
	reach := max(last-first, goneS)
	for _, point := range v.points {
		if first-reach <= point.t && point.t <= last+reach {
			p.Hits += point.hits
			p.Curve = append(p.Curve, event.CurvePoint{OffsetS: float32(point.t - p.T), RSSIdB: float32(point.db)})
		}
	}
	if g.history.crossed(v.transponder, sighting{p.T, v.peak.db, v.peak.snrDB, shapeOf(hump)}) {
		g.emit(&p)
	} else {
		g.emit(&event.Approach{Passing: p, Why: event.Beside})
	}
}
