package passing

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

const (
	// searchPoints are enough to tell one shape from another. With finalPoints, the
	// model's own error is the largest that is left.
	searchPoints, finalPoints = 32, 96
	// The search ends when a curve fits, when enoughFinds starts have led to the best one, or
	// after mostStarts. Two fits are the same if their costs differ by less than sameCost.
	enoughFinds, mostStarts, sameCost = 4, 12, 0.03
	// The model may be off by this share of the peak, and by twice that of a reading's own
	// level. The search is more forgiving, so that a rough guess still slopes the right way.
	searchSlack, finalSlack = 0.02, 0.005
	// usualMPS2 is a car's usual acceleration or braking at the line. A car that starts
	// just before the loop has about mostSurge, however slowly it pulls away.
	usualMPS2, mostSurge = 5, 0.2
)

// fitter fits the model to curves.
type fitter struct {
	widthM float64
	// Times are taken from origin in units of span, and amplitudes in units of peak.
	origin, span, peak float64
	// The rest is working memory.
	search, final problem
	guesses       []guess
}

// fit is the crossing that explains a curve best.
type fit struct {
	// t is when the coil was over the centre line, and halfS the time from there to a wire.
	t, halfS float64
	// misfit is the RMS share of the curve that neither the model nor the noise explains.
	// It is infinite if no crossing fits.
	misfit float64
	height float64 // in half-widths of the loop
	tilt   float64 // as a sine
	cost   float64
}

type guess struct {
	curve
	cost float64
}

func byCost(a, b guess) int { return cmp.Compare(a.cost, b.cost) }

// guessLevels, as shares of the peak, are where a guess is laid over the curve.
var guessLevels = [...]float64{0.25, 0.65}

// template is a curve to start from, and when it crosses each of guessLevels.
type template struct {
	curve
	rise, fall [len(guessLevels)]float64
}

var templates = sync.OnceValue(func() (all []template) {
	for _, h := range []float64{0.14, 0.26, 0.45, 0.75, 1.4} {
		for _, tilt := range []float64{0, 0.3, -0.3, 0.65, -0.65, 1.1, -1.1, math.Pi / 2} {
			all = append(all, newTemplate(curve{pace: 1, height: h, flat: math.Cos(tilt), upright: math.Sin(tilt)}))
		}
		for _, by := range []float64{mostSurge, mostSurge / 2, -mostSurge / 2} {
			all = append(all, newTemplate(curve{pace: 1, height: h, flat: 1, surge: by}))
		}
	}
	return all
})

func newTemplate(c curve) template {
	var points [400]point
	for i := range points {
		t := float64(i-len(points)/2) / 50
		points[i] = point{t: t, a: crossingModel(&c, t, nil)}
	}
	result := template{curve: c}
	for i, level := range guessLevels {
		result.rise[i], result.fall[i] = outerCrossings(points[:], level*peakOf(points[:]))
	}
	return result
}

// fit fits the model of a crossing to points.
func (f *fitter) fit(points []point, h hearing) fit {
	f.peak = peakOf(points)
	rise, fall := outerCrossings(points, guessLevels[0]*f.peak)
	f.origin, f.span = (rise+fall)/2, max(fall-rise, frameEveryS)
	const reach = 0.7 // spans: the side lobes, and not the tails, where the loop's ends show
	points = within(points, f.origin, reach*f.span+h.spacingS)
	f.search.model, f.search.readings = crossingModel, f.read(f.search.readings[:0], points, searchPoints, h, 2*searchSlack, searchSlack)
	f.final.model, f.final.readings = crossingModel, f.read(f.final.readings[:0], points, finalPoints, h, 2*finalSlack, finalSlack)

	best, finds := guess{cost: math.Inf(1)}, 0
	for _, g := range f.firstGuesses(points) {
		f.search.surgeSpread = f.surgeSpread(&g.curve)
		f.final.surgeSpread = f.search.surgeSpread
		f.search.improve(&g.curve)
		g.cost = f.final.improve(&g.curve)
		if math.Abs(g.cost-best.cost) < sameCost*g.cost {
			finds++
		} else if g.cost < best.cost {
			finds = 1
		}
		if g.cost < best.cost {
			best = g
		}
		// A few weak frames fit several curves, so for those one good fit does not end the search.
		fits := f.peak > minSNRForNulls*h.noise && best.cost < tiltCost+float64(len(f.final.readings))
		if fits || finds == enoughFinds {
			break
		}
	}

	expected := func(t float64) float64 { return f.peak * crossingModel(&best.curve, (t-f.origin)/f.span, nil) }
	// A curve that strays from the model is fitted again with that much slack. Its nulls
	// then weigh more than its peaks, and a small tilt or surge is not believed.
	stray := misfit(points, expected)
	if stray > finalSlack && stray < looseMisfit {
		f.search.readings = f.read(f.search.readings[:0], points, finalPoints, h, 3*stray, stray)
		f.search.surgeSpread = f.surgeSpread(&best.curve)
		f.search.improve(&best.curve)
	}

	result := fit{
		t: f.origin + f.span*best.curve[centre], halfS: f.span / best.curve[pace], cost: best.cost, misfit: stray,
		height: best.curve[height], tilt: math.Abs(best.curve[upright]) / math.Hypot(best.curve[flat], best.curve[upright]),
	}
	// A piece of the model fits almost any smooth curve. Both wires must lie within this one.
	room := f.span/2 + 2*h.spacingS
	if !(math.Abs(result.t-f.origin) < room && result.halfS < 1.5*room && result.misfit >= 0) {
		return fit{misfit: math.Inf(1), cost: best.cost}
	}
	return result
}

// surgeSpread returns the surge that a usual acceleration gives at a curve's speed.
func (f *fitter) surgeSpread(c *curve) float64 {
	return min(usualMPS2*square(f.span/c[pace])/f.widthM, mostSurge)
}

// firstGuesses lays each template over the points, and returns the best of them in order.
func (f *fitter) firstGuesses(points []point) []guess {
	f.guesses = f.guesses[:0]
	for i, level := range guessLevels {
		rise, fall := outerCrossings(points, level*f.peak)
		for _, t := range templates() {
			t.curve[pace] = (t.fall[i] - t.rise[i]) * f.span / max(fall-rise, frameEveryS)
			t.curve[centre] = (rise-f.origin)/f.span - t.rise[i]/t.curve[pace]
			if math.Abs(t.curve[surge]) < 3*f.surgeSpread(&t.curve) {
				f.guesses = append(f.guesses, f.scaled(t.curve))
			}
		}
	}
	slices.SortFunc(f.guesses, byCost)
	return f.guesses[:min(len(f.guesses), mostStarts)]
}

// scaled returns c with the strength that fits the readings best.
func (f *fitter) scaled(c curve) guess {
	var data, cross, own float64
	for _, r := range f.search.readings {
		if r.kind != atMost {
			m, a := crossingModel(&c, r.t, nil)*r.weight, r.a*r.weight
			data, cross, own = data+a*a, cross+m*a, own+m*m
		}
	}
	c[flat] *= cross / own
	c[upright] *= cross / own
	return guess{c, data - cross*cross/own}
}

// read appends up to most of the points. On a weak curve it also matters that nothing was heard beyond them.
func (f *fitter) read(readings []reading, points []point, most int, h hearing, ownSlack, peakSlack float64) []reading {
	count := min(len(points), most)
	for i := range count {
		p := points[i*len(points)/count]
		r := reading{t: (p.t - f.origin) / f.span, a: p.a / f.peak}
		r.weight = 1 / math.Sqrt(square(p.sigma/f.peak)+square(ownSlack*r.a)+square(peakSlack))
		if p.clipped {
			r.kind = atLeast
		}
		readings = append(readings, r)
	}
	if f.peak > minSNRForNulls*h.noise {
		return readings
	}

	const floorSpread = 0.2 // of the noise: how gradually frames are lost as the level falls
	unheard := reading{a: h.floor / f.peak, weight: f.peak / (floorSpread * h.noise), kind: atMost}
	for _, spans := range [...]float64{0, 0.05, 0.15, 0.35, 0.65, 1} {
		for _, t := range [...]float64{points[0].t - h.spacingS - spans*f.span, points[len(points)-1].t + h.spacingS + spans*f.span} {
			unheard.t = (t - f.origin) / f.span
			readings = append(readings, unheard)
		}
	}
	return readings
}

// misfit returns the RMS share of the points' levels that neither expected nor their noise explains.
// Low levels count almost as much as high ones, or else a few frames on a spike would decide it.
func misfit(points []point, expected func(t float64) float64) float64 {
	const noiseAllowance = 2 // times the expected variance, which a few frames often exceed by chance
	const lowShare = 0.2     // of the peak, under which levels count for less
	lowLevel := lowShare * peakOf(points)
	var excess, total float64
	for _, p := range points {
		if !p.clipped {
			weight := 1 / square(p.a+lowLevel)
			excess += weight * (square(p.a-expected(p.t)) - noiseAllowance*square(p.sigma))
			total += weight * square(p.a)
		}
	}
	return math.Sqrt(max(excess, 0) / total)
}

// overHump returns the log of how much likelier the last fit makes its points than the best hump does.
func (f *fitter) overHump(best fit) float64 {
	const freedom = 1.5 // what a crossing's further parameters gain on mere noise
	f.final.model = humpModel
	humpCost := f.final.improve(&curve{pace: 2, height: usualHeight, flat: 1})
	// Where neither fits, the errors are greater than the readings say.
	errorScale := max(1, min(humpCost, best.cost)/float64(len(f.final.readings)))
	odds := (humpCost-best.cost)/2/errorScale - freedom
	if math.IsNaN(odds) || odds > 0 && math.IsInf(best.misfit, 1) {
		return 0
	}
	return odds
}
