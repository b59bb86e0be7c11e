package passing

import (
	"math"
	"slices"
)

const (
	// maxMisfit is the share of the curve, beyond its noise, that the model may
	// leave unexplained. Past it, the model's idea of tilt is not to be trusted,
	// and the nulls or peaks time the passing instead.
	maxMisfit = 0.05
	// leastForLandmarks frames are needed to show where a null or a peak is.
	leastForLandmarks = 36
	// leastForSpeed frames pin the curve's width.
	leastForSpeed = 6
	// maxStray is how far tilt can put a crossing from the middle of flanks that
	// mirror each other, as a share of the curve's width.
	maxStray = 0.04
	// maxShift is how far, in half-widths of the loop, a poor fit can be from true landmarks.
	maxShift = 0.45
)

// crossing is when a car was over the centre line.
type crossing struct {
	t float64
	// halfS is the time from there to a wire, or 0 when that is unknown.
	halfS float64
}

// timer finds crossings. It holds working memory only.
type timer struct {
	fitter fitter
	moving []point
	stops  []stop
}

// crossing times a car's points. noise is the amplitude of a frame at 0 dB.
func (tm *timer) crossing(points []point, noise float64) crossing {
	tm.cutStops(points)
	return tm.restoreStops(tm.movingCrossing(tm.moving, noise))
}

func (tm *timer) movingCrossing(points []point, noise float64) crossing {
	peak := peakOf(points)
	if len(points) < 3 {
		return crossing{t: (points[0].t + points[len(points)-1].t) / 2}
	}
	if flatTopped(points, peak) {
		// The flanks alone tell neither height nor tilt, and so no speed.
		t, _ := betweenFlanks(points, peak)
		return crossing{t: t}
	}
	left, right := outerCrossings(points, peak/2)
	c := crossing{t: (left + right) / 2}
	fit, misfit, ok := tm.fitter.fit(points, noise)
	if ok {
		c.t = fit.t
		if len(points) >= leastForSpeed {
			c.halfS = fit.halfS
		}
	}
	if ok && misfit <= maxMisfit {
		return c
	}

	// The fit is in doubt, so the landmarks and the flanks get a say.
	flanks, spread := betweenFlanks(points, peak)
	if !ok || len(within(points, (left+right)/2, right-left)) >= leastForLandmarks {
		t, found := landmarks(points, noise, c.t)
		// Where a null was missed or the coil is half upright, they are the wrong ones.
		astray := ok && math.Abs(t-c.t) > maxShift*fit.halfS && math.Abs(flanks-c.t) < math.Abs(flanks-t)
		if found && !astray {
			c.t = t
		}
	}
	// An amplifier that saturates spoils the top and hides the nulls, with no reading at
	// full scale to show it. Flanks that mirror each other then outweigh the rest.
	if math.Abs(c.t-flanks) > max(maxStray*(right-left)+2*spread, frameEveryS) {
		return crossing{t: flanks}
	}
	return c
}

// flatTopped reports whether the converter clipped most of a curve's upper half.
func flatTopped(points []point, peak float64) bool {
	balance := 0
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
// differs from one level to another.
func betweenFlanks(points []point, peak float64) (t, spread float64) {
	shares := [...]float64{0.15, 0.22, 0.33, 0.5}
	var middles [len(shares)]float64
	for i, share := range shares {
		left, right := outerCrossings(points, share*peak)
		middles[i] = (left + right) / 2
		t += middles[i]
	}
	return t / float64(len(shares)), slices.Max(middles[:]) - slices.Min(middles[:])
}

func peakOf(points []point) (peak float64) {
	for _, p := range points {
		peak = max(peak, p.a)
	}
	return peak
}

// outerCrossings returns when the curve first reaches level and when it last leaves it.
func outerCrossings(points []point, level float64) (left, right float64) {
	first := slices.IndexFunc(points, func(p point) bool { return p.a >= level })
	last := len(points) - 1
	for points[last].a < level {
		last--
	}
	return levelTime(points, first, first-1, level), levelTime(points, last, last+1, level)
}

// levelTime returns when the curve has level, between a point over it and the
// neighbour under it. If that is missing or after a silence, it was just beyond the first.
func levelTime(points []point, over, under int, level float64) float64 {
	p := points[over]
	if under < 0 || under == len(points) || silent(p, points[under]) {
		return p.t + float64(under-over)*frameEveryS/2
	}
	q := points[under]
	return p.t + (q.t-p.t)*(p.a-level)/(p.a-q.a)
}

// silent reports whether several frames are missing between two neighbours.
func silent(p, q point) bool { return math.Abs(q.t-p.t) > 4*frameEveryS*float64(p.frames+q.frames)/2 }
