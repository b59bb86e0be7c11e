package passing

import "math"

const (
	// minSNRForNulls is the top, over the noise, from which a low coil's nulls and side lobes are heard.
	minSNRForNulls = 6.5
	// Up to closeMisfit the model's time is taken in full, and from looseMisfit not at all.
	// A small coil that bounces over an uneven loop is mostly under the first, and the one
	// real passing that is known is over the second.
	closeMisfit, looseMisfit = 0.1, 0.16
	// The model can explain away much of a car's own signature as tilt. So the misfit counts
	// for more, by tiltDoubt times the square of the tilt's sine: double at 9 degrees.
	tiltDoubt = 40
	// From highCoil to tooHighCoil half-widths of the loop, as under a bridge, the wires blur
	// into one. The model can then no longer tell tilt from a shift in time.
	highCoil, tooHighCoil = 1.0, 1.5
	// The model may leave at most this share of a curve's lopsidedness unexplained.
	// It is taken to leave leastMisfit, however well it fits.
	mostLopsided, leastMisfit = 0.6, 0.015
	// leastForFit frames pin a curve's width.
	leastForFit = 6
)

// features are all that is read from a visit's curve. They are worked out once.
type features struct {
	visit
	outline
	// t is when the car was over the centre line, if it crossed. speedMPS is 0 when unknown.
	t, speedMPS float64
	fit         fit
	// plainness is that of this fit and of the car's earlier ones.
	plainness average
	// overHump is the log of how much better a crossing explains the curve than a hump does.
	// It is worked out only when the outline does not show both wires.
	overHump float64
}

// reader reads the features of visits.
type reader struct {
	fitter fitter
	moving []point // working memory
}

// read returns the features of a visit, by a car whose earlier passings had this plainness.
func (r *reader) read(v visit, plainness average) features {
	if v.mayCrawl() {
		crawl := v
		crawl.stops, crawl.movingS = nil, v.end-v.start
		f := r.read(crawl, plainness)
		if f.fit.misfit < closeMisfit/2 && v.stops[0].from < f.t && f.t < v.stops[len(v.stops)-1].to {
			return f
		}
	}
	r.moving = withoutStops(r.moving[:0], &v)
	points := r.moving
	f := features{visit: v, outline: outlineOf(points, v.hearing), fit: fit{misfit: math.Inf(1)}, plainness: plainness}

	// How a car came to the grid, or left the place where it parked, says nothing of its time.
	var waitedS float64
	for _, s := range v.stops {
		at := min(indexAt(points, s.from-waitedS-frameEveryS/10), len(points)-1)
		side := sideOfStop(points, at, v.hearing)
		if side == betweenWires {
			f.twinPeaks = f.twinPeaks || inDip(points, at)
			f.t = s.from // It crossed the line when it arrived.
			return f
		}
		if side == afterLoop {
			points = points[:at+1]
			break
		}
		points = points[at:]
		waitedS += s.length()
	}

	r.time(&f, points, plainness)
	f.t += waitedS
	return f
}

// time sets the time and the speed. The flanks give the time, and the model corrects it
// for a tilted coil and for a change of speed, as far as it is trusted.
func (r *reader) time(f *features, points []point, earlier average) {
	f.t = flankTime(points, max(f.before, f.after, f.floor))
	// Outside a background, joinS is the length of the curve's foot.
	lingered := f.slow || !f.inBackground() && f.joinS > slowS
	if lingered && len(f.stops) == 0 && f.valleys >= 2 {
		// A car that hesitated near the loop has left most of its curve outside the wires.
		middle, half := (f.firstWire+f.secondWire)/2, (f.secondWire-f.firstWire)/2
		f.t += ramp(math.Abs(f.t-middle), half, 2*half) * (middle - f.t)
	}
	if len(points) < 3 {
		return
	}
	f.fit = r.fitter.fit(points, f.hearing)
	if !f.bothWires() {
		f.overHump = r.fitter.overHump(f.fit)
	}
	mirrored := func(t float64) float64 { return levelAt(points, 2*f.t-t) }
	lopsided := misfit(within(points, f.t, r.fitter.span), mirrored)
	// How plain a car is hardly changes, but one lap's few frames tell it poorly.
	f.plainness = earlier.with(f.fit.plainness())
	f.t += min(f.plainness.mean, f.fit.trust(lopsided)) * (f.fit.t - f.t)

	switch {
	case len(points) < leastForFit, f.flatTopped():
	case f.fit.misfit < closeMisfit:
		f.speedMPS = r.fitter.widthM / (2 * f.fit.halfS)
	case f.secondWire > f.firstWire:
		f.speedMPS = r.fitter.widthM / (f.secondWire - f.firstWire)
	case f.fit.misfit < 2*looseMisfit:
		f.speedMPS = r.fitter.widthM / (2 * f.fit.halfS) // which is rough
	}
}

// trust returns how far the model may move the flanks' time, from 0 to 1. It has no step, so
// that curves which are alike get times which are alike. lopsided is the curve's misfit to its
// own mirror image: the flanks of a curve that mirrors itself need no correction.
func (f fit) trust(lopsided float64) float64 {
	explains := ramp(f.misfit, looseMisfit, closeMisfit)
	seesWires := ramp(f.height, tooHighCoil, highCoil)
	beatsMirror := ramp((f.misfit+leastMisfit)/lopsided, mostLopsided, mostLopsided/2)
	return explains * seesWires * beatsMirror
}

// plainness returns how far the fit shows a car that is one small coil, from 0 to 1.
func (f fit) plainness() float64 {
	return ramp(f.misfit*(1+tiltDoubt*square(f.tilt)), looseMisfit, closeMisfit)
}

// ramp goes from 0 when x is at zero to 1 when x is at one, and stays level beyond them.
func ramp(x, zero, one float64) float64 {
	share := (x - zero) / (one - zero)
	if share > 0 { // which NaN is not
		return min(share, 1)
	}
	return 0
}
