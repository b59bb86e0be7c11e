package passing

import (
	"math"
	"slices"
)

const (
	// usualWidthM is the loop that the times here are for. On a wider one they grow.
	usualWidthM = 0.3
	// highShare of a visit's top is its high level. The dip between the wires stays
	// over it, and a hall's own level must stay under it.
	highShare = 1.0 / 3
	// A visit is slow when it is high for longer than slowS: under about 1.3 m/s.
	slowS = 0.5
	// An upright coil is high for an eighth of the way between the wires, or more.
	// At 0.075 m/s, that way takes slowestS.
	wireGaps, slowestS = 8, 4.0
	// Under faintTop times the noise, frames are lost at random and their gaps mean nothing.
	faintTop = 1.5
)

// pairLevel is the level that two neighbours show. One wrong reading adds at most 6 dB.
func pairLevel(a, b float64) float64 { return min(max(a, b), 2*min(a, b)) }

// highLevel is the level over which a car is at the top part of its visit. For a
// weak car it is kept clear of the noise.
func highLevel(top, noise float64) float64 { return max(highShare*top, min(1.2*noise, 0.6*top)) }

func higherNeighbour(points []point, i int) (a float64) {
	if i > 0 {
		a = points[i-1].a
	}
	if i+1 < len(points) {
		a = max(a, points[i+1].a)
	}
	return a
}

// isHigh reports whether a reading is at the high level, and not by noise alone.
func isHigh(neighbour, a, top, level float64) bool {
	return a >= level && (neighbour >= level || a >= 0.75*top)
}

// visit is one rise and fall of a track.
type visit struct {
	hearing
	// points are its high part, from start to end, and movingS more on each side.
	points     []point
	start, end float64
	// laterTop is the top of a visit that came before this one was decided, or 0.
	top, laterTop float64
	// movingS is the length of the high part, without the stops.
	movingS float64
	stops   []stop
	// slow says that it stopped, or moved for longer than slowS.
	slow bool
}

// standing reports whether the car was at a stop when its high part ended.
func (v *visit) standing() bool {
	return len(v.stops) > 0 && v.end-v.stops[len(v.stops)-1].to < lullS
}

// unhurried reports whether the visit is slow, if it is the middle lobe of a crossing and no more.
func (v *visit) unhurried() bool { return v.slow || v.movingS > 0.3*slowS }

// mayCrawl reports whether its stops may be the flat tops of a crawler's curve,
// whose flanks are slow too.
func (v *visit) mayCrawl() bool {
	stoppedS, heardS := v.end-v.start-v.movingS, v.points[len(v.points)-1].last-v.points[0].first
	return stoppedS < 2*slowestS && heardS > 1.12*stoppedS
}

// cutOff reports whether its frames ended at a high level, as in a dropout.
func (v *visit) cutOff() bool {
	last := v.points[len(v.points)-1]
	return last.last == v.end && last.a > 2*faintTop*v.noise
}

// sparse reports whether the car never came near enough to be heard steadily.
func (v *visit) sparse() bool {
	const share = 0.2
	return v.top < faintTop*v.noise && framesOf(v.points) < share*(v.end-v.start)/v.spacingS
}

// scant reports whether the visit may be only a few stray frames of a car at the edge of hearing.
func (v *visit) scant() bool {
	return v.sparse() || v.top < faintTop*v.noise && framesOf(v.points) < 5
}

// span is a run of high points.
type span struct {
	first, last     int
	start, end, top float64
}

func (s span) length() float64 { return s.end - s.start + frameEveryS }

// finder finds visits in tracks. It holds working memory only.
type finder struct {
	scale float64 // the loop's width over usualWidthM, and at least 1
	spans []span
	stops []stop
	gaps  []float64
}

// wireGapS is how long after a peak of this length the peak over the other wire can come.
func (f *finder) wireGapS(lengthS float64) float64 { return f.scale * min(wireGaps*lengthS, slowestS) }

// latest returns the last visit in tr.points[from:to], which is good until the next
// call. flat says that the car is known to have a flat coil.
func (f *finder) latest(tr *track, from, to int, flat bool) visit {
	for {
		f.findSpans(tr.points, from, to, tr.noise, flat)
		n := len(f.spans)
		if n == 1 {
			break
		}
		// Alone, the last may reach lower down.
		a, b := f.spans[n-2], f.spans[n-1]
		from = min(max(indexAt(tr.points, (a.end+b.start)/2), a.last+1), b.first)
	}
	s := f.spans[0]
	high := tr.points[s.first : s.last+1]
	v := visit{hearing: f.hearing(tr, high), start: s.start, end: s.end, top: s.top}
	f.stops, v.movingS = findStops(f.stops[:0], high, tr.noise)
	v.stops, v.slow = f.stops, len(f.stops) > 0 || v.movingS > slowS*f.scale
	margin := max(v.movingS, 10*v.spacingS, min((v.end-v.start)/2, 1))
	v.points = tr.points[min(max(indexAt(tr.points, v.start-margin), from), s.first):max(indexAt(tr.points[:to], v.end+margin), s.last+1)]
	return v
}

// findSpans sets f.spans to the high parts of points[from:to]. Those that can
// belong to one crossing are joined.
func (f *finder) findSpans(points []point, from, to int, noise float64, flat bool) {
	top := points[from].a
	for i := from + 1; i < to; i++ {
		top = max(top, pairLevel(points[i-1].a, points[i].a))
	}
	level, faint := highLevel(top, noise), top < faintTop*noise
	f.spans = f.spans[:0]
	for i := from; i < to; i++ {
		p := &points[i]
		if p.a < level || !isHigh(higherNeighbour(points[from:to], i-from), p.a, top, level) {
			continue
		}
		// A silence between two high points is a dropout, and parts nothing.
		if n := len(f.spans) - 1; n >= 0 && (faint || f.spans[n].last == i-1) {
			s := &f.spans[n]
			s.last, s.end, s.top = i, p.last, max(s.top, min(p.a, top))
			continue
		}
		f.join(flat)
		f.spans = append(f.spans, span{i, i, p.first, p.last, min(p.a, top)})
	}
	f.join(flat)
}

// join merges the last span into those before it, across a null or the gap
// between an upright coil's two peaks.
func (f *finder) join(flat bool) {
	for n := len(f.spans) - 1; n > 0; n-- {
		a, b := f.spans[n-1], f.spans[n]
		gap, long, short := b.start-a.end, max(a.length(), b.length()), min(a.length(), b.length())
		null := gap < max(min(0.6*long, slowestS*f.scale), lullS)
		peaks := max(a.top, b.top) < 2*min(a.top, b.top) && gap < f.wireGapS(long) && (!flat || long < 2.5*short)
		if !null && !peaks {
			return
		}
		f.spans = append(f.spans[:n-1], span{a.first, b.last, a.start, b.end, max(a.top, b.top)})
	}
}

// hearing returns how a car was heard. OpenStint has one pace and the strongest
// code. The others send status frames between, each at its maker's pace.
func (f *finder) hearing(tr *track, high []point) hearing {
	h := hearing{noise: tr.noise, floor: 0.6 * tr.noise, spacingS: frameEveryS}
	if tr.OpenStint {
		return h
	}
	h.floor, f.gaps = 0.85*tr.noise, append(f.gaps[:0], frameEveryS)
	for i := 1; i < min(len(high), 64); i++ {
		f.gaps = append(f.gaps, high[i].first-high[i-1].last)
	}
	slices.Sort(f.gaps)
	h.spacingS = min(max(f.gaps[len(f.gaps)*2/3], frameEveryS), 4*frameEveryS)
	return h
}

// background returns the mean level some way before or after a visit, whichever is
// lower, as a share of its top. Silence counts as 0. The track is known from from to to.
func (v *visit) background(points []point, from, to float64) float64 {
	reach, lowest := max(v.movingS, lullS, min(v.end-v.start, slowS)), math.Inf(1)
	// Each side is from one to three times reach away, or as near to that as is known.
	before, after := min(3*reach, v.start-from), min(3*reach, to-v.end)
	for _, side := range [...][3]float64{{v.start, -before, before}, {v.end, after, after}} {
		if side[2] < reach/2 {
			continue
		}
		near := side[0] + math.Copysign(min(reach, 0.7*side[2]), side[1])
		first, last := min(near, side[0]+side[1]), max(near, side[0]+side[1])
		var sum float64
		for _, p := range points {
			if p.last >= first && p.first <= last {
				inside := (min(p.last, last) - max(p.first, first) + v.spacingS) / (p.last - p.first + v.spacingS)
				sum += p.a * float64(p.frames) * inside
			}
		}
		lowest = min(lowest, sum*v.spacingS/(last-first)/v.top)
	}
	if math.IsInf(lowest, 1) {
		return min(v.points[0].a, v.points[len(v.points)-1].a) / v.top
	}
	return lowest
}

// skirt follows a curve outwards from a visit's high part, to where the next visit begins.
type skirt struct {
	edge, lobesS, top float64
	// The curve has been lowest at lowestAt. Under floor, it is too faint to tell.
	lowest, lowestAt, floor float64
}

func (v *visit) skirt(edge float64) skirt {
	return skirt{edge: edge, lobesS: 1.5 * v.movingS, top: v.top, lowest: v.top, lowestAt: edge, floor: 0.7 * v.noise}
}

// ends takes the next point outwards, and reports whether it belongs to another
// visit. That one then reaches back to lowestAt.
func (s *skirt) ends(inner, p *point) bool {
	level := min(inner.a, p.a)
	if math.Abs(p.t-s.edge) < s.lobesS && level < s.top/2 {
		s.lowest, s.lowestAt = p.a, p.t // a side lobe may still rise after the null
		return false
	}
	if max(p.first-inner.last, inner.first-p.last) > max(10*lullS, s.lobesS) {
		s.lowestAt = p.t
		return true
	}
	if low := max(inner.a, p.a); low < s.lowest {
		s.lowest, s.lowestAt = low, p.t
	}
	return level > 2*max(s.lowest, s.floor)
}
