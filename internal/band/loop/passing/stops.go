package passing

import (
	"math"
	"slices"
)

const (
	// A car may have stopped when its level stays within steadyShare for leastStopS.
	// At 1 m/s, no part of the curve is that flat for half as long.
	steadyShare, leastStopS, leastStopFrames = 0.1, 0.6, 50
	// A standing car's level may dip for longestDipS, and its frames may be missing
	// for longestDropoutS, and it is still the same stop.
	longestDipS, longestDropoutS = 0.5, 120
)

// stop is a time of standing still.
type stop struct{ from, to, level float64 }

func (s stop) length() float64 { return s.to - s.from }

// findStops returns the stops in a visit's high part, and the time that is left.
func findStops(high []point) (stops []stop, movingS float64) {
	end := high[len(high)-1].last
	movingS = end - high[0].first + frameEveryS
	for i := 0; i < len(high) && end-high[i].first >= leastStopS; {
		last, level := steadyUntil(high, i)
		s := stop{high[i].first, high[last].last, level}
		// The silence between an upright coil's peaks has the same level at both ends too, but few frames.
		if s.length() < leastStopS || framesOf(high[i:last+1]) < leastStopFrames {
			i += 1 + (last-i)/4
			continue
		}
		stops = append(stops, s)
		movingS -= s.length()
		i = last + 1
	}
	// A crawler's curve is steady in places too, but not for much longer than the rest of it lasts.
	unsteadyS := movingS
	stops = slices.DeleteFunc(stops, func(s stop) bool {
		crawling := s.length() < 2*unsteadyS
		if crawling {
			movingS += s.length()
		}
		return crawling
	})
	return stops, movingS
}

// steadyUntil returns the last point that is still at the level of the first, and that level.
// What is left of a clipped frame depends on its phase, so all clipped frames are alike.
func steadyUntil(points []point, first int) (last int, level float64) {
	const (
		strays = 3  // in a row, from sparks or other cars
		back   = 24 // frames at the old level end a dip or a dropout
	)
	mean, last := points[first], first
	var off, over int
	var held float32
	for i := first + 1; i < len(points) && over <= strays; i++ {
		p, steadyS := &points[i], mean.last-mean.first
		if math.Abs(p.a-mean.a) < steadyShare*mean.a+2*p.sigma || p.clipped && mean.clipped {
			held += p.frames
			if off <= strays || held >= back {
				mean, last, off, over = mean.merge(*p), i, 0, 0
			}
			continue
		}
		off, held = off+1, 0
		if p.a > mean.a {
			over++
		}
		if off > strays && p.last-points[last+1].first > min(longestDipS, steadyS) {
			break
		}
	}
	return last, mean.a
}

// mayCrawl reports whether a visit's stops may be the flat top of a crawler's curve, whose flanks are slow too.
func (v *visit) mayCrawl() bool {
	const leastFlankShare = 0.12
	stoppedS, heardS := v.end-v.start-v.movingS, v.points[len(v.points)-1].last-v.points[0].first
	return len(v.stops) > 0 && stoppedS < 2*mostWireGapS && heardS > (1+leastFlankShare)*stoppedS
}

// withoutStops appends the curve that the car would have left if it had not stopped.
// Each stop becomes one point, and everything after it is moved that much earlier.
func withoutStops(dst []point, v *visit) []point {
	var cutS float64
	stops := v.stops
	for _, p := range v.points {
		if len(stops) == 0 || p.first < stops[0].from {
			dst = append(dst, p.earlier(cutS))
		} else if p.last >= stops[0].to {
			dst = append(dst, newPoint(stops[0].from-cutS, stops[0].level, steadyShare*stops[0].level, p.clipped))
			cutS += stops[0].length()
			stops = stops[1:]
		}
	}
	return dst
}

// side says where a car stood.
type side int

const (
	beforeLoop side = iota
	betweenWires
	afterLoop
)

// sideOfStop says where the car stood that stopped at points[at]. Times cannot tell,
// because it arrives and leaves at any speed. The nulls can, and else the levels.
func sideOfStop(points []point, at int, h hearing) side {
	arrival, departure := points[:at+1], points[at:]
	behind, ahead := outlineOf(arrival, h).valleys, outlineOf(departure, h).valleys
	switch {
	case behind > 0 && ahead > 0:
		return betweenWires
	case ahead >= 2, at == 0:
		return beforeLoop
	case behind >= 2:
		return afterLoop
	case inDip(points, at):
		return betweenWires
	case behind == 0 && peakOf(departure) > leastRise*peakOf(arrival):
		return beforeLoop
	case ahead == 0 && peakOf(arrival) > leastRise*peakOf(departure):
		return afterLoop
	}
	return betweenWires
}

// inDip reports whether the curve rises on both sides of points[at].
func inDip(points []point, at int) bool {
	return min(peakOf(points[:at]), peakOf(points[at:])) > leastRise*points[at].a
}
