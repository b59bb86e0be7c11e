package passing

import (
	"math"
	"slices"
)

// valley is a low between two higher parts of a curve.
type valley struct {
	lo, hi int     // its lowest points, which differ if it holds a silence
	rim    float64 // the lower of the peaks on its two sides
	depth  float64 // rim over the level at its bottom
}

// landmarks are what a curve shows of the wires, whatever the car's speed did.
type landmarks struct {
	valleys int
	// nulls says that a flat coil's null over each wire is there, and peaks an upright
	// coil's peak over each. A flat coil with one low side lobe shows both.
	nulls, peaks bool
	// lobes says that the nulls are deep, and the side lobes alike and lower than the middle.
	lobes bool
	// The times are midway between each pair, and nullsS is from one null to the other.
	nullsT, peaksT, nullsS float64
	// blurS is how far the lack of frames may put them off.
	blurS float64
}

func (m landmarks) found() bool { return m.nulls || m.peaks }

// halfS returns the time from the centre line to a wire. A higher coil's nulls are further out.
func (m landmarks) halfS(height float64) float64 { return m.nullsS / 2 / math.Hypot(1, height) }

// nearest returns the time of the landmarks that are nearer to guess.
func (m landmarks) nearest(guess float64) float64 {
	if m.peaks && (!m.nulls || math.Abs(m.peaksT-guess) < math.Abs(m.nullsT-guess)) {
		return m.peaksT
	}
	return m.nullsT
}

func (tm *timer) landmarks(points []point, noise float64) landmarks {
	tm.valleys = findValleys(tm.valleys[:0], points, noise)
	m, peak := landmarks{valleys: len(tm.valleys)}, peakOf(points)
	if left, right, ok := nullPair(points, tm.valleys); ok {
		first, second := nullTime(points, left, noise), nullTime(points, right, noise)
		m.nulls, m.nullsT, m.nullsS = true, (first+second)/2, second-first
		m.blurS = math.Hypot(nullBlur(points, left), nullBlur(points, right))
		before, after := peakOf(points[:left.hi]), peakOf(points[right.hi:])
		m.lobes = min(left.depth, right.depth) > 3.5 && max(before, after) < min(peak, 2.5*min(before, after))
	}
	if major := slices.DeleteFunc(tm.valleys, func(v valley) bool { return v.rim < 0.45*peak }); len(major) == 1 {
		m.peaks, m.peaksT = true, (peakTime(points[:major[0].hi])+peakTime(points[major[0].hi:]))/2
		m.blurS = max(m.blurS, frameEveryS)
	}
	return m
}

// nullPair returns the deepest two valleys that have the curve's weight between them, or
// its top: a car that stood near the line has left its weight outside.
func nullPair(points []point, valleys []valley) (first, second valley, found bool) {
	if len(valleys) < 2 {
		return first, second, false
	}
	var sum, weight, deepest float64
	for _, p := range points {
		sum, weight = sum+p.t*p.a*p.a*float64(p.frames), weight+p.a*p.a*float64(p.frames)
	}
	peak := peakOf(points)
	top := points[slices.IndexFunc(points, func(p point) bool { return p.a >= peak })].t
	for i, left := range valleys {
		for _, right := range valleys[i+1:] {
			between := func(t float64) bool { return points[left.lo].t < t && t < points[right.hi].t }
			if (between(sum/weight) || between(top)) && left.depth*right.depth > deepest {
				first, second, deepest = left, right, left.depth*right.depth
			}
		}
	}
	return first, second, deepest > 0
}

// findValleys appends, in order, the lows that are at least 6 dB deep and no trick of the noise.
func findValleys(valleys []valley, points []point, noise float64) []valley {
	// bottom is the level between point i and the next. A silence is a low only if the
	// curve went down into it: else it is a dropout, or other cars' frames were in the way.
	bottom := func(i int) float64 {
		p, q := &points[i], &points[i+1]
		if q.afterSilence() && max(p.a, q.a) < 2*noise {
			return min(p.a, q.a, noise) / 2
		}
		return min(p.a, q.a)
	}
	for i := 0; i+1 < len(points); i++ {
		level := bottom(i)
		// Each side's rim is the highest point before the curve goes lower still.
		left, right := points[i].a, points[i+1].a
		for j := i - 1; j >= 0 && bottom(j) > level; j-- {
			left = max(left, points[j].a)
		}
		for j := i + 1; left > 2*level && j+1 < len(points) && bottom(j) >= level; j++ {
			right = max(right, points[j+1].a)
		}
		if rim := min(left, right); rim > 2*level && rim > faintTop*noise && rim-level > 5*min(points[i].sigma, points[i+1].sigma) {
			valleys = append(valleys, valley{i, i + 1, rim, rim / level})
		}
	}
	return valleys
}

// nullBlur returns how long the frames around a null leave it room to be in.
func nullBlur(points []point, v valley) float64 {
	lowest := v.lo
	if points[v.hi].a < points[v.lo].a {
		lowest = v.hi
	}
	before, after := points[max(lowest-1, 0)], points[min(lowest+1, len(points)-1)]
	return (after.t - before.t) / 2 * min(1, max(before.a, after.a)/v.rim)
}

// nullTime returns where a valley's two flanks meet. Each is read as low down as
// it is known, and the null lies nearer the steeper one.
func nullTime(points []point, v valley, noise float64) float64 {
	// flank returns when the curve, followed outwards from a point, reaches level.
	flank := func(from, step int, level float64) float64 {
		over := from
		for points[over].a < level {
			over += step
		}
		if over == from {
			return points[over].t
		}
		return levelTime(points, over, over-step, level)
	}
	low := min(max(1.2*max(points[v.lo].a, points[v.hi].a), noise, 0.08*v.rim), v.rim)
	high := min(4*low, 0.8*v.rim)
	left, right := flank(v.lo, -1, low), flank(v.hi, 1, low)
	if high < 1.5*low {
		return (left + right) / 2
	}
	leftRun, rightRun := left-flank(v.lo, -1, high), flank(v.hi, 1, high)-right
	if leftRun+rightRun <= 0 {
		return (left + right) / 2
	}
	return left + (right-left)*leftRun/(leftRun+rightRun)
}

// peakTime returns the middle of a peak, 2 dB under its top.
func peakTime(points []point) float64 {
	left, right := outerCrossings(points, 0.8*peakOf(points))
	return (left + right) / 2
}
