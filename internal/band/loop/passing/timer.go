package passing

import "math"

const (
	// goodMisfit is the share of a curve, beyond its noise, that the model leaves
	// unexplained on a real loop.
	goodMisfit = 0.08
	// leastForSpeed frames pin the curve's width.
	leastForSpeed = 6
	// errorPerMisfit is how far a fit's time errs, in half-widths of the loop. More
	// favours the nulls, which helps the drawn curves of the tests and harms a car that pitches.
	errorPerMisfit = 1.2
	// maxStray is how far tilt can put a crossing from the middle of flanks that
	// mirror each other, as a share of the curve's width.
	maxStray = 0.04
)

// crossing is when a car was over the centre line.
type crossing struct {
	t float64
	// halfS is the time from there to a wire, or 0 when that is unknown.
	halfS float64
}

// timer reads the shapes and times of visits.
type timer struct {
	widthM float64
	// The rest is working memory.
	fitter        fitter
	uncut, moving []point
	cuts          []stop
	valleys       []valley
}

// read returns what a visit's curve shows. It takes back stops that turn out to be none.
func (tm *timer) read(v *visit) shape {
	if len(v.stops) == 0 || v.mayCrawl() {
		tm.moving = thin(tm.moving[:0], v.points, v.hearing)
		if s := tm.readMoving(tm.moving, v, false); len(v.stops) == 0 || s.crawled(v) {
			v.stops, v.movingS = nil, v.end-v.start+frameEveryS
			return s
		}
	}
	tm.cutStops(v)
	s := tm.readMoving(tm.run(), v, true)
	// Half a curve cannot be timed. A car that has not left again is timed by its arrival.
	if end := tm.moving[len(tm.moving)-1].t; !s.marks.nulls && !s.fit.steady() && len(tm.cuts) > 0 && tm.cuts[len(tm.cuts)-1].from >= end-frameEveryS {
		s.t = end
	}
	s.crossing = tm.restoreStops(s.crossing)
	return s
}

func (tm *timer) readMoving(points []point, v *visit, stopped bool) shape {
	s := shape{stopped: stopped, level: v.top, fit: noFit}
	if len(points) < 3 {
		s.t = (points[0].t + points[len(points)-1].t) / 2
		s.odds = -leaningOdds
		return s
	}
	s.marks, s.flatTopped = tm.landmarks(points, v.noise), flatTopped(points)
	if !s.flatTopped || s.marks.nulls {
		s.fit = tm.fitter.fit(points, v.hearing, s.marks)
		s.fit.limitSurge(tm.widthM, s.marks)
	}
	if s.crossing = timeOf(points, s.fit, s.marks); s.flatTopped {
		// What is left tells little of height and tilt, and so no speed. The flanks
		// tell the time best, as far as they mirror each other.
		flanks, spread := betweenFlanks(points)
		if !s.marks.nulls {
			spread = 0
		}
		s.crossing = crossing{t: flanks + (s.t-flanks)/(1+fourth(frameEveryS/3/spread))}
	}
	tm.weigh(&s, points, v)
	return s
}

// timeOf is the time of the fit, drawn towards that of the landmarks as far as the
// curve strays from the model. The model's errors then move the fit more than
// they move a null. There is no step from the one to the other, so that curves
// which are alike get times which are alike.
func timeOf(points []point, f fit, marks landmarks) crossing {
	if marks.lobes && f.misfit > 2*goodMisfit {
		c := crossing{t: marks.nullsT}
		if f.found() {
			c.halfS = marks.halfS(min(f.height(), 1))
		}
		return c
	}
	flanks, spread := betweenFlanks(points)
	c := crossing{t: flanks}
	switch {
	case f.found():
		c = towardsLandmarks(f, marks)
	case marks.found():
		c.t = marks.nearest(flanks)
	}
	if len(points) < leastForSpeed {
		c.halfS = 0
	}
	if !marks.lobes {
		// An amplifier that saturates spoils the top and hides the nulls, with no reading at
		// full scale to show it. Flanks that mirror each other still hold.
		left, right := outerCrossings(points, peakOf(points)/2)
		room := max(maxStray*(right-left)+2*spread, frameEveryS)
		c.t = near(c.t, flanks, room*(1+fourth(goodMisfit/2/f.misfit)))
	}
	return c
}

func towardsLandmarks(f fit, marks landmarks) crossing {
	marks.peaks = marks.peaks && f.upright()
	c, fitError := f.crossing, errorPerMisfit*f.misfit*f.halfS
	if !marks.found() || fitError == 0 {
		return c
	}
	t := marks.nearest(c.t)
	if marks.nulls && t == marks.nullsT {
		t += f.surgeShift()
	}
	// What lies much further off than the fit can err is not what it seems: a null
	// was missed, or the coil is tilted.
	share, room := 1/(1+fourth((marks.blurS+f.halfS/200)/fitError)), 4*fitError
	c.t += share * (near(t, c.t, room) - c.t)
	if marks.nulls {
		c.halfS += share * (near(marks.halfS(f.height()), c.halfS, room) - c.halfS)
	}
	return c
}

// near returns t if that is well within room of anchor, and anchor if it is far outside.
func near(t, anchor, room float64) float64 {
	return anchor + (t-anchor)/(1+fourth((t-anchor)/room))
}

// flatTopped reports whether the converter clipped most of a curve's upper half.
func flatTopped(points []point) bool {
	balance, peak := 0, peakOf(points)
	for _, p := range points {
		if p.clipped {
			balance++
		} else if p.a > peak/2 {
			balance--
		}
	}
	return balance > 0
}

// betweenFlanks returns the middle of a curve's outer slopes, and how much that
// differs from one level to another. It leaves out levels that an end does not come down to.
func betweenFlanks(points []point) (t, spread float64) {
	peak, ends := peakOf(points), max(points[0].a, points[len(points)-1].a)
	earliest, latest, count := math.Inf(1), math.Inf(-1), 0.0
	for _, share := range [...]float64{0.5, 0.33, 0.22, 0.15} {
		if count == 1 && share*peak < ends {
			return t, (points[len(points)-1].t - points[0].t) / 16 // one level shows no mirror
		}
		if count > 0 && share*peak < ends {
			break
		}
		left, right := outerCrossings(points, share*peak)
		middle := (left + right) / 2
		t, earliest, latest, count = t+middle, min(earliest, middle), max(latest, middle), count+1
	}
	return t / count, latest - earliest
}

// passedBothWires reports, without a fit, whether a car that stands has both nulls behind it.
func (tm *timer) passedBothWires(v *visit) bool {
	tm.cutStops(v)
	return len(tm.moving) >= 3 && tm.landmarks(tm.moving, v.noise).nulls
}
