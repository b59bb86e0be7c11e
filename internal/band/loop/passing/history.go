package passing

import (
	"math"
	"slices"
)

const (
	// A jump is at most 20 dB under a car's usual crossing, and the next lane 24 or more.
	// At evenDropDB the shape alone decides, and each dB from there is worth oddsPerDB.
	evenDropDB, oddsPerDB = 21, 0.9
	// A slow car does not jump, so it must be groundDB stronger.
	groundDB = 9
	// clippedDB is a guess at how far a curve with a flat top goes over full scale.
	clippedDB = 6
	// A level counts for at most settledOdds against a shape or, if the history is in doubt,
	// doubtfulOdds. Simulated passes beside the loop reach odds of 1.5, and weak crossings begin there.
	settledOdds, doubtfulOdds = 2.5, 1.5
	// newCarOdds speak for a car that has not crossed yet, however weak it is.
	newCarOdds = 3
	// staleS after its last passing, a transponder may be in another car.
	staleS = 120
	// After mostJumps in a row, the coil is simply higher than it was.
	mostJumps = 5
	// mostRefusals in a row drop a usual level that no clear shape ever bore out.
	mostRefusals = 3
	// maxCars bounds the cars that are remembered. The one that crossed longest ago goes first.
	maxCars = 1024
)

// strength is how strong a visit was, in dB over full scale and over the noise.
type strength struct{ level, snr float64 }

// dropTo returns how much weaker s is. Less gain lowers the level alone, and
// interference the ratio alone. Only distance lowers both.
func (usual strength) dropTo(s strength) float64 { return min(usual.level-s.level, usual.snr-s.snr) }

// latest keeps the last few strengths.
type latest struct {
	ring  [8]strength
	count int
}

func (l *latest) add(s strength) {
	l.ring[l.count%len(l.ring)] = s
	l.count++
}

// usual returns the upper median.
func (l *latest) usual() strength {
	sorted := l.ring
	some := sorted[:min(l.count, len(sorted))]
	slices.SortFunc(some, func(a, b strength) int { return int(math.Copysign(1, a.level-b.level)) })
	return some[len(some)/2]
}

// car is how one transponder has crossed this line.
type car struct {
	// clear says that it has crossed with a clear shape. usual and height are
	// from the last such crossing that was no jump.
	clear   bool
	usual   strength
	height  float64
	flat    bool
	jumps   int
	unclear latest // its other passings

	// Of its last passing:
	at, movingS float64
	upright     bool
	serial      int64

	// Since then:
	refusals   int
	doubted    bool // an approach looked rather like a crossing
	quietUntil float64
	quietS     float64

	carriers carriers
	hallLaps int
}

// reference returns the car's usual strength, if it has one.
func (c *car) reference() (usual strength, known bool) {
	switch {
	case c.clear:
		return c.usual, true
	case c.unclear.count > 0:
		return c.unclear.usual(), true
	}
	return strength{}, false
}

// history is how cars have crossed this line.
type history struct {
	cars   map[Transponder]*car
	line   latest // the clear crossings of all cars
	serial int64
}

// of returns a car's record, which is made if need be.
func (h *history) of(who Transponder) *car {
	if c := h.cars[who]; c != nil {
		return c
	}
	if len(h.cars) == maxCars {
		var oldest Transponder
		least := int64(math.MaxInt64)
		for other, c := range h.cars {
			if c.serial < least {
				oldest, least = other, c.serial
			}
		}
		delete(h.cars, oldest)
	}
	h.serial++
	h.cars[who] = &car{serial: h.serial, at: math.Inf(-1)}
	return h.cars[who]
}

func strengthOf(v *visit, s *shape) strength {
	level := decibels(s.level)
	if s.flatTopped {
		level += clippedDB
	}
	return strength{level, level - decibels(v.noise)}
}

// odds returns what a visit's level says for its being a crossing, on the scale of a shape's odds.
func (h *history) odds(c *car, v *visit, s *shape) float64 {
	by := func(usual strength) float64 {
		drop := usual.dropTo(strengthOf(v, s))
		if v.slow {
			drop += groundDB
		}
		return oddsPerDB * (evenDropDB - drop)
	}
	usual, known := c.reference()
	switch {
	case known && c.clear && !c.doubted && v.end-c.at < staleS:
		return max(by(usual), -settledOdds)
	case known:
		return max(by(usual), -doubtfulOdds)
	case h.line.count > 0:
		return max(by(h.line.usual()), newCarOdds)
	case v.slow:
		return newCarOdds
	}
	return clearOdds + 1
}

// resembles reports whether a visit is much like the car's last passing.
func (c *car) resembles(v *visit, s *shape) bool {
	usual, known := c.reference()
	return known && !v.slow && math.Abs(usual.dropTo(strengthOf(v, s))) < 10 && (s.marks.found() || !c.upright) &&
		v.movingS < 2*c.movingS && c.movingS < 2*v.movingS
}

// learn takes a passing. A clear shape sets the usual level at once, since the gain
// or the car may have changed, unless it shows that the coil was merely higher up.
func (h *history) learn(c *car, v *visit, s *shape) {
	now := strengthOf(v, s)
	jump := c.clear && s.fit.found() && s.fit.height() > max(1, 1.5*c.height) && now.level < c.usual.level
	switch {
	case s.clear() && jump && c.jumps+1 < mostJumps:
		c.jumps++
	case s.clear():
		c.clear, c.usual, c.height, c.jumps, c.flat = true, now, s.fit.height(), 0, s.marks.nulls
		h.line.add(now)
	case c.doubted && s.odds >= doubtfulOdds:
		c.clear, c.flat, c.unclear = false, false, latest{}
	case !v.slow:
		c.unclear.add(now)
	}
	h.serial++
	c.at, c.movingS, c.upright, c.serial = s.t, v.movingS, s.marks.peaks && s.fit.upright(), h.serial
	c.refusals, c.doubted, c.quietUntil, c.quietS = 0, false, 0, 0
}

// refuse takes an approach. Several that may have been crossings put the history in doubt.
func (c *car) refuse(v *visit, s *shape) {
	if v.slow && !s.marks.nulls {
		return
	}
	c.doubted = c.doubted || s.odds >= doubtfulOdds
	if c.refusals++; c.refusals >= mostRefusals {
		c.unclear = latest{}
	}
}
