package passing

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// On a strong curve the search goes on, from leastStarts guesses to
// strongStarts, until one fits or enoughFinds agree on the best. A weak one
// leaves more doubt, and always gets weakStarts.
const leastStarts, strongStarts, weakStarts, enoughFinds = 2, 48, 24, 5

// levels, as shares of the peak, are where a guess is laid over the curve.
var levels = [...]float64{0.1, 0.3, 0.65}

// coilShape is a guess at a coil, and where it crosses each level.
type coilShape struct {
	curve
	left, right [len(levels)]float64
}

var coilHeights = [...]float64{0.14, 0.26, 0.45, 0.75, 1.2}

var coilShapes = sync.OnceValue(func() (all []coilShape) {
	for _, h := range coilHeights {
		for _, tilt := range []float64{0, 0.3, -0.3, 0.65, -0.65, 1.1, -1.1, math.Pi / 2} {
			s := coilShape{curve: curve{pace: 1, height: h, flat: math.Cos(tilt), upright: math.Sin(tilt)}}
			var points [200]point
			for i := range points {
				u := math.Sinh(float64(i-len(points)/2) / 27)
				points[i] = point{t: u, a: s.at(u)}
			}
			for i, level := range levels {
				s.left[i], s.right[i] = outerCrossings(points[:], level*peakOf(points[:]))
			}
			all = append(all, s)
		}
	}
	return all
})

// guess is a curve and its cost.
type guess struct {
	curve
	cost  float64
	finds int // how many starts have led to it
}

// firstGuesses stretches each shape over the curve, and returns them best first.
func (f *fitter) firstGuesses(points []point, noise float64, marks landmarks, free int) []guess {
	f.guesses = f.guesses[:0]
	// Two levels will do: the lower ones, if they are clear of the noise.
	first, stride := 0, 1
	if len(points) > 2*searchPoints {
		stride = 2
	}
	if levels[0]*f.peak < max(0.3*noise, 1.3*max(points[0].a, points[len(points)-1].a)) {
		first++
	}
	for i := first; i < first+2; i++ {
		left, right := outerCrossings(points, levels[i]*f.peak)
		for _, s := range coilShapes() {
			f.guesses = append(f.guesses, f.scaled(f.stretched(s, i, left, right), stride))
		}
	}
	f.guessFromNulls(marks, stride)
	if free > steadyParams {
		f.guessSurging(points, marks, stride)
	}
	slices.SortFunc(f.guesses, byCost)
	// A flat coil is the likeliest, so the search must not stop before trying one.
	if i := slices.IndexFunc(f.guesses, func(g guess) bool { return g.curve[upright] == 0 }); i > 1 {
		f.guesses[1], f.guesses[i] = f.guesses[i], f.guesses[1]
	}
	return f.guesses
}

// guessFromNulls adds a flat coil of each height that has its nulls where the curve has.
func (f *fitter) guessFromNulls(marks landmarks, stride int) {
	if !marks.nulls || marks.nullsS <= 0 {
		return
	}
	for _, h := range coilHeights {
		c := curve{centre: (marks.nullsT - f.origin) / f.span, pace: f.span / marks.halfS(h), height: h, flat: 1}
		f.guesses = append(f.guesses, f.scaled(c, stride))
	}
}

// guessSurging adds flat coils that pull away or brake hard. They are laid over the
// curve's nulls or else its top, since its tail on that side may be the level at which the car stood.
func (f *fitter) guessSurging(points []point, marks landmarks, stride int) {
	const top = len(levels) - 1
	left, right := outerCrossings(points, levels[top]*f.peak)
	if marks.nulls {
		left, right = marks.nullsT-marks.nullsS/2, marks.nullsT+marks.nullsS/2
	}
	for _, s := range coilShapes() {
		if s.curve[upright] != 0 {
			continue
		}
		uLeft, uRight := s.left[top], s.right[top]
		if marks.nulls {
			uRight = math.Hypot(1, s.curve[height])
			uLeft = -uRight
		}
		for _, by := range [...]float64{0.07, 0.15, 0.28, -0.07, -0.15} {
			linear := func(u float64) float64 { return (math.Sqrt(max(0, 1+4*by*u)) - 1) / (2 * by) }
			s.curve[surge], s.left[top], s.right[top] = by, linear(uLeft), linear(uRight)
			f.guesses = append(f.guesses, f.scaled(f.stretched(s, top, left, right), stride))
		}
	}
}

// likeliest tries the best guess at a flat coil alone, which nearly always spares the
// search on a strong curve. It returns nothing unless that fits.
func (f *fitter) likeliest(points []point, marks landmarks, free int, strong bool) []guess {
	if !strong || free > steadyParams || len(f.tight) < searchPoints*5/8 {
		return nil
	}
	f.guesses = f.guesses[:0]
	if f.guessFromNulls(marks, 1); len(f.guesses) == 0 {
		left, right := outerCrossings(points, levels[0]*f.peak)
		for _, s := range coilShapes() {
			if s.curve[upright] == 0 {
				f.guesses = append(f.guesses, f.scaled(f.stretched(s, 0, left, right), 1))
			}
		}
	}
	g := slices.MinFunc(f.guesses, byCost)
	g.improve(f.loose, free, 4)
	if g.cost = g.improve(f.tight, free, 10); !(g.cost < 2*float64(len(f.tight))) {
		return nil
	}
	return append(f.guesses[:0], g)
}

// stretched returns a shape's curve, laid so that it crosses one of the levels at left and right.
func (f *fitter) stretched(s coilShape, level int, left, right float64) curve {
	s.curve[pace] = (s.right[level] - s.left[level]) / (max(right-left, frameEveryS) / f.span)
	s.curve[centre] = (left-f.origin)/f.span - s.left[level]/s.curve[pace]
	return s.curve
}

// scaled returns c with the strength that fits every stride-th reading best.
func (f *fitter) scaled(c curve, stride int) guess {
	var data, cross, model float64
	for i := 0; i < len(f.loose); i += stride {
		if r := f.loose[i]; r.kind != atMost {
			m, a := c.at(r.t)*r.weight, r.a*r.weight
			data, cross, model = data+a*a, cross+m*a, model+m*m
		}
	}
	c[flat], c[upright] = c[flat]*cross/model, c[upright]*cross/model
	return guess{curve: c, cost: data - cross*cross/model, finds: 1}
}

func byCost(a, b guess) int { return cmp.Compare(a.cost, b.cost) }

// search improves guesses in turn, and returns the different curves that they lead to, best first.
func (f *fitter) search(guesses []guess, free int, strong bool) []guess {
	found := guesses[:0]
	starts := weakStarts
	if strong {
		starts = strongStarts
	}
	for n, g := range guesses[:starts] {
		g.improve(f.loose, free, 4)
		g.cost = g.improve(f.tight, free, 10)
		same := slices.IndexFunc(found, func(other guess) bool {
			return math.Abs(other.curve[centre]-g.curve[centre]) < 0.004 && math.Abs(other.curve[pace]/g.curve[pace]-1) < 0.02
		})
		switch {
		case math.IsNaN(g.cost):
			continue
		case same < 0:
			found = append(found, g)
		default:
			if found[same].finds++; g.cost < found[same].cost {
				found[same].curve, found[same].cost = g.curve, g.cost
			}
		}
		slices.SortFunc(found, byCost)
		fits := found[0].cost < tiltCost+2*float64(len(f.tight))
		if strong && n+1 >= leastStarts && len(f.tight) >= searchPoints/2 && (fits || found[0].finds == enoughFinds) {
			break
		}
	}
	return found
}
