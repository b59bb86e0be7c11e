package passing

import (
	"math"
	"slices"
)

const (
	// A car may have stopped when its level stays within steadyShare for leastStopS.
	// At 1 m/s, no part of the curve is that flat for half as long.
	steadyShare = 0.1
	leastStopS  = 0.6
	// A standing car's level may dip for longestDipS, and its frames may be missing
	// for longestDropoutS, and it is still the same stop.
	longestDipS, longestDropoutS = 0.5, 120
	// With onLineShare of its curve's rises and falls behind it, a car is between
	// the wires. Times cannot tell that, since it arrives and leaves at any speed.
	// With under outsideShare behind it or ahead, it is outside them.
	onLineShare, outsideShare = 0.3, 0.2
)

// stop is a time of standing still.
type stop struct{ from, to float64 }

func (s stop) length() float64 { return s.to - s.from }

// findStops appends the stops in a visit's high part, and returns the time that is
// left. A crawler's curve is steady in places too, but not for much longer than the rest of it lasts.
func findStops(stops []stop, high []point, noise float64) (_ []stop, movingS float64) {
	end := high[len(high)-1].last
	movingS = end - high[0].first + frameEveryS
	for i := 0; i < len(high) && end-high[i].first >= leastStopS; {
		last := steadyUntil(high, i, noise)
		s := stop{high[i].first, high[last].last}
		// The silence between an upright coil's peaks has the same level at both ends, too.
		if s.length() < leastStopS || framesOf(high[i:last+1]) < leastStopS/frameEveryS/8 {
			i += 1 + (last-i)/4
			continue
		}
		stops, movingS, i = append(stops, s), movingS-s.length(), last+1
	}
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

// steadyUntil returns the last point that is still at the level of the first.
// What is left of a clipped frame depends on its phase, so all those are alike.
func steadyUntil(points []point, first int, noise float64) (last int) {
	const (
		strays = 3  // in a row, from sparks or other cars
		back   = 24 // frames at the old level end a dip or a dropout
	)
	mean, last := points[first], first
	var off, over int
	var held float32
	for i := first + 1; i < len(points) && over <= strays; i++ {
		p, steadyS := &points[i], mean.last-mean.first
		if silence := p.first - points[i-1].last; silence > 5*frameEveryS && p.a > noise {
			if steadyS < min(leastStopS/10, 2*silence) {
				break // a null
			}
			off, held = strays+1, 0
		}
		if math.Abs(p.a-mean.a) < steadyShare*mean.a+2*p.sigma || p.clipped && mean.clipped {
			if held += p.frames; off <= strays || held >= back {
				mean, last, off, over = mean.merge(*p), i, 0, 0
			}
			continue
		}
		if off, held = off+1, 0; p.a > mean.a {
			over++
		}
		if off > strays && p.last-points[last+1].first > min(longestDipS, steadyS) {
			break
		}
	}
	return last
}

// cutStops sets tm.moving to the curve that the car would have left had it not
// stopped, and tm.cuts to the stops at their times on that curve.
func (tm *timer) cutStops(v *visit) {
	tm.uncut, tm.cuts = tm.uncut[:0], tm.cuts[:0]
	var cut float64
	stops := v.stops
	for _, p := range v.points {
		if len(stops) == 0 || p.first < stops[0].from {
			tm.uncut = append(tm.uncut, p.earlier(cut))
		} else if s := stops[0]; p.last >= s.to {
			level := within(v.points, (s.from+s.to)/2, s.length()/2+frameEveryS/2)
			middle := level[len(level)/2]
			if math.Abs(middle.a-p.a) > 2*steadyShare*p.a+2*p.sigma {
				middle = p // which is no dip
			}
			tm.uncut = append(tm.uncut, newPoint(s.from-cut, middle.a, max(middle.sigma, steadyShare*middle.a), middle.clipped))
			tm.cuts = append(tm.cuts, stop{s.from - cut, s.to - cut})
			cut, stops = cut+s.length(), stops[1:]
		}
	}
	tm.moving = thin(tm.moving[:0], tm.uncut, v.hearing)
}

// behind returns the share of the moving curve's rises and falls that come before a stop.
func (tm *timer) behind(s stop) float64 {
	after := indexAt(tm.moving, s.from+frameEveryS/2)
	if after == 1 && len(tm.moving) > leastForSpeed {
		return 0 // it was there from the first, so only its leaving can be timed
	}
	share := travel(tm.moving[:after]) / (travel(tm.moving) + tm.moving[len(tm.moving)-1].a)
	// A weak car's side lobes are heard on its slow side only. Its one peak is the line all the same.
	peak, rest := peakOf(tm.moving), tm.moving[after:]
	low := slices.IndexFunc(rest, func(p point) bool { return p.a < 0.6*peak })
	if after > 1 && tm.moving[after-1].a > 0.8*peak && low >= 0 && peakOf(rest[low:]) < 0.8*peak {
		return max(share, onLineShare)
	}
	// A clipped car's nulls are so narrow that they show only as it pulls away.
	if after > 1 && tm.moving[after-1].a > 0.6*peak && slices.ContainsFunc(rest, func(p point) bool { return p.clipped }) &&
		len(findValleys(tm.valleys[:0], tm.moving[after-1:], 0)) == 1 {
		return max(share, onLineShare)
	}
	return share
}

// run returns the part of the moving curve that holds the crossing. How a car came
// to the grid, or left the place where it parked, says nothing of its time.
func (tm *timer) run() []point {
	first, last := 0, len(tm.moving)
	for _, s := range tm.cuts {
		switch at, share := indexAt(tm.moving, s.from), tm.behind(s); {
		case share < outsideShare:
			first = min(at, last-1)
		case share > 1-outsideShare:
			last = max(min(last, at+1), first+1)
		}
	}
	return tm.moving[first:last]
}

// restoreStops takes a crossing of the moving curve back to the true time. A car
// that stops between the wires has crossed the line on arriving.
func (tm *timer) restoreStops(moving crossing) crossing {
	c, waited := moving, 0.0
	for _, s := range tm.cuts {
		share := tm.behind(s)
		if share > outsideShare && share < 1-outsideShare {
			c.halfS = 0
		}
		if share < onLineShare {
			c.t, waited = max(c.t, s.from), waited+s.length()
		} else {
			c.t = min(c.t, s.from)
		}
	}
	c.t += waited
	return c
}

// travel adds up how far the level rises and falls from 0 on, beyond its noise.
func travel(points []point) (sum float64) {
	var level float64
	for _, p := range points {
		if p.clipped {
			p.a = 1
		}
		next := min(max(level, p.a-2*p.sigma), p.a+2*p.sigma)
		sum, level = sum+math.Abs(next-level), next
	}
	return sum
}
