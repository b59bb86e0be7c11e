package passing

import "math"

const (
	// searchPoints are enough to tell one shape from another, and finalPoints to
	// leave the model's own error as the largest.
	searchPoints, finalPoints = 32, 96
	// strongPeak, over the amplitude of a frame at 0 dB, is where tails begin to show.
	strongPeak = 4
	// retryMisfit is worth a wider search, and looseMisfit a last fit with more slack.
	retryMisfit, looseMisfit = 0.025, 0.008
)

// fitter fits the model to passings. It holds working memory only.
type fitter struct {
	// Times are taken from origin in units of span, and amplitudes in units of peak.
	origin, span, peak float64
	loose, tight, all  []reading
	guesses            []guess
}

// fit is the curve that explains a visit best.
type fit struct {
	crossing
	// misfit is the share of the points that it leaves unexplained, and infinite if there is no fit.
	misfit float64
	curve  curve
	cost   float64 // on the fitter's readings
}

var noFit = fit{misfit: math.Inf(1), cost: math.Inf(1)}

// height is in half-widths of the loop, and sine that of the coil's tilt.
func (f *fit) height() float64 { return f.curve[height] }
func (f *fit) sine() float64   { return f.curve[upright] / math.Hypot(f.curve[flat], f.curve[upright]) }

func (f *fit) found() bool   { return !math.IsInf(f.misfit, 1) }
func (f *fit) upright() bool { return math.Abs(f.sine()) > 0.5 }

// steady reports whether a car at a steady speed explains the points closely.
func (f *fit) steady() bool {
	return f.misfit < goodMisfit/3 && math.Abs(f.curve[surge]) < 2*surgeSpread
}

// limitSurge takes back a change of speed that tyres do not allow. A loop that is
// louder on one side gives just the same curve, with the nulls where they were.
func (f *fit) limitSurge(widthM float64, marks landmarks) {
	const mostMPS2 = 8
	if share := mostMPS2 * square(f.halfS) / widthM / math.Abs(f.curve[surge]); share < 1 && marks.nulls {
		t := f.t - (1-share)*f.curve[surge]*(1+square(f.height()))*f.halfS
		f.t, f.curve[surge] = min(max(t, min(f.t, marks.nullsT)), max(f.t, marks.nullsT)), share*f.curve[surge]
	}
}

// surgeShift returns how long after the time midway between the nulls the car was
// midway between them. Little surge is left out: an uneven loop passes for that.
func (f *fit) surgeShift() float64 {
	doubt := fourth(2.2 * f.misfit / f.curve[surge])
	if math.IsNaN(doubt) {
		return 0
	}
	return f.curve[surge] * (1 + square(f.height())) * f.halfS / (1 + doubt)
}

// fit fits the model of a crossing to points.
func (f *fitter) fit(points []point, h hearing, marks landmarks) fit {
	f.peak = peakOf(points)
	left, right := outerCrossings(points, levels[0]*f.peak)
	f.origin, f.span = (left+right)/2, max(right-left, frameEveryS)
	f.all = f.read(f.all[:0], within(points, f.origin, 1.5*f.span), finalPoints, h, closeSlack)

	best := f.fitOn(searchPoints, steadyParams, points, h, marks)
	// A search on few points can miss the frames that show where a narrow null is, and
	// one at a steady speed can miss a car that pulls away.
	if best.misfit > retryMisfit && len(points) > searchPoints/2 {
		if again := f.fitOn(3*searchPoints, curveParams, points, h, marks); again.misfit < best.misfit {
			best = again
		}
	}
	if best.found() && best.misfit > looseMisfit && best.cost > 2*float64(len(f.all)) {
		f.loosen(&best, points, h)
	}
	return best
}

// fitOn searches on at most so many points, with so many of the parameters free.
func (f *fitter) fitOn(most, free int, points []point, h hearing, marks landmarks) fit {
	core := within(points, f.origin, 0.75*f.span)
	// The search is forgiving, so that a rough guess still slopes the right way.
	loose, tight := slack{closeSlack.own, 0.05}, slack{closeSlack.own, 0.005}
	if free > steadyParams {
		loose, tight = slack{0.05, 0.1}, slack{0.02, 0.02}
	}
	f.loose, f.tight = f.read(f.loose[:0], core, most, h, loose), f.read(f.tight[:0], core, most, h, tight)

	strong := f.peak > strongPeak*h.noise
	found := f.likeliest(points, marks, free, strong)
	if len(found) == 0 {
		found = f.search(f.firstGuesses(points, h.noise, marks, free), free, strong)
	}
	if len(found) == 0 {
		return noFit
	}
	best, closest := found[0].curve, found[0].curve
	cost := closest.improve(f.all, free, 12)
	// The wider search is for curves that stray, whose tails would mislead it.
	if count := float64(len(f.all)); free == steadyParams {
		if best = closest; cost > 1.2*count && count > 20 {
			if less := closest.improve(f.all, curveParams, 12); less < min(cost-12, 0.7*cost) {
				best, cost = closest, less
			}
		}
	}

	// Few weak frames fit several curves. The mean of their times, each by its
	// likelihood, errs less than the best alone.
	var shift, total float64
	for _, g := range found {
		weight := math.Exp((found[0].cost - g.cost) / 2)
		shift, total = shift+weight*(g.curve[centre]-found[0].curve[centre]), total+weight
	}
	result := fit{f.crossingOf(&best), f.misfit(&best, core), best, cost}
	result.t += f.span * shift / total

	// A piece of the model fits almost any smooth curve. Both wires must be where the car was strong.
	left, right := outerCrossings(points, min(highLevel(f.peak, h.noise), f.peak/2))
	highS := right - left + 2*h.spacingS
	if !(math.Abs(result.t-(left+right)/2) < 0.4*highS && result.halfS < 0.9*highS && result.misfit >= 0) {
		return noFit
	}
	return result
}

func (f *fitter) crossingOf(c *curve) crossing {
	return crossing{t: f.origin + f.span*c[centre], halfS: f.span / c[pace]}
}

// loosen fits a curve that strays from the model once more, with as much slack as it
// needs. The nulls then weigh more than the peaks, and a small tilt is not believed.
func (f *fitter) loosen(best *fit, points []point, h hearing) {
	const reach = 2.2 // half-widths: the side lobes, and no more of the tails, where the loop's ends show
	if points = within(points, best.t, reach*best.halfS); len(points) < searchPoints/2 {
		return
	}
	f.loose = f.read(f.loose[:0], points, finalPoints, h, slack{3 * best.misfit, best.misfit})
	tilted, level := best.curve, best.curve
	cost := tilted.improve(f.loose, curveParams, 8)
	if sine := best.sine(); math.Abs(sine) > flatSpread && !best.upright() {
		level[centre] += sine * level[height] * math.Copysign(1, level[flat]) / level[pace] // the nulls stay put
		if level[upright] = 0; level.improve(f.loose, curveParams, 8) < cost {
			tilted = level
		}
	}
	if c := f.crossingOf(&tilted); math.Abs(c.t-best.t) < best.halfS/2 {
		best.curve, best.crossing = tilted, c
	}
}

// slack is how far the model may be off: by a share of a reading's own level, and of the peak.
type slack struct{ own, peak float64 }

var closeSlack = slack{0.01, 0.002}

// read appends up to most of the points. On a weak curve it matters where nothing was heard, too.
func (f *fitter) read(readings []reading, points []point, most int, h hearing, off slack) []reading {
	count := min(len(points), most)
	for i := range count {
		p := points[i*len(points)/count]
		r := reading{t: (p.t - f.origin) / f.span, a: p.a / f.peak}
		r.weight = 1 / math.Sqrt(square(p.sigma/f.peak)+square(off.own*r.a)+square(off.peak))
		if p.clipped {
			r.kind = atLeast
		}
		readings = append(readings, r)
	}
	if f.peak > strongPeak*h.noise && len(points) > searchPoints/2 {
		return readings
	}

	unheard := func(t float64) {
		const spread = 0.2 // of noise
		readings = append(readings, reading{(t - f.origin) / f.span, h.floor / f.peak, f.peak / (spread * h.noise), atMost})
	}
	for i := 1; i < len(points) && len(readings) < 2*most; i++ {
		gap := points[i].t - points[i-1].t
		missing := int(min(points[i].missing+0.4, 4))
		for k := range missing {
			unheard(points[i-1].t + gap*float64(k+1)/float64(missing+1))
		}
	}
	for _, beyond := range []float64{0, 0.1, 0.2, 0.4, 0.6, 0.9} {
		unheard(points[0].t - h.spacingS - beyond*f.span)
		unheard(points[len(points)-1].t + h.spacingS + beyond*f.span)
	}
	return readings
}

// misfit returns the RMS share of the points that neither c nor their noise explains.
func (f *fitter) misfit(c *curve, points []point) float64 {
	var excess, total float64
	for _, p := range points {
		off := p.a - f.peak*c.at((p.t-f.origin)/f.span)
		if !p.clipped {
			excess, total = excess+square(max(0, math.Abs(off)-2*p.sigma)), total+p.a*p.a
		}
	}
	if total == 0 {
		return math.Inf(1)
	}
	return math.Sqrt(excess / total)
}
