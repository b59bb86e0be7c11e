package passing

import "math"

// hump is the model of all that is no crossing, and of one peak of an upright coil:
//
//	top / (1 + u²/n)^n,   u = (t - middle) / width
//
// Beside the loop's end, n is a little over 1. For a car that turns back it is 2 or more.
type hump struct{ middle, width, top float64 }

// cost is on the scale of a curve's. n is 1 or, if steep, 2.
func (h hump) cost(readings []reading, steep bool) (sum float64) {
	for i := range readings {
		r := &readings[i]
		uu := square((r.t - h.middle) / h.width)
		fall := 1 + uu
		if steep {
			fall = square(1 + uu/2)
		}
		cost, _ := r.cost(r.a - h.top/fall)
		sum += cost
	}
	return sum
}

// fitHump returns the hump that explains the readings best, by a pattern search from start.
func fitHump(readings []reading, start hump) (best hump, least float64) {
	const finest, mostRounds = 0.004, 40
	least = math.Inf(1)
	for _, steep := range [...]bool{false, true} {
		h, cost := start, start.cost(readings, steep)
		for step, round := 0.2, 0; step > finest && round < mostRounds; round++ {
			from := h
			for _, by := range [...]float64{step, -step} {
				for _, next := range [...]hump{
					{h.middle + by*h.width, h.width, h.top}, {h.middle, h.width * (1 + by), h.top},
					{h.middle, h.width, h.top * (1 + by/2)}, {h.middle, h.width * (1 - by), h.top * (1 + by/2)},
				} {
					if c := next.cost(readings, steep); c < cost {
						h, cost = next, c
					}
				}
			}
			if h == from {
				step /= 2.5
			}
		}
		if cost < least {
			best, least = h, cost
		}
	}
	return best, least
}

// overHump returns the log of how much likelier a fit makes its points than the best
// hump does, and that hump's half-width and top.
func (f *fitter) overHump(best *fit, points []point) (odds, widthS, top float64) {
	const freedom = 1.5 // what a crossing's further parameters gain on mere noise
	left, right := outerCrossings(points, f.peak/2)
	h, cost := fitHump(f.all, hump{((left+right)/2 - f.origin) / f.span, max(right-left, frameEveryS) / 2 / f.span, 0.95})
	widthS, top = h.width*f.span, h.top*f.peak
	each := min(cost, best.cost) / float64(len(f.all))
	if !best.found() {
		return min(0, (each-2)*clearOdds), widthS, top
	}
	// Where neither fits, the errors are greater than the readings say.
	return (cost-best.cost)/2/max(1, each) - freedom, widthS, top
}
