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

// landmarks times a curve of any shape by its symmetry: midway between the nulls
// over the wires or, for an upright coil, between the peaks over them. A flat coil
// with one low side lobe shows both, and then the time nearer to guess counts.
func landmarks(points []point, noise, guess float64) (t float64, found bool) {
	valleys := findValleys(points, noise)
	t, found = betweenNulls(points, valleys, noise)
	peak := peakOf(points)
	if major := slices.DeleteFunc(valleys, func(v valley) bool { return v.rim < 0.45*peak }); len(major) == 1 {
		peaks := (peakTime(points[:major[0].lo+1]) + peakTime(points[major[0].hi:])) / 2
		if !found || math.Abs(peaks-guess) < math.Abs(t-guess) {
			return peaks, true
		}
	}
	return t, found
}

// betweenNulls returns the middle of the deepest two valleys that have the curve's weight between them.
func betweenNulls(points []point, valleys []valley, noise float64) (t float64, found bool) {
	var sum, weight, deepest float64
	for _, p := range points {
		sum, weight = sum+p.t*p.a*p.a*float64(p.frames), weight+p.a*p.a*float64(p.frames)
	}
	for i, left := range valleys {
		for _, right := range valleys[i+1:] {
			if points[left.lo].t < sum/weight && sum/weight < points[right.hi].t && left.depth*right.depth > deepest {
				t, deepest = (nullTime(points, left, noise)+nullTime(points, right, noise))/2, left.depth*right.depth
			}
		}
	}
	return t, deepest > 0
}

// findValleys returns, in order, the lows that are at least 6 dB deep and no trick of the noise.
func findValleys(points []point, noise float64) (valleys []valley) {
	// bottom is the level between point i and the next, which in a silence is unheard.
	bottom := func(i int) float64 {
		low := min(points[i].a, points[i+1].a)
		if silent(points[i], points[i+1]) && (low < 2*noise || points[i+1].t-points[i].t > 12*frameEveryS) {
			return min(low, noise) / 2
		}
		return low
	}
	for i := 0; i+1 < len(points); i++ {
		level := bottom(i)
		// Each side's rim is the highest point before the curve goes lower still.
		left, right := points[i].a, points[i+1].a
		for j := i - 1; j >= 0 && bottom(j) > level; j-- {
			left = max(left, points[j].a)
		}
		for j := i + 1; j+1 < len(points) && bottom(j) >= level; j++ {
			right = max(right, points[j+1].a)
		}
		if rim := min(left, right); rim > 2*level && rim > 1.5*noise && rim-level > 5*min(points[i].sigma, points[i+1].sigma) {
			valleys = append(valleys, valley{i, i + 1, rim, rim / level})
		}
	}
	return valleys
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
	return left + (right-left)*leftRun/(leftRun+rightRun)
}

// peakTime returns the middle of a peak, 2 dB under its top.
func peakTime(points []point) float64 {
	left, right := outerCrossings(points, 0.8*peakOf(points))
	return (left + right) / 2
}
