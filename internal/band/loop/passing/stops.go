package passing

import "math"

const (
	// A car has stopped when its level stays within steadyShare for leastStopS.
	// At 1 m/s, no part of the curve is that flat for half as long.
	steadyShare = 0.1
	leastStopS  = 0.6
	// With onLineShare of its curve's rises and falls behind it, a car is between
	// the wires. Times cannot tell that, since it arrives and leaves at any speed.
	onLineShare = 0.35
)

// stop is a time of standing still that was cut out of a curve, after one of its points.
type stop struct {
	after  int
	length float64
}

// cutStops fills moving with the curve that the car would have left had it not stopped.
func (tm *timer) cutStops(points []point) {
	tm.moving, tm.stops = tm.moving[:0], tm.stops[:0]
	var cut float64
	for i := 0; i < len(points); i++ {
		p := points[i]
		p.t -= cut
		tm.moving = append(tm.moving, p)
		if points[len(points)-1].t-points[i].t < leastStopS {
			continue
		}
		if last := steadyUntil(points, i); points[last].t-points[i].t >= leastStopS {
			tm.stops = append(tm.stops, stop{len(tm.moving) - 1, points[last].t - points[i].t})
			cut, i = cut+points[last].t-points[i].t, last
		}
	}
}

// steadyUntil returns the last point that is still at the level of the first.
// What is left of a clipped frame depends on its phase, so all those are alike.
func steadyUntil(points []point, first int) (last int) {
	const strays = 3 // in a row, from sparks or other cars
	mean := points[first]
	last = first
	for i := first + 1; i < len(points) && i <= last+1+strays; i++ {
		if p := points[i]; math.Abs(p.a-mean.a) < steadyShare*mean.a+2*p.sigma || p.clipped && mean.clipped {
			mean, last = mean.merge(p), i
		}
	}
	return last
}

// restoreStops takes the crossing of the moving curve back to the true time. A car
// that stops between the wires has crossed the line on arriving.
func (tm *timer) restoreStops(moving crossing) crossing {
	c, waited := moving, 0.0
	for _, s := range tm.stops {
		at := tm.moving[s.after].t
		before := at < moving.t
		// A stop near the line spoils the fit, and so its speed and which side it is on.
		if moving.halfS == 0 || math.Abs(at-moving.t) < 4*moving.halfS {
			whole := travel(tm.moving) + tm.moving[len(tm.moving)-1].a
			c.halfS, before = 0, travel(tm.moving[:s.after+1]) < onLineShare*whole
		}
		if before {
			c.t, waited = max(c.t, at), waited+s.length
		} else {
			c.t = min(c.t, at)
		}
	}
	c.t += waited
	return c
}

// travel adds up how far the level rises and falls from 0 on, beyond its noise.
func travel(points []point) (sum float64) {
	var level float64
	for _, p := range points {
		next := min(max(level, p.a-2*p.sigma), p.a+2*p.sigma)
		sum, level = sum+math.Abs(next-level), next
	}
	return sum
}
