package flightlog

import (
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
)

const (
	// leastStep is the least time between the fixes that are used. Over less, a GPS receiver's error looks like speed.
	leastStep = 2 * time.Second
	// longestStep is the most time between two fixes in which nothing is taken to have been missed.
	longestStep = 30 * time.Second
)

// point is a fix, and the step that led to it from the one before.
// Speeds come from places, because a flight recorder's log has no others.
type point struct {
	gliding.Fix
	step      time.Duration
	speedMPS  float64
	climbMPS  float64
	courseDeg float64
	// turnDeg is the change of course since the step before. It is positive to the right.
	turnDeg float64
}

// to returns the point that follows p.
func (p point) to(fix gliding.Fix) point {
	north, east := p.Offset(fix.Point)
	next := point{Fix: fix, step: fix.Time.Sub(p.Time), courseDeg: math.Atan2(east, north) * 180 / math.Pi}
	next.speedMPS = math.Hypot(north, east) / next.step.Seconds()
	next.climbMPS = (fix.HeightM - p.HeightM) / next.step.Seconds()
	next.turnDeg = math.Remainder(next.courseDeg-p.courseDeg, 360)
	return next
}

// track is points in the order of time.
type track []point

// from returns the points at a time and after it.
func (t track) from(at time.Time) track {
	i, _ := slices.BinarySearchFunc(t, at, func(p point, at time.Time) int { return p.Time.Compare(at) })
	return t[i:]
}

// until returns the points before a time.
func (t track) until(at time.Time) track { return t[:len(t)-len(t.from(at))] }

// afterLastGap returns the index of the first point from which there is no gap.
func (t track) afterLastGap() int {
	for i, p := range slices.Backward(t) {
		if p.step > longestStep {
			return i
		}
	}
	return 0
}

// at interpolates. It reports false for a time that is outside the track, or in a gap.
func (t track) at(when time.Time) (gliding.Fix, bool) {
	i := len(t.until(when))
	if i == 0 || i == len(t) || t[i].step > longestStep/3 {
		return gliding.Fix{}, false
	}
	from, to := t[i-1], t[i]
	share := when.Sub(from.Time).Seconds() / to.step.Seconds()
	north, east := from.Offset(to.Point)
	return gliding.Fix{Time: when, Point: from.Move(share*north, share*east), HeightM: from.HeightM + share*(to.HeightM-from.HeightM)}, true
}

// topM returns the greatest height.
func (t track) topM() float64 {
	top := math.Inf(-1)
	for _, p := range t {
		top = max(top, p.HeightM)
	}
	return top
}
