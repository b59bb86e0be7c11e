package race

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// PoorClockS is the clock error beyond which a time is marked: the last digit
// that standings show.
const PoorClockS = 0.001

// finishLine is the split of a crossing that ends a lap.
const finishLine = -1

// crossing is a passing, or a marshal's stand-in for one, in race time.
type crossing struct {
	ref          int64
	by           *sender
	rawS         float64 // since the signal, as recorded
	atS          float64 // with the clock's shift, and without the time under red flags
	underRedFlag bool
	errorS       float64
	t            float64
	clock        SampleClock
	split        int // index in Rules.Splits, or finishLine
}

func (c *crossing) align(setup *Setup) {
	var shift float64
	if c.clock != nil {
		shift, c.errorS = c.clock.Shift(c.t)
	}
	c.atS, c.underRedFlag = setup.clockAt(c.rawS + shift)
	c.atS = micro(c.atS)
}

func (c *crossing) added() bool { return c.ref < 0 }

func inOrder(a, b crossing) int {
	if a.atS != b.atS {
		return cmp.Compare(a.atS, b.atS)
	}
	return cmp.Compare(a.ref, b.ref)
}

// poorClock reports whether the time from a to b rests on clocks that may disagree.
func poorClock(a, b *crossing) bool {
	return restarted(a, b) || twoClocks(a, b) && math.Hypot(a.errorS, b.errorS) > PoorClockS
}

// restarted reports whether a and b are on two clocks that both claim no error.
// Those are the reference before and after a restart, and nothing but the
// system's clock ties them together.
func restarted(a, b *crossing) bool { return twoClocks(a, b) && a.errorS == 0 && b.errorS == 0 }

func twoClocks(a, b *crossing) bool { return a.clock != b.clock && a.clock != nil && b.clock != nil }

// car is one row's part in a race.
type car struct {
	key       carKey
	senders   []*sender
	crossings []crossing // in order up to staleS
	staleS    float64    // from when the tally may be wrong, or infinity
	tally
	figures figures
}

// tally is what has been counted from a car's crossings, with no regard to the
// flag.
type tally struct {
	counted  int      // crossings
	first    crossing // of the finish line that is not struck; its ref is zero until then
	jumpS    float64  // when it jumped the start
	started  bool     // its own clock
	startS   float64
	startRef int64
	from     crossing   // began the lap under way
	splits   []crossing // of that lap, in order
	// Standings share these, so they may only grow.
	laps    []Lap
	ignored []Ignored
}

// crossedBy returns the sender that made a crossing of the finish line, or nil.
func (c *car) crossedBy(ref int64) *sender {
	if i := slices.IndexFunc(c.crossings, func(x crossing) bool { return x.ref == ref && x.split == finishLine }); i >= 0 {
		return c.crossings[i].by
	}
	return nil
}

// crossesAt reports whether a crossing of the finish line that is not struck lies at that very time.
func (c *car) crossesAt(atS float64, verdicts map[int64]Action) bool {
	return slices.ContainsFunc(c.crossings, func(x crossing) bool {
		return x.atS == atS && x.split == finishLine && verdicts[x.ref] != Strike
	})
}

func (c *car) penalties() (seconds float64, laps int) {
	for _, s := range c.senders {
		seconds, laps = micro(seconds+s.penaltyS), laps+s.penaltyLaps
	}
	return seconds, laps
}

func (c *car) insert(x crossing) {
	if n := len(c.crossings); n > 0 && inOrder(x, c.crossings[n-1]) < 0 {
		c.staleS = min(c.staleS, x.atS)
	}
	c.crossings = append(c.crossings, x)
}

func (c *car) realign(setup *Setup, clock SampleClock, t float64) {
	for i := range c.crossings {
		if x := &c.crossings[i]; x.t >= t && x.clock == clock {
			before := *x
			if x.align(setup); *x != before {
				c.staleS = min(c.staleS, before.atS, x.atS)
			}
		}
	}
}

// rewind puts the crossings in order, and takes the tally back to the last lap
// that ended before staleS. Late passings and better clocks mostly touch the
// last minutes, so a long race is not counted again from its start.
func (c *car) rewind() {
	sound := sort.Search(len(c.crossings), func(i int) bool { return c.crossings[i].atS >= c.staleS })
	slices.SortFunc(c.crossings[sound:], inOrder)
	laps := sort.Search(len(c.laps), func(i int) bool { return c.laps[i].AtS >= c.staleS })
	c.staleS, c.figures = math.Inf(1), figures{}
	if laps == 0 {
		c.tally = tally{}
		return
	}
	end := crossing{ref: c.laps[laps-1].Ref, atS: c.laps[laps-1].AtS}
	last, _ := slices.BinarySearchFunc(c.crossings, end, inOrder)
	ignored, _ := slices.BinarySearchFunc(c.ignored, end, func(x Ignored, end crossing) int {
		return inOrder(crossing{ref: x.Ref, atS: x.AtS}, end)
	})
	c.counted, c.from, c.splits = last+1, c.crossings[last], nil
	c.laps, c.ignored = slices.Clone(c.laps)[:laps], slices.Clone(c.ignored)[:ignored]
}

// count brings the tally up to date.
func (c *car) count(setup *Setup, verdicts map[int64]Action) {
	if !math.IsInf(c.staleS, 1) {
		c.rewind()
	}
	for ; c.counted < len(c.crossings); c.counted++ {
		switch x := &c.crossings[c.counted]; {
		case x.atS < 0:
			if x.split == finishLine && x.atS >= setup.jumpFromS() {
				c.jump(x, setup, verdicts[x.ref])
			}
		case x.split == finishLine:
			c.cross(x, setup, verdicts[x.ref])
		case x.underRedFlag:
		case len(c.splits) == 0 || x.split > c.splits[len(c.splits)-1].split:
			c.splits = append(c.splits, *x)
		}
	}
}

// jump takes a crossing just before the signal. Where it would have opened the
// first lap, the car is a lap short without it, so a marshal may count it.
func (c *car) jump(x *crossing, setup *Setup, verdict Action) {
	if verdict != Strike {
		c.jumpS = x.atS
	}
	switch {
	case !setup.Rules.opensLap():
	case verdict == "":
		c.ignored = append(c.ignored, Ignored{Ref: x.ref, AtS: x.atS, Why: JumpStart})
	default:
		c.cross(x, setup, verdict)
	}
}

// cross takes a crossing of the finish line.
func (c *car) cross(x *crossing, setup *Setup, verdict Action) {
	rules := &setup.Rules
	if verdict == Strike {
		c.ignored = append(c.ignored, Ignored{Ref: x.ref, AtS: x.atS, Why: Struck})
		return
	}
	if x.underRedFlag && verdict != Restore {
		c.ignored = append(c.ignored, Ignored{Ref: x.ref, AtS: x.atS, Why: UnderRedFlag})
		return
	}
	isFirst := c.first.ref == 0
	if isFirst {
		c.first = *x
	}
	counts := verdict == Restore || isFirst && rules.FirstCrossing == EndsLap || micro(x.atS-c.from.atS) >= rules.MinLapS
	switch {
	case isFirst && !rules.massStart():
		c.started, c.startS, c.startRef = true, x.atS, x.ref
	case isFirst && rules.opensLap():
	case !counts || x.atS == c.from.atS:
		c.ignored = append(c.ignored, Ignored{Ref: x.ref, AtS: x.atS, Why: TooSoon})
		return
	default:
		c.laps = append(c.laps, c.lap(x, setup))
	}
	c.from, c.splits = *x, c.splits[:0]
}

// lap returns the lap that x ends.
func (c *car) lap(x *crossing, setup *Setup) Lap {
	rules := &setup.Rules
	interrupted := setup.interrupts(c.from.atS, x.atS)
	lap := Lap{
		Number:     len(c.laps) + 1,
		Ref:        x.ref,
		AtS:        x.atS,
		TimeS:      micro(x.atS - c.from.atS),
		FromSignal: rules.massStart() && !rules.opensLap() && len(c.laps) == 0,
		Added:      x.added(),
		Estimated:  x.added() || c.from.added() || interrupted,
		PoorClock:  poorClock(&c.from, x),
	}
	if len(rules.Splits) == 0 {
		return lap
	}
	lap.Sectors = make([]Sector, len(rules.Splits)+1)
	from, next := &c.from, 0
	for i := range len(c.splits) + 1 {
		to, sector := x, len(rules.Splits)
		if i < len(c.splits) {
			to, sector = &c.splits[i], c.splits[i].split
		}
		// A sector needs both its ends, and both heard. Any of them may hold a restart.
		if sector == next && from.ref > 0 && to.ref > 0 && !interrupted {
			lap.Sectors[sector] = Sector{TimeS: micro(to.atS - from.atS), PoorClock: poorClock(from, to) || restarted(&c.from, x)}
		}
		from, next = to, sector+1
	}
	return lap
}
