package task

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
)

const (
	// gap is the least silence in which a glider may have left the straight way
	// between two fixes. Loggers record every 12 s or more often.
	gap = 15 * time.Second
	// fastestMPS bounds what a glider can have flown within a gap: 250 km/h. A lower
	// figure would deny turns in a tail wind; a higher one offers turns that were never flown.
	fastestMPS = 70
	// parkedM is how near to its start a gap may end, for the glider to have stood on the ground with its radio off.
	parkedM = 300
	// A way that is faster than jumpMPS is a fault of the GPS or of reception, and reaches nothing.
	jumpMPS = 300
)

// Flight follows one glider round a course. Its memory does not grow with the flight.
type Flight struct {
	course *Course
	local  *time.Location
	// recent holds the fixes over which a start's speed is taken, oldest first.
	recent []gliding.Fix
	// spots holds the latest fix as seen from each zone.
	spots []spot
	// attempts are the ways in which the course may be being flown. Two that have
	// reached as many points, with as many of them not seen, have the same future, so the later start stands for both.
	attempts []attempt
	best     attempt
	unsped   []*start // starts whose speed is not yet known
	// follower tells when the glider is on the ground, where nothing scores.
	follower flightlog.Follower
	// The rest is only for the remarks.
	landed     time.Time // the first landing after the best start
	tooEarly   time.Time // the latest start before the opening
	startMissM float64   // how near the glider has come to the start
	engine     engineRuns
}

// attempt is a start, and the points that were reached from it in order.
type attempt struct {
	start *start
	// reached holds a time for each point after the start: zero for one that was not seen.
	reached []time.Time
	unseen  int
	// closestM is how near the glider has come to the next point.
	closestM    float64
	finishInGap bool
	miss        miss
}

func (a attempt) next() int { return len(a.reached) + 1 }

// reaching returns the attempt with one more point.
func (a attempt) reaching(at time.Time) attempt {
	a.reached, a.closestM = append(slices.Clip(a.reached), at), math.Inf(1)
	a.miss = miss{}
	if at.IsZero() {
		a.unseen++
	}
	return a
}

// way is the straight line between two fixes, with its ends as seen from each zone.
type way struct {
	from, to  gliding.Fix
	fromSpots []spot
	toSpots   []spot
}

func (w way) duration() time.Duration { return w.to.Time.Sub(w.from.Time) }

func (w way) timeAt(share float64) time.Time {
	return w.from.Time.Add(time.Duration(share * float64(w.duration())))
}

// NewFlight returns a flight with no fixes. The start opens by the time of day in local.
func (c *Course) NewFlight(local *time.Location) *Flight {
	return &Flight{course: c, local: local, startMissM: math.Inf(1)}
}

// Add takes the next fix. One that is no later than the last is passed over.
func (f *Flight) Add(fix gliding.Fix) {
	if len(f.recent) > 0 && !fix.Time.After(f.Latest().Time) {
		return
	}
	w := way{from: f.Latest(), to: fix, fromSpots: f.spots, toSpots: make([]spot, len(f.course.zones))}
	for i, z := range f.course.zones {
		w.toSpots[i] = z.spot(fix.Point)
	}
	flown := f.spots != nil && w.from.Distance(fix.Point) <= jumpMPS*w.duration().Seconds()
	f.follower.Add(fix)
	switch {
	case f.follower.OnGround():
		f.land()
	case flown && (!f.finished(f.best) || f.best.unseen > 0): // no start counts after a finish that is sure
		f.fly(w)
	}
	f.engine.add(fix)
	f.spots = w.toSpots
	f.remember(fix)
}

// land ends every attempt. After another launch the glider must start again.
func (f *Flight) land() {
	f.attempts = nil
	if f.best.start != nil && f.landed.Before(f.best.start.time) {
		f.landed = f.follower.StoppedAt().Time
	}
}

// Latest returns the latest fix, which is zero before the first.
func (f *Flight) Latest() gliding.Fix {
	if len(f.recent) == 0 {
		return gliding.Fix{}
	}
	return f.recent[len(f.recent)-1]
}

func (f *Flight) finished(a attempt) bool { return a.next() > f.course.finish() }

// fly moves every attempt along a way.
func (f *Flight) fly(w way) {
	before := f.attempts
	f.attempts = nil
	for _, a := range before {
		a = f.advance(a, w, 0)
		f.keep(a, w)
		if w.duration() >= gap && w.from.Distance(w.to.Point) > parkedM {
			f.turnUnseen(a, w)
		}
	}
	line := f.course.zones[0]
	v := line.visit(w.fromSpots[0], w.toSpots[0], 0)
	switch {
	case !v.leaves:
		f.startMissM = min(f.startMissM, line.metresToWay(w.fromSpots[0], w.toSpots[0]))
	case f.isOpen(w.timeAt(v.leavesAt)):
		f.keep(f.advance(attempt{start: f.begin(w, v.leavesAt), closestM: math.Inf(1)}, w, v.leavesAt), w)
	default:
		f.tooEarly = w.timeAt(v.leavesAt)
	}
}

// advance takes the points that a way reaches in order, from a share of it on.
func (f *Flight) advance(a attempt, w way, share float64) attempt {
	for i := a.next(); i <= f.course.finish(); i++ {
		v := f.course.zones[i].visit(w.fromSpots[i], w.toSpots[i], share)
		if !f.course.counts(i, v) {
			break
		}
		share = v.touchesAt
		a = a.reaching(w.timeAt(share))
		a.finishInGap = w.duration() >= gap
	}
	return a
}

// counts reports whether a visit reaches point i. A finish line counts in one direction only.
func (c *Course) counts(i int, v visit) bool {
	return v.touches && (v.leaves || i < c.finish() || !c.zones[i].Line)
}

// turnUnseen adds the attempts in which the next turns fell within a gap: as many
// as the glider can have flown round in that time.
func (f *Flight) turnUnseen(a attempt, w way) {
	c, first := f.course, a.next()
	var flownM float64 // at least, from the start of the gap to the zone of point i
	for i := first; i < c.finish(); i++ {
		if i == first {
			flownM = c.zones[i].metresTo(w.fromSpots[i])
		} else {
			flownM += c.leastLegM(i)
		}
		homeM := c.zones[i].metresTo(w.toSpots[i])
		if flownM+homeM > fastestMPS*w.duration().Seconds() {
			return
		}
		a = a.reaching(time.Time{})
		if last := c.finish(); i+1 == last {
			// The glider may have finished before it was heard again. It is taken to have kept one speed.
			z := c.zones[last]
			if v := z.visit(z.spot(c.Points[i].Point), w.toSpots[last], 0); c.counts(last, v) {
				a = a.reaching(w.timeAt(1 - (1-v.touchesAt)*homeM/max(1, flownM+homeM)))
				a.finishInGap = true
			}
		}
		f.keep(a, w)
	}
}

// leastLegM returns about how far apart the zones of point i and the one before are.
func (c *Course) leastLegM(i int) float64 {
	from, to := c.zones[i-1], c.zones[i]
	apartM, _ := from.centre.Geodesic(to.centre)
	return max(0, from.metresTo(from.spot(to.centre))+to.metresTo(to.spot(from.centre))-apartM)
}

// keep scores an attempt at the end of a way, and holds it for the next.
func (f *Flight) keep(a attempt, w way) {
	if !f.finished(a) {
		awayM, _ := f.course.legs[a.next()].end.Geodesic(w.to.Point)
		a.closestM = min(a.closestM, awayM)
		a.miss.add(f.course, a.next(), w)
		i := slices.IndexFunc(f.attempts, func(b attempt) bool { return b.next() == a.next() && b.unseen == a.unseen })
		if i < 0 {
			f.attempts = append(f.attempts, a)
		} else if a.start.time.After(f.attempts[i].start.time) {
			f.attempts[i] = a
		}
	}
	// A turn that was not seen is believed only once a later point has been reached.
	believed := len(a.reached) == 0 || !a.reached[len(a.reached)-1].IsZero()
	if believed && (f.best.start == nil || f.compare(a, f.best) >= 0) {
		f.best = a
	}
}

// compare puts the further flight first, then the surer, then the later start.
func (f *Flight) compare(a, b attempt) int {
	return cmp.Or(cmp.Compare(a.next(), b.next()), cmp.Compare(f.distanceM(a), f.distanceM(b)),
		cmp.Compare(b.unseen, a.unseen), a.start.time.Compare(b.start.time))
}

func (f *Flight) distanceM(a attempt) float64 {
	if f.finished(a) {
		return f.course.DistanceM()
	}
	return f.course.distanceM(a.next(), a.closestM)
}
