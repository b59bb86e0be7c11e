package passing

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
)

// A visit is a passing when the sum of its terms is above zero. Each term is a log of odds.
const (
	// clearOdds is what a clear shape is worth. It outweighs any level.
	clearOdds = 8.0
	// weakOdds is the most that a level counts against a visit, because people turn the gain down.
	weakOdds = 2.5
	// newCarOdds speak for a car that has not crossed yet, however much weaker than the others it is.
	newCarOdds = 3.0
	// dueOdds speak for a visit that comes when a lap should end. They outweigh any level,
	// but not both a smooth hump and a level that no jump explains.
	dueOdds = 8.0
	// briefOdds speak for a hump that is too brief to come from the next lane.
	briefOdds = 3.0
	// vetoOdds outweigh a clear shape, and all but a usual level.
	vetoOdds = 2 * clearOdds
	// never outweighs everything.
	never = -math.MaxFloat32

	// A jump is at most 20 dB under a car's usual crossing, and the next lane is 24 dB or more
	// under it. At evenDropDB the level says nothing, and each dB from there is worth oddsPerDB.
	evenDropDB, oddsPerDB = 21, 0.9
	// A jump is high for at most longestJumpS. A slow car does not jump, so it must be groundDB stronger.
	longestJumpS, groundDB = 0.2, 9
	// A car 0.3 m beside the loop at 15 m/s is high for about briefS.
	briefS = 0.06
	// A slow visit may have a background of mostBackground times its top, and a quick one more.
	mostBackground, mostQuickBackground = 0.15, 0.7
)

// circumstances are what is known of a visit apart from its curve.
type circumstances struct {
	expectation
	// repeats says that it may be the rest of the passing before it.
	repeats bool
	// laterTop is the top of a stronger visit that came before this one was over, or 0.
	laterTop float64
}

// term is one consideration, and the cause that an approach is given if it weighs most against it.
type term struct {
	cause event.Cause
	odds  float64
}

// judge reports whether a visit crossed the line, and else the main cause for saying that it did not.
func judge(f *features, c circumstances) (crossed bool, cause event.Cause) {
	lengthS := f.end - f.start
	terms := [...]term{
		{event.NoShape, shapeOdds(f)},
		{event.FarWeaker, levelOdds(f, c)},
		{odds: when(c.due, dueOdds)},
		{odds: when(f.top > faintTop*f.noise, briefOdds*ramp(lengthS, briefS, briefS/2))},
		{event.SecondPlace, when(c.elsewhere, -vetoOdds)},
		{event.InBackground, -vetoOdds * f.drowned()},
		{event.BarelyHeard, when(f.sparse(), -clearOdds)},
		{event.OnTheWay, when(onTheWay(f, c), never)},
		{event.SamePassing, when(c.repeats, never)},
	}
	var sum float64
	worst := terms[0]
	for _, t := range terms {
		sum += t.odds
		if t.odds < worst.odds {
			worst = t
		}
	}
	return sum > 0, worst.cause
}

// onTheWay reports whether a visit with no clear shape ran into a stronger one. In a hall the
// next lap can come that soon, so one that is due gives way only if it is under the other's foot.
func onTheWay(f *features, c circumstances) bool {
	outdone := c.laterTop > leastRise*f.top && !c.due || f.top < footShare*c.laterTop
	return outdone && !f.bothWires()
}

func when(holds bool, odds float64) float64 {
	if holds {
		return odds
	}
	return 0
}

// background returns the lower of the levels on a visit's two sides, as a share of its top.
func (v *visit) background() float64 { return min(v.before, v.after) / v.top }

// drowned returns how far a visit is lost in its background, from 0 to 1. A hall's own
// level wanders slowly, so a quick visit need not stand out as far as a slow one.
func (v *visit) drowned() float64 {
	const margin = 0.2
	allowed := mostBackground + (mostQuickBackground-mostBackground)*ramp(v.end-v.start, slowS, quickS/2)
	return ramp(v.background(), allowed, allowed+margin)
}

// shapeOdds returns what the curve says by itself.
func shapeOdds(f *features) float64 {
	switch {
	case f.bothWires():
		return clearOdds
	case f.valleys == 0 && f.top > minSNRForNulls*f.noise && f.slow && !f.flatTopped():
		return -clearOdds // Its nulls would have been heard.
	}
	// A slow car has time to do things that look like a piece of a crossing.
	most := clearOdds * ramp(f.end-f.start, quickS, quickS/2)
	return min(max(f.overHump, -clearOdds), most)
}

// levelOdds returns what the level says, beside that of the car's usual crossings or the line's.
func levelOdds(f *features, c circumstances) float64 {
	onTheGround := ramp(f.end-f.start, longestJumpS, slowS)
	odds := oddsPerDB * (evenDropDB - c.dropDB - groundDB*onTheGround)
	switch {
	case c.carKnown:
		return max(odds, -weakOdds)
	case c.lineKnown:
		return max(odds, newCarOdds)
	case f.slow:
		return newCarOdds
	}
	return clearOdds + 1 // The first quick visit that a line ever hears counts, whatever its shape.
}
