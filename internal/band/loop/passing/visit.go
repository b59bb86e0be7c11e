package passing

import (
	"math"
	"slices"
)

const (
	// usualWidthM is the loop that the times here are for. On a wider one they grow.
	usualWidthM = 0.3
	// A visit is slow when it is high for longer than slowS, which is under about 1.3 m/s.
	slowS = 0.5
	// A car that has been heard well at both backgroundS and aloneS before a visit is in a
	// background, from a hall or because it stood near. The visit is then the part that is
	// high for under quickS, with no other within aloneS.
	backgroundS, quickS, aloneS = 1.0, 0.25, 2.0
	// The peak over the second wire comes within leastWireGapS, and wireGaps times the
	// length of the first. At 0.075 m/s, which is the slowest that is timed, it takes mostWireGapS.
	leastWireGapS, wireGaps, mostWireGapS = 0.25, 5, 4.0
	// Under faintTop times the noise, frames are lost at random and their gaps mean nothing.
	// From strongTop times the noise, they are lost only in a dropout.
	faintTop, strongTop = 1.5, 3
	// After outOfHearingS of silence, a faint frame is not from the same visit.
	outOfHearingS = 0.4
	// A curve's foot is at footShare of its top. A real car's spikes stand on a base that is above this.
	footShare = 0.1
	// A new visit begins when the level has risen by this factor, which is 4 dB.
	leastRise = 1.6
)

// highShares of its top are the levels above which a visit's high part is sought, in turn.
// The dip between the wires is usually above the first.
var highShares = [...]float64{1.0 / 3, 0.5, 0.7}

// hearing is how well a car could be heard.
type hearing struct {
	// noise is the amplitude of a frame at 0 dB, and floor that at which half are lost.
	noise, floor float64
	// spacingS is the time from one frame to the next.
	spacingS float64
}

// visit is one rise and fall of a track.
type visit struct {
	hearing
	// points are its high part, from start to end, and its flanks.
	points     []point
	start, end float64
	top        float64
	// before and after are the levels beyond its flanks, or 0 where nothing was heard.
	before, after float64
	// movingS is the length of the high part, without its stops.
	movingS float64
	stops   []stop
	slow    bool
	// Another peak that comes within joinS of it is a part of it.
	joinS float64
	// earlierLevel is that which the car had for some time before it, or 0 if it was not heard.
	earlierLevel float64
}

// inBackground reports whether the car had been heard well for some time before.
func (v *visit) inBackground() bool { return v.earlierLevel > footShare*v.top/2 }

// onFoot reports whether the curve has yet to fall to the noise, or to the level that it rose from.
func (v *visit) onFoot() bool {
	return v.after > max(footShare*v.top, faintTop*v.noise, 2*leastRise*v.earlierLevel)
}

// standing reports whether the car was at a stop when its high part ended.
func (v *visit) standing() bool {
	return len(v.stops) > 0 && v.end-v.stops[len(v.stops)-1].to < lullS
}

func (v *visit) endsHigh() bool { return v.points[len(v.points)-1].last == v.end }

// cutOff reports whether its frames ended at a strong level, as in a dropout.
func (v *visit) cutOff() bool {
	return v.endsHigh() && v.points[len(v.points)-1].a > strongTop*v.noise
}

// flatTopped reports whether the converter clipped most of its upper half.
func (v *visit) flatTopped() bool {
	var balance int
	for _, p := range v.points {
		if p.clipped {
			balance++
		} else if p.a > v.top/2 {
			balance--
		}
	}
	return balance > 0
}

// sparse reports whether the car never came near enough to be heard steadily.
func (v *visit) sparse() bool {
	const leastShareHeard = 0.2
	return v.top < faintTop*v.noise && framesOf(v.points) < leastShareHeard*(v.end-v.start)/v.spacingS
}

// pairLevel is the level that two neighbours show. One wrong reading adds at most 6 dB.
func pairLevel(a, b float64) float64 { return min(max(a, b), 2*min(a, b)) }

// finder finds visits in tracks.
type finder struct {
	scale float64 // the loop's width over usualWidthM, and at least 1
	spans []span  // working memory
}

// span is an unbroken run of high points.
type span struct {
	first, last int
	start, end  float64
}

func (s span) length() float64 { return s.end - s.start + frameEveryS }

// wireGapS is how long after a peak of this length the peak over the other wire can come.
func (f *finder) wireGapS(lengthS float64) float64 {
	return f.scale * min(leastWireGapS+wireGaps*lengthS, mostWireGapS)
}

// strongest returns the strongest visit in some points of a track, which are known until now.
func (f *finder) strongest(tr *track, points []point, now float64) visit {
	top, at := topOf(points)
	v := visit{top: top, earlierLevel: tr.levelBefore(points[at].t)}
	clearOfNoise := min(tr.noise, top/2)

	// Peaks that stand on one foot are one visit. In a background, the foot has no ends.
	foot := span{start: points[at].t, end: points[at].t}
	if !v.inBackground() {
		foot = f.highPart(points, at, max(footShare*top, clearOfNoise), 0)
	}
	v.joinS = min(foot.length(), mostWireGapS)
	high := f.highPart(points, at, max(highShares[0]*top, clearOfNoise), v.joinS)

	if v.inBackground() && high.length() > quickS/2 && top > strongTop*tr.noise {
		for _, share := range highShares[1:] {
			higher := f.highPart(points, at, share*top, aloneS)
			if higher.length() < min(quickS*f.scale, high.length()/2) {
				high, foot, v.joinS = higher, higher, aloneS
				break
			}
		}
	}

	v.hearing, v.start, v.end = tr.hearing(), high.start, high.end
	v.stops, v.movingS = findStops(points[high.first : high.last+1])
	v.slow = len(v.stops) > 0 || v.movingS > slowS*f.scale

	flankS := max(1.5*v.movingS, 10*v.spacingS, min(high.length()/2, backgroundS))
	from := min(v.start-flankS, max(foot.start-foot.length()/3, v.start-backgroundS))
	to := max(v.end+flankS, min(foot.end+foot.length()/3, v.end+backgroundS))
	v.points = points[indexAt(points, from):max(indexAt(points, to), high.last+1)]
	v.before = levelNear(tr.points, max(from, tr.previous.edge, lullS/2))
	v.after = levelNear(tr.points, min(to, now))
	if v.slow && v.endsHigh() {
		v.after = points[high.last].a // It did not fall, but was cut off.
	}
	return v
}

// topOf returns the highest level that two neighbours show, and the higher of the two.
func topOf(points []point) (top float64, at int) {
	top = points[0].a / 2
	for i := 1; i < len(points); i++ {
		level := pairLevel(points[i-1].a, points[i].a)
		if level > top {
			top, at = level, i
		}
	}
	if at > 0 && points[at-1].a > points[at].a {
		at--
	}
	return top, at
}

// highPart returns the run of points above level that holds points[at], joined with those that
// can belong to the same crossing: across a null, or across the gap between two wires' peaks.
func (f *finder) highPart(points []point, at int, level, leastGapS float64) span {
	f.spans = f.spans[:0]
	own := 0
	for i := range points {
		p, n := &points[i], len(f.spans)-1
		switch {
		case p.a < level:
			continue
		case n >= 0 && f.spans[n].last == i-1:
			f.spans[n].last, f.spans[n].end = i, p.last
		default:
			f.spans = append(f.spans, span{i, i, p.first, p.last})
		}
		if i == at {
			own = len(f.spans) - 1
		}
	}

	high := f.spans[own]
	for _, s := range f.spans[own+1:] {
		if s.start-high.end < max(leastGapS, f.wireGapS(high.length())) {
			high.last, high.end = s.last, s.end
		}
	}
	for _, s := range slices.Backward(f.spans[:own]) {
		if high.start-s.end < max(leastGapS, f.wireGapS(high.length())) {
			high.first, high.start = s.first, s.start
		}
	}
	return high
}

// levelBefore returns the level that a car has had for some time before t. A crawler's has
// been rising, and so is low.
func (tr *track) levelBefore(t float64) float64 {
	earliest := max(tr.previous.edge, lullS)
	return min(levelNear(tr.points, max(t-backgroundS, earliest)), levelNear(tr.points, max(t-aloneS, earliest)))
}

// levelNear returns the level at time t, or 0 if nothing was heard about then.
func levelNear(points []point, t float64) float64 {
	i := indexAt(points, t)
	for _, p := range points[max(i-1, 0):min(i+1, len(points))] {
		if p.first-lullS/3 < t && t < p.last+lullS/3 {
			return p.a
		}
	}
	return 0
}

// hearing returns how a car is heard. OpenStint sends most often, and has the strongest code.
func (tr *track) hearing() hearing {
	const openStintFloor, othersFloor = 0.6, 0.85 // -4.4 and -1.4 dB
	if tr.OpenStint {
		return hearing{noise: tr.noise, floor: openStintFloor * tr.noise, spacingS: frameEveryS}
	}
	return hearing{noise: tr.noise, floor: othersFloor * tr.noise, spacingS: 2 * frameEveryS}
}

// skirt follows a curve outwards from a visit's high part, to where another visit begins.
type skirt struct {
	// Within lobesS of the edge, side lobes may rise up to the top.
	edge, lobesS, top float64
	// The curve has been lowest at lowestAt. Under noise, it is too faint to tell.
	lowest, lowestAt, noise float64
}

func (v *visit) skirt(edge float64) skirt {
	lobesS := max(2*v.movingS, (v.points[len(v.points)-1].t-v.points[0].t)/2)
	return skirt{edge: edge, lobesS: min(lobesS, mostWireGapS/2), top: v.top, lowest: v.top, lowestAt: edge, noise: v.noise}
}

// ends takes the next point outwards, and reports whether it belongs to another
// visit. That visit then reaches back to lowestAt.
func (s *skirt) ends(inner, p *point) bool {
	if math.Abs(p.t-s.edge) < s.lobesS && min(inner.a, p.a) < s.top {
		s.lowest, s.lowestAt = max(inner.a, p.a), p.t
		return false
	}
	if math.Abs(p.t-inner.t) > outOfHearingS && p.a < faintTop*s.noise {
		s.lowest, s.lowestAt = 0, p.t // The car had gone out of hearing.
		return true
	}
	if max(inner.a, p.a) < s.lowest {
		s.lowest, s.lowestAt = max(inner.a, p.a), p.t
	}
	return min(inner.a, p.a) > leastRise*max(s.lowest, s.noise)
}
