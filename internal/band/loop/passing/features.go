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

// outline is what a curve's rises and falls show of the wires, whatever the car's speed did.
type outline struct {
	// valleys counts the lows that are at least 6 dB deep. A flat coil has one over each wire.
	valleys int
	// twinPeaks says that two peaks stand well apart, as an upright coil or a real car has
	// them over the wires. A single wire gives two peaks as well, but with a narrow null between.
	twinPeaks bool
	// firstWire and secondWire are about when the car was over each, if both show.
	firstWire, secondWire float64
}

func (o outline) bothWires() bool { return o.valleys >= 2 || o.twinPeaks }

func outlineOf(points []point, noise float64) (o outline) {
	const silenceShare = 0.7 // of the level at its edges, which a silence is taken to have
	top := peakOf(points)
	peak, low, lowLevel := 0, 0, math.Inf(1)
	for i, p := range points {
		// A silence is a low only if the curve went down into it. Otherwise it is a dropout.
		if i > 0 && p.afterSilence() {
			edge := max(points[i-1].a, p.a)
			if edge < 2*noise && silenceShare*edge < lowLevel {
				low, lowLevel = i, silenceShare*edge
			}
		}
		rim := min(points[peak].a, p.a)
		switch {
		case rim > 2*lowLevel && rim > faintTop*noise:
			o.valleys++
			if o.valleys == 1 {
				o.twinPeaks = twinPeaks(points, low, top)
				o.firstWire = points[low].t
			}
			o.secondWire = points[low].t
			peak, lowLevel = i, math.Inf(1)
		case p.a > points[peak].a:
			peak, lowLevel = i, math.Inf(1)
		case p.a < lowLevel:
			low, lowLevel = i, p.a
		}
	}
	if o.twinPeaks && o.valleys == 1 {
		dip := max(indexAt(points, o.firstWire), 1)
		o.firstWire, o.secondWire = peakTime(points[:dip]), peakTime(points[dip:])
	}
	return o
}

// twinPeaks reports whether the peaks on each side of points[low] are alike and well apart.
func twinPeaks(points []point, low int, top float64) bool {
	const leastGapShare = 0.5 // One wire's null takes up 0.27 of the time between its peaks.
	before, after := points[:low], points[low:]
	level := min(peakOf(before), peakOf(after))
	if level < highShares[0]*top {
		return false
	}
	_, gapStart := outerCrossings(before, level/2)
	gapEnd, _ := outerCrossings(after, level/2)
	return gapEnd-gapStart > leastGapShare*(peakTime(after)-peakTime(before))
}

// peakTime returns the middle of a peak, 2 dB under its top.
func peakTime(points []point) float64 {
	rise, fall := outerCrossings(points, 0.8*peakOf(points))
	return (rise + fall) / 2
}

// reader reads the features of visits.
type reader struct {
	fitter fitter
	// The rest is working memory.
	moving, thinned []point
}

// movingCurve returns a visit's curve without its stops, which is good until the next call.
func (r *reader) movingCurve(v *visit) []point {
	r.moving = withoutStops(r.moving[:0], v)
	r.thinned = thin(r.thinned[:0], r.moving, v.hearing)
	return r.thinned
}

// read returns the features of a visit, by a car whose earlier passings had this plainness.
func (r *reader) read(v visit, plainness average) features {
	if v.mayCrawl() {
		crawl := v
		crawl.stops, crawl.movingS = nil, v.end-v.start
		f := r.read(crawl, plainness)
		if f.fit.misfit < closeMisfit/2 && math.Abs(f.t-(v.start+v.end)/2) < crawl.movingS/8 {
			return f
		}
	}
	points := r.movingCurve(&v)
	f := features{visit: v, outline: outlineOf(points, v.noise), fit: fit{misfit: math.Inf(1)}, plainness: plainness}

	// How a car came to the grid, or left the place where it parked, says nothing of its time.
	var waitedS float64
	for _, s := range v.stops {
		at := min(indexAt(points, s.from-waitedS-frameEveryS/10), len(points)-1)
		side := sideOfStop(points, at, v.noise)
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
	if f.slow && len(f.stops) == 0 && f.valleys >= 2 {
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
