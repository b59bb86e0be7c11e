package passing

import (
	"math"
	"slices"
)

// topDB is how far under its peak a visit's top reaches. A drone has left the beam
// when its level stays lower than that, and is back when it has risen by as much.
const topDB = 12

// How long a drone must stay out of the beam for its visit to be over. Longer times
// delay every passing, and shorter ones cut a visit in two when packets are lost.
const (
	leastWaitS = 0.08
	// waitPackets outlasts two lost packets in a row.
	waitPackets = 3.5
	// slowestRepeatS outlasts the 100 ms between packets of a board on USB power.
	slowestRepeatS = 0.11
	// goneS outlasts one lost packet of such a board, and is the longest wait.
	goneS = 0.23
)

// steadySNRdB is a level at which noise loses no packets, so that a short silence
// means that the drone has left.
const steadySNRdB = 16

// maxPoints bounds what is kept of one visit, however long a drone hovers. The
// latest freshPoints are single frames, since a crossing may be among them.
const (
	maxPoints   = 256
	freshPoints = 64
)

// point is the mean of one frame or more.
type point struct {
	t, db, snrDB float64
	hits         int
}

// visit is one rise and fall of a transponder's level. It needs no silence to end:
// in a small hall, reflections are heard all the time.
type visit struct {
	transponder
	points []point
	last   Hit
	peak   point
	// topFrom and topTo are the first and the last frame within topDB of the peak.
	topFrom, topTo float64
	// judged says that the visit is over. Its points are then those since the
	// lowest level after it, from which the next visit will rise.
	judged bool
	low    point
}

func (v *visit) add(hit Hit) {
	p := point{hit.T, hit.RSSIdB, hit.SNRdB, 1}
	if v.judged && !v.risesAgain(p) {
		v.last = hit
		return
	}
	v.keep(p)
	if v.judged || len(v.points) == 1 || p.db > v.peak.db {
		v.judged, v.peak, v.low = false, p, point{}
		v.topFrom = v.points[slices.IndexFunc(v.points, func(q point) bool { return q.db >= p.db-topDB })].t
	}
	if p.db >= v.peak.db-topDB {
		v.topTo = p.t
	}
	v.last = hit
}

// risesAgain takes a frame that comes after the visit, and reports whether it begins
// the next one. If not, it keeps the frame as a part of that one's rising flank.
func (v *visit) risesAgain(p point) bool {
	if v.low.hits == 0 {
		v.low = point{db: min(v.last.RSSIdB, v.peak.db), hits: 1}
		v.points = v.points[:0]
	}
	if p.db > v.low.db+topDB && v.low.db < v.peak.db-topDB || p.db > v.peak.db+topDB {
		return true
	}
	if p.db <= v.low.db {
		v.low, v.points = p, v.points[:0]
	}
	v.keep(p)
	return false
}

// keep adds a point. If there is no room, it merges the two old ones that are closest.
func (v *visit) keep(p point) {
	if len(v.points) == maxPoints {
		best := 0
		for i := range maxPoints - freshPoints {
			if v.points[i+1].t-v.points[i].t < v.points[best+1].t-v.points[best].t {
				best = i
			}
		}
		a, b := v.points[best], v.points[best+1]
		share := float64(b.hits) / float64(a.hits+b.hits)
		merged := point{a.t + share*(b.t-a.t), a.db + share*(b.db-a.db), a.snrDB + share*(b.snrDB-a.snrDB), a.hits + b.hits}
		v.points = slices.Replace(v.points, best, best+2, merged)
	}
	v.points = append(v.points, p)
}

// end returns when the visit is over, unless a frame brings it back to its top. The
// quicker the drone and its packets, the sooner that is.
func (v *visit) end() float64 {
	if hasLevel := v.peak.snrDB != 0; hasLevel && v.peak.snrDB < steadySNRdB {
		return v.topTo + goneS
	}
	n := len(v.points)
	if n == 1 {
		return v.topTo + slowestRepeatS
	}
	// The shortest of the latest gaps has the fewest lost packets in it.
	repeatS := math.Inf(1)
	for i := max(1, n-4); i < n; i++ {
		repeatS = min(repeatS, v.points[i].t-v.points[i-1].t)
	}
	return v.topTo + min(max(leastWaitS, waitPackets*repeatS, (v.topTo-v.topFrom)/2), goneS)
}

// humpOf returns the top of a curve, and its flanks for as long as they fall.
func humpOf(points []point) []point {
	peakDB := peakOf(points).db
	from, to := len(points), 0
	for i, p := range points {
		if p.db >= peakDB-topDB {
			from, to = min(from, i), i
		}
	}
	// Reflections fall too, by chance, but not as steeply as the edge of the beam.
	falls := func(inner, outer int) bool {
		return points[outer].db < points[inner].db-1 && math.Abs(points[outer].t-points[inner].t) < goneS
	}
	for from > 0 && falls(from, from-1) {
		from--
	}
	for to+1 < len(points) && falls(to, to+1) {
		to++
	}
	return points[from : to+1]
}

func peakOf(points []point) point {
	peak := points[0]
	for _, p := range points {
		if p.db > peak.db {
			peak = p
		}
	}
	return peak
}

// halfDB is the fall at which a hump's width is taken: half of its amplitude.
const halfDB = 6

// shape is what a hump looks like, whatever the gain.
type shape struct {
	// widthS is for how long it was within halfDB of its peak. It was wider still
	// if depthDB is less than that.
	widthS float64
	// depthDB is how far the shallower of its two flanks was seen to fall.
	depthDB float64
}

func shapeOf(hump []point) shape {
	peakDB := peakOf(hump).db
	// edge returns when the level reached halfDB, seen from one end of the hump.
	edge := func(i, step int) float64 {
		outer := hump[i]
		for ; hump[i].db < peakDB-halfDB; i += step {
			outer = hump[i]
		}
		if outer == hump[i] {
			return outer.t
		}
		// On a bell curve, the root of the fall grows evenly with time.
		far, near := math.Sqrt(peakDB-outer.db), math.Sqrt(peakDB-hump[i].db)
		return outer.t + (hump[i].t-outer.t)*(far-math.Sqrt(halfDB))/(far-near)
	}
	last := len(hump) - 1
	return shape{edge(last, -1) - edge(0, 1), peakDB - max(hump[0].db, hump[last].db)}
}
