package passing

import "math"

// The odds of a shape are the log of how much likelier a crossing makes it than
// anything else does.
const (
	// clearOdds settle a visit: no level speaks against them.
	clearOdds = 8.0
	// likelyOdds are the most for a shape that a slow car could also make by chance.
	likelyOdds = 4.0
	// leaningOdds are enough not to wait for a second peak.
	leaningOdds = 2.0
)

// showsLobes times the noise is the top from which even a jump's side lobes, 18 dB
// down, are heard, and showsLowLobes those of a car on the ground.
const showsLobes, showsLowLobes = 10, 6.5

// briefS is the half-width of the hump from a car 0.3 m beside the loop at 12 m/s.
// briefSpread, a log, is how fast briefer ones become rare.
const briefS, briefSpread = 0.03, 0.3

// shape is what a visit's curve says by itself.
type shape struct {
	crossing // if it is one
	fit      fit
	marks    landmarks
	odds     float64
	// level is the top, without what noise adds to the greatest of many faint readings.
	level               float64
	stopped, flatTopped bool
	// dips says that the level falls and rises again, if only because no frame was right in a null.
	dips bool
}

func (s *shape) clear() bool { return s.odds >= clearOdds }

// whole reports whether both wires are behind the car. One wire under a flat coil
// looks like two under an upright one that is far up.
func (s *shape) whole(v *visit) bool {
	oneWire := s.fit.upright() && s.fit.height() > 0.8
	switch {
	case s.marks.nulls:
		return !v.slow || s.odds >= leaningOdds
	case s.dips && !v.unhurried() && s.fit.found() && !s.fit.upright():
		return true
	case s.odds < leaningOdds:
		return false
	case s.flatTopped:
		return !v.slow
	case oneWire, v.unhurried() && !s.marks.peaks:
		return false
	}
	return s.fit.misfit <= goodMisfit || s.clear()
}

// crawled reports whether a visit that was read with its stops left in has none after all.
func (s *shape) crawled(v *visit) bool {
	return s.odds > 0 && (s.fit.steady() || s.fit.misfit < 2*goodMisfit && v.end-v.start < 3*v.movingS)
}

// weigh sets the odds of a shape, from its landmarks and from how much better the
// model of a crossing fits than that of a hump.
func (tm *timer) weigh(s *shape, points []point, v *visit) {
	fits := s.fit.misfit <= goodMisfit
	s.dips = travel(points)+points[len(points)-1].a > 2.3*peakOf(points)
	switch {
	case s.marks.lobes, v.top > showsLowLobes*v.noise && (s.marks.nulls && fits || s.dips && s.fit.steady() && !v.slow):
		s.odds = clearOdds
		return
	case s.flatTopped:
		if s.odds = leaningOdds; s.marks.found() {
			s.odds = clearOdds
		}
		return
	}
	gain, humpS, humpTop := tm.fitter.overHump(&s.fit, points)
	if math.IsNaN(gain) {
		gain = 0
	}
	// The next lane is too far off to make a brief hump, however smooth.
	var brief float64
	if humpS < briefS && v.top > faintTop*v.noise {
		brief = min(square(math.Log(briefS/humpS)/briefSpread)/2, likelyOdds)
	}
	s.odds, s.level = min(max(gain+brief, 2*brief-clearOdds), clearOdds), min(s.level, humpTop)
	strong := v.top > showsLobes*v.noise || s.stopped && v.top > showsLowLobes*v.noise
	smooth := !s.dips && s.marks.valleys == 0 && strong && len(points) >= searchPoints && brief == 0 && (v.slow || !fits)

	// A slow car has time to do things that look like a piece of a crossing.
	switch {
	case v.sparse() && v.slow:
		s.odds = -likelyOdds
	case v.sparse():
		s.odds = -leaningOdds
	case smooth:
		s.odds = -clearOdds
	case s.marks.found() && (!v.slow || s.fit.steady()), s.marks.nulls && fits:
		s.odds = max(s.odds, 0)
	case s.marks.nulls:
		s.odds = min(max(s.odds, 0), likelyOdds)
	case s.marks.peaks:
		s.odds = min(max(s.odds, 0), leaningOdds)
	case s.stopped:
		s.odds = 0
	case v.slow && !fits:
		s.odds = min(s.odds, -likelyOdds)
	case v.slow, v.unhurried() && !s.dips, !fits && !s.dips, s.fit.upright() && !s.dips:
		s.odds = min(s.odds, leaningOdds)
	}
}
