package passing

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
)

const (
	// A car needs three frames and leastEvidence, in nats, or two frames and
	// twice that. One wrong frame, however sure, never makes a car.
	leastEvidence = 10

	// lullS after a new top is the first look at a visit.
	lullS = 0.03
	// A track ends after forgetS of silence, which outlasts the gaps in the frames of a
	// car at the edge of hearing. Frames that make no car yet are kept for doubtS.
	forgetS, doubtS = 2.0, 0.6
)

// track is the running curve of one car that is being heard.
type track struct {
	Transponder
	protocol event.Protocol
	points   []point // since the last visit that was decided
	last     float64
	hits     int
	evidence float64
	noise    float64
	carrier  carrier
	overlap  overlap
	heardS   float64 // for how long it has been heard since its last passing

	// The visit under way begins at since, and top is its highest level so far.
	// While the car is still leaving the one before, top is 0.
	since, top float64
	lookAt     float64
	previous   decided
	counted    counted
}

// decided is what a track keeps of its last visit.
type decided struct {
	skirt // whose top is 0 if there has been no visit
	// counted says that it was a passing, or the rest of one.
	counted bool
	// stayLevel is the level at which the car stood as the visit ended, or 0.
	stayLevel float64
}

// counted is what a track keeps of its last passing, so that it is not counted twice.
type counted struct {
	end, top, earlierLevel float64 // as in its visit
	hump                   bool    // as in its sighting
	// sameUntil is until when the car cannot have left the loop.
	sameUntil float64
}

// repeats reports whether a visit is the rest of the last passing. A car that crawls or
// hesitates at the loop can leave a peak at each wire and on each side, seconds apart.
func (tr *track) repeats(f *features, s sighting) bool {
	last := &tr.counted
	if last.top < footShare*f.top {
		return false // That was too weak to be a part of this.
	}
	if f.start < last.sameUntil {
		// A hall's steady level can be taken for a car that stands at the loop.
		return !s.due || !f.bothWires()
	}
	if s.due || !tr.previous.counted || f.start > last.end+mostWireGapS {
		return false
	}
	// A car that has left has been back at the level that it came from, which is the hall's or none.
	lowest := lowestLevel(tr.points, tr.previous.edge, f.start)
	twoCrossings := !last.hump && !s.hump && lowest < footShare*last.top
	return lowest > leastRise*last.earlierLevel && !twoCrossings
}

// stillStanding reports whether the car has stayed where it stood as the visit ended.
func (d *decided) stillStanding() bool { return d.stayLevel > 0 && d.lowest > d.stayLevel/2 }

func (tr *track) add(hit Hit) {
	if len(tr.points) == maxPoints {
		tr.points = compact(tr.points)
	}
	if len(tr.points) == leastForFit {
		tr.points = slices.Grow(tr.points, curvePoints) // a car, and no stray frame
	}
	t, credible := max(hit.T, tr.last), tr.credible()
	if t-tr.last < 10*lullS {
		tr.heardS += t - tr.last
	}
	tr.points, tr.last = append(tr.points, newPoint(t, hit.Amplitude, hit.Sigma, hit.Clipped)), t
	tr.hits++
	tr.evidence += hit.Evidence
	tr.noise += (hit.Noise - tr.noise) / float64(min(tr.hits, 256))
	tr.carrier.add(hit)
	tr.follow(len(tr.points) - 1)
	if !credible && tr.top > 0 {
		tr.lookAt = min(tr.lookAt, t+lullS)
	}
}

// follow moves the visit under way on by one point. A new top brings the next look forward.
func (tr *track) follow(i int) {
	before, p := &tr.points[max(i-1, 0)], &tr.points[i]
	if tr.top == 0 {
		if tr.previous.top > 0 && !tr.previous.ends(before, p) {
			// After a long silence, the car must stand again: it may have been carried off meanwhile.
			unbroken := p.t < tr.counted.sameUntil || levelNear(tr.points, p.t-leastStopS) > 0
			if tr.previous.counted && tr.previous.stillStanding() && unbroken {
				tr.counted.sameUntil = max(tr.counted.sameUntil, p.t+backgroundS)
			}
			return
		}
		tr.since, before = min(p.t, tr.previous.lowestAt), p
	}
	level := pairLevel(before.a, p.a)
	tr.top = max(tr.top, level)
	if level > highShares[0]*tr.top && tr.lookAt > p.last+quickS || level == tr.top {
		tr.lookAt = min(tr.lookAt, p.last+lullS)
	}
}

// due returns when the track next needs a look, or else when it ends.
func (tr *track) due() float64 {
	switch {
	case tr.lookAt < math.MaxFloat64:
		return tr.lookAt
	case tr.previous.stillStanding():
		return tr.last + longestDropoutS
	case tr.credible():
		return max(tr.last+forgetS, tr.counted.sameUntil)
	}
	return tr.last + doubtS
}

func (tr *track) credible() bool {
	return tr.hits >= 3 && tr.evidence >= leastEvidence || tr.hits == 2 && tr.evidence >= 2*leastEvidence
}

func (tr *track) header(t float64) event.Header {
	return event.Header{Protocol: tr.protocol, T: t, ID: tr.ID()}
}
