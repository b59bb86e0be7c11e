package race

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"
)

// flagS returns when the flag falls, as far as is known: infinity if never.
// In qualifying it is the time at which the last car's clock runs out.
func (r *Race) flagS() float64 {
	rules := &r.setup.Rules
	flag := math.Inf(1)
	if rules.DurationS > 0 {
		flag = rules.DurationS
	}
	for _, c := range r.cars {
		switch {
		case r.stray(c):
		case rules.Kind == Laps:
			// A flag that has fallen stays, though its winner is disqualified later.
			if doneS := c.distanceDoneS(rules); doneS < r.disqualifiedS(c) {
				flag = min(flag, doneS)
			}
		case rules.Kind == Qualifying && c.started && c.startS < rules.DurationS:
			flag = max(flag, c.startS+rules.DurationS)
		}
	}
	return flag
}

// distanceDoneS returns when a car had done the race's laps, or infinity.
func (c *car) distanceDoneS(rules *Rules) float64 {
	var penaltyLaps, lateLaps int
	for _, s := range c.senders {
		penaltyLaps += s.penaltyLaps
		lateLaps += s.lateLaps
	}
	// Laps that were taken off after the finish are not driven again. Any that were given back shorten the distance.
	due := max(1, rules.Laps+penaltyLaps-max(0, lateLaps))
	if len(c.laps) < due {
		return math.Inf(1)
	}
	return c.laps[due-1].AtS
}

// hasFinished reports whether a car has taken the flag, or the whole race is over.
func (r *Race) hasFinished(c *car, now time.Time) bool {
	return r.State(now) == Finished || r.runner(c, r.flagS()).row.Finished
}

// disqualifiedS returns when a car was disqualified: infinity if it is not.
func (r *Race) disqualifiedS(c *car) float64 {
	var latest *Correction
	for _, s := range c.senders {
		if s.ruling != nil && (latest == nil || s.ruling.ID > latest.ID) {
			latest = s.ruling
		}
	}
	if latest == nil || latest.Action != Disqualify {
		return math.Inf(1)
	}
	return micro(r.seconds(latest.Made))
}

// stopS returns when the race was stopped: infinity if it was not.
func (r *Race) stopS() float64 {
	if r.setup.Stop.IsZero() {
		return math.Inf(1)
	}
	return r.seconds(r.setup.Stop)
}

// closeS returns the time after which no crossing counts.
func (r *Race) closeS(flagS float64) float64 { return min(flagS+r.setup.Rules.GraceS, r.stopS()) }

// Over reports whether no crossing at the given time or later can count.
func (r *Race) Over(at time.Time) bool {
	s, _ := r.outline(at)
	atS := r.seconds(at)
	return s.State.begun() && (atS > r.closeS(r.flagS()) || r.endsForGood() && s.State == Finished && atS > s.EndS)
}

// endsForGood reports whether a car that first turns up after all others have
// finished is too late.
func (r *Race) endsForGood() bool { return !r.setup.TakesLateCars }

// runner is a car and its row.
type runner struct {
	*car
	row Row
	// running says that the car has taken part, and doneS is when it finished or
	// was disqualified, or else infinity.
	running bool
	doneS   float64
}

// outline returns the state, the laps that count, and the car of each row.
func (r *Race) outline(now time.Time) (s Standings, cars []*car) {
	r.refresh()
	flag := r.flagS()
	runners := make([]runner, 0, len(r.cars))
	for _, c := range r.cars {
		if r.stray(c) {
			continue
		}
		if u := r.runner(c, flag); u.running || c.key.place > 0 {
			runners = append(runners, u)
		}
	}
	s = Standings{Setup: r.setup.Public(now), Rows: make([]Row, 0, len(runners))}
	s.State, s.EndS = r.state(r.seconds(now), flag, r.allDoneS(runners), runners)
	for _, u := range runners {
		if !u.running && u.key.place == 0 {
			continue // it came too late, and is listed as a stray
		}
		if !s.State.begun() {
			u.row = Row{Laps: []Lap{}, Disqualified: u.row.Disqualified, CheckedIn: u.checkedIn()}
		}
		u.row.absent = !u.running
		u.row.DidNotStart = !u.running && s.State == Finished
		s.Rows, cars = append(s.Rows, u.row), append(cars, u.car)
	}
	return s, cars
}

// runner returns a car with its laps up to its finish.
func (r *Race) runner(c *car, flagS float64) runner {
	rules := &r.setup.Rules
	startByS := r.closeS(flagS)
	switch rules.Kind {
	case Qualifying:
		flagS = c.startS + rules.DurationS
	case Distance:
		flagS = min(flagS, c.distanceDoneS(rules))
	}
	if !rules.massStart() && rules.DurationS > 0 {
		startByS = min(startByS, math.Nextafter(rules.DurationS, 0))
	}
	closeS := r.closeS(flagS)
	u := runner{car: c, doneS: r.disqualifiedS(c)}
	row := &u.row
	row.Laps, row.JumpStartS, row.Disqualified = []Lap{}, c.jumpS, !math.IsInf(u.doneS, 1)
	row.PenaltyS, row.PenaltyLaps = c.penalties()
	if c.started && c.startS > startByS {
		return u
	}
	laps := c.laps[:sort.Search(len(c.laps), func(i int) bool { return c.laps[i].AtS > closeS })]
	if last := sort.Search(len(laps), func(i int) bool { return laps[i].AtS >= micro(flagS) }); last < len(laps) {
		laps, row.Finished = laps[:last+1], true
		closeS = laps[last].AtS
		u.doneS = min(u.doneS, closeS)
	}
	if laps != nil {
		row.Laps = slices.Clip(laps)
	}
	row.StartS, row.StartRef = c.startS, c.startRef
	row.Ignored = slices.Clip(c.ignored[:sort.Search(len(c.ignored), func(i int) bool { return c.ignored[i].AtS > closeS })])
	u.running = c.first.ref != 0 && c.first.atS <= closeS
	if u.running && rules.opensLap() {
		row.FirstS, row.FirstRef = c.first.atS, c.first.ref
	}
	// In an open race, a car whose crossings are all struck has a row, where they can be restored.
	u.running = u.running || r.grid.open() && len(row.Ignored) > 0
	return u
}

// allDoneS returns when the last car that the race waits for was done, or
// infinity. It does not wait for a car that has yet to cross the line, unless the
// others have done so few laps that this car may well be on its first.
func (r *Race) allDoneS(runners []runner) float64 {
	slices.SortFunc(runners, func(a, b runner) int { return cmp.Or(inOrder(a.first, b.first), cmp.Compare(a.key.place, b.key.place)) })
	var doneS float64
	var mostLaps int // of the cars that have finished
	var absent bool
	for i := range runners {
		u := &runners[i]
		if u.running && r.endsForGood() && mostLaps > 1 && u.first.atS > doneS && r.verdicts[u.first.ref] != Restore {
			u.running, u.row = false, Row{Laps: []Lap{}, Disqualified: u.row.Disqualified, PenaltyS: u.row.PenaltyS, PenaltyLaps: u.row.PenaltyLaps,
				Ignored: []Ignored{{Ref: u.first.ref, AtS: u.first.atS, Why: TooLate}}}
		}
		if !u.running {
			absent = absent || !u.row.Disqualified
			continue
		}
		if doneS = max(doneS, u.doneS); u.row.Finished {
			mostLaps = max(mostLaps, len(u.row.Laps))
		}
	}
	if mostLaps == 0 || absent && mostLaps == 1 {
		return math.Inf(1)
	}
	return doneS
}

func (r *Race) state(nowS, flagS, allDoneS float64, runners []runner) (state State, endS float64) {
	closeS := r.closeS(flagS)
	switch {
	case r.setup.Start.IsZero():
		return Ready, 0
	case !math.IsInf(allDoneS, 1):
		return Finished, min(allDoneS, micro(closeS))
	case !r.setup.Stop.IsZero() || nowS > closeS:
		return Finished, micro(max(0, closeS))
	case nowS < 0:
		return Countdown, 0
	case nowS >= flagS || slices.ContainsFunc(runners, func(u runner) bool { return u.row.Finished }):
		return Finishing, 0
	}
	return Running, 0
}
