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

	// lullS under the high level is worth a first look at a visit.
	lullS = 0.03
	// checkEveryS is how often a car that stays at a high level is looked at.
	checkEveryS = 1.0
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
	since, top      float64
	lookAt, checkAt float64
	previous        decided

	queuedAt float64
	place    int // in the queue
}

// decided is what a track keeps of its last visit.
type decided struct {
	skirt
	exists, counted bool
	end             float64
	// sameUntil is until when a visit without two nulls is the rest of a counted one.
	sameUntil float64
	// stayLevel is the level at which the car stood as the visit ended, or 0.
	stayLevel float64
}

func (tr *track) add(hit Hit) {
	if len(tr.points) == maxPoints {
		tr.points = compact(tr.points)
	}
	if len(tr.points) == leastForSpeed {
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
	if tr.follow(len(tr.points) - 1); !credible && tr.top > 0 {
		tr.lookAt = min(tr.lookAt, t+lullS)
	}
}

// follow moves the visit under way on by one point, and plans the next look at it.
func (tr *track) follow(i int) {
	before, p := &tr.points[max(i-1, 0)], &tr.points[i]
	if tr.top == 0 {
		if tr.previous.exists && !tr.previous.ends(before, p) {
			return
		}
		tr.since, tr.checkAt, before = min(p.t, tr.previous.lowestAt), p.t+checkEveryS, p
	}
	tr.top = max(tr.top, pairLevel(before.a, p.a))
	if isHigh(before.a, p.a, tr.top, highLevel(tr.top, tr.noise)) {
		tr.lookAt = min(p.last+lullS, max(tr.checkAt, p.last))
	}
}

// restart drops a visit that has been decided, and follows the points after it anew.
func (tr *track) restart(now float64) {
	tr.points = slices.Delete(tr.points, 0, min(indexAt(tr.points, tr.previous.end), max(0, len(tr.points)-freshPoints)))
	tr.top, tr.lookAt, tr.carrier = 0, math.Inf(1), tr.carrier.faded()
	for i := range tr.points {
		if tr.points[i].first > tr.previous.end {
			tr.follow(i)
		}
	}
	tr.lookAt = max(tr.lookAt, now)
}

// due returns when the track next needs a look, or else when it ends.
func (tr *track) due() float64 {
	switch {
	case tr.lookAt < math.MaxFloat64:
		return tr.lookAt
	case tr.previous.stayLevel > 0:
		return tr.last + longestDropoutS
	case tr.credible():
		return max(tr.last+forgetS, tr.previous.sameUntil)
	}
	return tr.last + doubtS
}

func (tr *track) credible() bool {
	return tr.hits >= 3 && tr.evidence >= leastEvidence || tr.hits == 2 && tr.evidence >= 2*leastEvidence
}

func (tr *track) header(t float64) event.Header {
	return event.Header{Protocol: tr.protocol, T: t, ID: tr.ID()}
}
