package meeting

import (
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// evenSizes shares n out among so many groups. The first are at most one larger.
func evenSizes(n, groups int) []int {
	sizes := make([]int, groups)
	for i := range sizes {
		sizes[i] = (n + groups - 1 - i) / groups
	}
	return sizes
}

// cut returns the ranking in groups of these sizes. The last takes all that is left.
func cut(ranking []int64, sizes []int) [][]int64 {
	groups := make([][]int64, len(sizes))
	for i, size := range sizes {
		if size = min(size, len(ranking)); i == len(sizes)-1 {
			size = len(ranking)
		}
		groups[i], ranking = append([]int64{}, ranking[:size]...), ranking[size:]
	}
	return groups
}

// fillHeats makes the fewest heats that hold a ranking, as even as they can be.
func fillHeats(ranking []int64, size int, seeding string) [][]int64 {
	n := (len(ranking) + size - 1) / size
	if seeding == Blocks {
		return cut(ranking, evenSizes(len(ranking), n))
	}
	heats := make([][]int64, n)
	for i, id := range ranking {
		heat := i % n
		if seeding == Snake && i/n%2 == 1 {
			heat = n - 1 - heat
		}
		heats[heat] = append(heats[heat], id)
	}
	return heats
}

func (c *classDay) heatKey(round, heat int) string { return c.key("r%d-h%d", round, heat+1) }

// asDriven returns a heat's outcome with the drivers who really raced in it. They
// differ from its grid once a marshal has given results to other drivers. If only
// those others have laps, the wrong heat was on the track, and none of the grid has raced.
func (c *classDay) asDriven(o Outcome) Outcome {
	planned := func(r Result) bool { return slices.Contains(o.Entries, r.Entry) }
	// A stored heat may have been set up with a guest, who has no entry. That result was not given to anyone else.
	hadGuest := slices.ContainsFunc(o.Grid, func(e race.Entry) bool { return e.ID == 0 })
	givenAway := func(r Result) bool { return !planned(r) && (r.Entry != 0 || !hadGuest) }
	if !slices.ContainsFunc(o.Results, givenAway) {
		return o
	}
	withLaps := keep(o.Results, func(r Result) bool { return r.Laps > 0 })
	wrongHeat := len(withLaps) > 0 && !slices.ContainsFunc(withLaps, planned)
	driven := o
	driven.Results = keep(o.Results, func(r Result) bool { return c.holds(r.Entry) && (!wrongHeat || !planned(r)) })
	drivers := entriesOfResults(driven.Results)
	driven.Entries = nil
	driven.Grid = keep(o.Grid, func(e race.Entry) bool { return slices.Contains(drivers, e.ID) })
	for _, id := range without(drivers, o.Entries...) {
		e := c.meeting.entry(id)
		driven.Grid = append(driven.Grid, race.Entry{ID: id, Name: e.Name, Transponders: e.Transponders})
	}
	for _, e := range driven.Grid {
		driven.Entries = append(driven.Entries, e.ID)
	}
	return driven
}

// lineUps returns who is in each heat of a round. Nobody runs twice in it, and
// whoever's heat has run without them joins the smallest that has yet to run.
func (c *classDay) lineUps(round int) [][]int64 {
	lineUps := make([][]int64, len(c.Heats))
	called, ran := map[int64]bool{}, map[int64]bool{}
	for heat := range c.Heats {
		o := c.outcomes[c.heatKey(round, heat)]
		if !o.started() {
			continue
		}
		lineUps[heat] = c.asDriven(o).Entries
		for _, id := range o.Entries {
			called[id] = true
		}
		for _, id := range lineUps[heat] {
			ran[id] = true
		}
	}
	var open, planned []int
	var left, displaced []int64 // the displaced were called, but another driver has their result
	for heat, ids := range c.Heats {
		present := keep(c.meeting.racing(ids), func(id int64) bool { return !slices.Contains(c.meeting.entry(id).Missed, round) })
		displaced = append(displaced, keep(present, func(id int64) bool { return called[id] && !ran[id] })...)
		notCalled := keep(present, func(id int64) bool { return !called[id] })
		due := keep(notCalled, func(id int64) bool { return !ran[id] })
		key := c.heatKey(round, heat)
		if c.outcomes[key].started() {
			left = append(left, due...)
			continue
		}
		lineUps[heat] = due
		if slices.Contains(c.meeting.Cancelled, key) {
			continue
		}
		open = append(open, heat)
		if len(notCalled) > 0 {
			planned = append(planned, heat)
		}
	}
	// A moved result adds no heat to a round, which would open a finished day again.
	if len(left) == 0 {
		open = planned
	}
	return c.share(append(left, displaced...), lineUps, open)
}

// share adds each driver who has no heat to the smallest of the open ones.
func (c *classDay) share(left []int64, lineUps [][]int64, open []int) [][]int64 {
	// A heat that has emptied is run only if the others have no room.
	inUse := keep(open, func(heat int) bool { return len(lineUps[heat]) > 0 })
	room := 0
	for _, heat := range inUse {
		room += max(0, c.Format.HeatSize-len(lineUps[heat]))
	}
	if len(inUse) > 0 && len(left) <= max(1, room) {
		open = inUse
	}
	for _, id := range left {
		if len(open) > 0 {
			heat := slices.MinFunc(open, func(a, b int) int { return len(lineUps[a]) - len(lineUps[b]) })
			lineUps[heat] = append(lineUps[heat], id)
		}
	}
	return lineUps
}

// runRounds schedules the heats and ranks the class by them.
func (c *classDay) runRounds() {
	q := c.newQualifying()
	for round := 1; round <= c.Format.Rounds; round++ {
		lost, complete := slices.Contains(c.LostRounds, round), true
		var finished []Outcome
		for heat, ids := range c.lineUps(round) {
			r := Race{Key: c.heatKey(round, heat), Name: fmt.Sprintf("round %d, heat %d", round, heat+1),
				Round: round, Heat: heat + 1, rules: c.Format.heatRules(), order: [3]int{0, round}}
			if lost {
				r.State = Cancelled
			}
			if r.rules.Kind == race.Qualifying {
				ids = q.callingOrder(ids)
			}
			complete = c.schedule(r, seatsOf(ids)) && complete
			if o := c.outcomes[r.Key]; o.State == Finished {
				finished = append(finished, c.asDriven(o))
			}
		}
		q.addRound(finished, complete, lost)
	}
	c.report.Qualifying, c.report.CountedRounds = q.ranking()
	c.rank = make(map[int64]int, len(c.entries))
	for _, p := range c.report.Qualifying {
		c.rank[p.Entry] = p.Position
	}
}

func seatsOf(ids []int64) []Seat {
	seats := make([]Seat, len(ids))
	for i, id := range ids {
		seats[i].Entry = id
	}
	return seats
}

// roundUnderWay returns the round that an entry who comes now would begin with:
// the latest to have started, if it has a heat to come, or else the one after it.
func (c *classDay) roundUnderWay() int {
	latest := 1
	for i := range c.races {
		if c.races[i].started() {
			latest = max(latest, c.races[i].Round)
		}
	}
	for i := range c.races {
		if r := &c.races[i]; r.Round >= latest && r.toRun() {
			return r.Round
		}
	}
	if !c.hasStarted(func(*Race) bool { return true }) {
		return 1
	}
	return c.Format.Rounds + 1
}

// hasStarted reports whether any race of a kind has started.
func (c *classDay) hasStarted(kind func(*Race) bool) bool {
	return slices.ContainsFunc(c.races, func(r Race) bool { return r.started() && kind(&r) })
}

func isFinal(r *Race) bool { return r.Round == 0 }
