package meeting

import (
	"cmp"
	"fmt"
	"slices"
)

// finalSizes returns how many qualifiers each final takes, the A final first.
// All but the lowest leave room for the bump-ups.
func finalSizes(entries int, f Format) (sizes []int) {
	left := entries
	for ; left > f.FinalSize; left -= f.FinalSize - f.BumpUps {
		sizes = append(sizes, f.FinalSize-f.BumpUps)
	}
	if left == 1 && len(sizes) > 0 && f.FinalSize > 2 { // one car is no race
		sizes[len(sizes)-1]--
		left++
	}
	sizes = append(sizes, left)
	if f.FinalSplit == Even {
		sizes = evenSizes(entries+f.BumpUps*(len(sizes)-1), len(sizes))
		for i := range len(sizes) - 1 {
			sizes[i] -= f.BumpUps
		}
	}
	return sizes
}

// letter returns A for the first final, B for the second, and AA after Z.
func letter(final int) string {
	if final < 26 {
		return string(rune('A' + final))
	}
	return letter(final/26-1) + letter(final%26)
}

func finalName(final int) string { return letter(final) + " final" }

// qualifiers returns those who still race, in qualifying order.
func (c *classDay) qualifiers() []int64 { return c.meeting.racing(entriesIn(c.report.Qualifying)) }

// draw returns the draw that was made, or else the one that qualifying gives now.
func (c *classDay) draw() [][]int64 {
	if c.Draw != nil {
		return c.Draw
	}
	qualifiers := c.qualifiers()
	if c.Format.Bracket != nil {
		return [][]int64{qualifiers}
	}
	return cut(qualifiers, finalSizes(len(qualifiers), c.Format))
}

// drawKnown reports whether the finals no longer wait for qualifying.
func (c *classDay) drawKnown() bool { return c.Draw != nil || c.report.Qualified }

func (c *classDay) legKey(final, leg int) string { return c.key("f%s-l%d", letter(final), leg) }

func (c *classDay) legsOf(final int) int {
	if final > 0 && c.Format.LegsIn == AFinal {
		return 1
	}
	return c.Format.Legs
}

// startedWith returns the grid of a final's first leg to have started, or nil.
func (c *classDay) startedWith(final int) []int64 {
	for leg := 1; leg <= c.legsOf(final); leg++ {
		if o := c.outcomes[c.legKey(final, leg)]; o.started() {
			return o.Entries
		}
	}
	return nil
}

// runFinals schedules the finals, and returns all their rows from the top down.
func (c *classDay) runFinals() (rows []Placing) {
	draw := c.draw()
	c.report.Finals = make([]Final, len(draw))
	for final := len(draw) - 1; final >= 0; final-- {
		seats, known := c.finalGrid(draw, final)
		c.report.Finals[final] = c.runFinal(final, seats, known)
	}
	for _, final := range c.report.Finals {
		for _, p := range final.Rows {
			switch {
			case final.NotRun:
				p.From = fmt.Sprintf("%s; the %s was not run", p.From, final.Name)
			case final.Finished:
				p.From = p.finishIn("the "+final.Name, p.Position)
			default:
				p.From = final.Name
			}
			rows = append(rows, p)
		}
	}
	return rows
}

// finalGrid returns a final's seats, and whether they are all known.
func (c *classDay) finalGrid(draw [][]int64, final int) (seats []Seat, known bool) {
	for _, id := range without(draw[final], slices.Concat(draw[:final]...)...) {
		seats = append(seats, Seat{Entry: id, From: c.qualifiedAs(id)})
	}
	bumpUps, known := c.bumpUps(draw, final)
	seats = append(seats, bumpUps...)
	started := c.startedWith(final)
	if started == nil {
		return seats, known && c.drawKnown()
	}
	for _, seat := range bumpUps {
		if known && !slices.Contains(started, seat.Entry) && !c.anyLeft(started) {
			c.warnf("%s is now %s of %s, but the %s has already started without them.",
				c.meeting.entry(seat.Entry).Name, seat.From, c.Name, finalName(final))
		}
	}
	kept := seatsOf(started)
	for _, seat := range seats {
		if i := slices.Index(started, seat.Entry); i >= 0 {
			kept[i] = seat
		}
	}
	return kept, true
}

// anyLeft reports whether any of the entries has left the meeting.
func (c *classDay) anyLeft(ids []int64) bool { return len(c.meeting.racing(ids)) < len(ids) }

// bumpUps returns the seats that the final below fills, and whether that is over.
// One who has withdrawn, or has no lap there, leaves the seat to the next. If that
// final was not run, its grid decides.
func (c *classDay) bumpUps(draw [][]int64, final int) (seats []Seat, known bool) {
	if c.Format.BumpUps == 0 || final == len(draw)-1 {
		return nil, true
	}
	below, above := c.report.Finals[final+1], slices.Concat(draw[:final+1]...)
	from := func(position int) string { return fmt.Sprintf("%s in the %s", ordinal(position), below.Name) }
	if !below.Finished {
		for i := range c.Format.BumpUps {
			seats = append(seats, Seat{From: from(i + 1)})
		}
		return seats, false
	}
	for _, p := range below.Rows {
		if len(seats) == c.Format.BumpUps || p.Status != "" || slices.Contains(above, p.Entry) {
			continue
		}
		if below.NotRun {
			seats = append(seats, Seat{Entry: p.Entry, From: p.From})
		} else if p.hasLaps() {
			seats = append(seats, Seat{Entry: p.Entry, From: from(p.Position)})
		}
	}
	return seats, true
}

// runFinal schedules a final's legs, and ranks it by those that have finished.
func (c *classDay) runFinal(final int, seats []Seat, known bool) Final {
	result, legs := Final{Name: finalName(final), Finished: true}, c.legsOf(final)
	outcomes := make([]Outcome, legs)
	for leg := 1; leg <= legs; leg++ {
		// Legs take turns with those of other finals, unless a final waits for the one below.
		r := Race{Key: c.legKey(final, leg), Name: result.Name, Final: result.Name, rules: c.Format.rulesOfFinal(final), order: [3]int{leg, -final}}
		if c.Format.BumpUps > 0 {
			r.order = [3]int{1, -final, leg}
		}
		if legs > 1 {
			r.Leg, r.Name = leg, fmt.Sprintf("%s, leg %d", r.Name, leg)
		}
		if !known {
			r.State = Waiting
		}
		result.Finished = c.schedule(r, seats) && result.Finished
		outcomes[leg-1] = c.outcomes[r.Key]
	}
	result.Finished = result.Finished && known
	result.NotRun = result.Finished && !slices.ContainsFunc(outcomes, Outcome.started)
	result.Rows = c.rankLegs(entriesOn(seats), outcomes)
	if result.NotRun {
		for i := range result.Rows {
			result.Rows[i].From = seats[i].From
		}
	}
	return result
}

func entriesOn(seats []Seat) (ids []int64) {
	for _, seat := range seats {
		if seat.Entry != 0 {
			ids = append(ids, seat.Entry)
		}
	}
	return ids
}

// finishingOrder returns the results of a race, with one for each of its members:
// those who have laps, those who have none, and those who were disqualified.
func (c *classDay) finishingOrder(members []int64, o Outcome) []Result {
	var results []Result
	add := func(r Result) {
		if c.holds(r.Entry) && !slices.ContainsFunc(results, func(earlier Result) bool { return earlier.Entry == r.Entry }) {
			results = append(results, r)
		}
	}
	for _, r := range o.Results {
		add(r)
	}
	for _, id := range members {
		add(Result{Entry: id})
	}
	group := func(r Result) int {
		switch {
		case r.Disqualified:
			return 3
		case r.Laps > 0:
			return 0
		case c.meeting.entry(r.Entry).racing():
			return 1
		}
		return 2
	}
	slices.SortStableFunc(results, func(a, b Result) int { return group(a) - group(b) })
	return results
}

// scoreLegs returns a row for each member, with a score for each leg.
func (c *classDay) scoreLegs(members []int64, legs []Outcome) []Placing {
	members = slices.Clone(members)
	for _, leg := range legs { // a marshal may have moved a result to another driver
		members = append(members, without(entriesOfResults(c.finishingOrder(nil, leg)), members...)...)
	}
	rows := make([]Placing, len(members))
	for i, id := range members {
		rows[i] = c.placing(id)
		rows[i].Scores = make([]Score, len(legs))
	}
	by := c.Format.finalRules().Filled().Rank
	for i, leg := range legs {
		if leg.State != Finished {
			continue
		}
		for place, r := range c.finishingOrder(members, leg) {
			s := scoreOf(leg.Race, r, by)
			if s.Place, s.Points = place+1, new(place+1); s.Laps == 0 {
				*s.Points = len(members) + 1
			}
			rows[slices.Index(members, r.Entry)].Scores[i] = s
		}
	}
	return rows
}

func entriesOfResults(results []Result) []int64 {
	ids := make([]int64, len(results))
	for i, r := range results {
		ids[i] = r.Entry
	}
	return ids
}

// rankLegs returns the order of a final. Before any leg, that is the grid's.
func (c *classDay) rankLegs(members []int64, legs []Outcome) []Placing {
	rows := c.scoreLegs(members, legs)
	finished := len(keep(legs, func(o Outcome) bool { return o.State == Finished }))
	counted := min(finished, cmp.Or(c.Format.CountedLegs, len(legs)/2+1))
	for i := range rows {
		rows[i].count(counted, func(leg int) bool { return legs[leg].State == Finished })
	}
	switch {
	case finished == 1:
		sortBy(rows, []criterion[Placing]{least("", func(p *Placing) int { return p.nth(0).Place }, plain)})
	case finished > 1:
		rankBy(rows, c.legCriteria(counted, entriesIn(rows)))
	}
	for i := range rows {
		if rows[i].Position = i + 1; len(legs) == 1 {
			rows[i].Points, rows[i].Scores[0].Points = nil, nil
		}
	}
	return rows
}

func (c *classDay) legCriteria(counted int, grid []int64) []criterion[Placing] {
	criteria := append([]criterion[Placing]{byPoints}, byScores("finish", 0, 1)...)
	if c.Format.LegTies == BestLeg {
		criteria = append(criteria, byScore("the laps and time of the best finish", func(p *Placing) Score { return p.nth(0) }))
	}
	return append(append(criteria, byScores("finish", 1, counted)...), bySum("legs", counted),
		least("the place on the grid", func(p *Placing) int { return slices.Index(grid, p.Entry) + 1 }, ordinal))
}

// canRedraw reports whether a new draw could still change any grid.
func (c *classDay) canRedraw() bool {
	if c.Format.Bracket != nil {
		return !c.hasStarted(isFinal)
	}
	return c.lowestOpenFinal() >= 0
}

// lowestOpenFinal returns the lowest final that has yet to start, or -1.
func (c *classDay) lowestOpenFinal() int {
	for final := len(c.draw()) - 1; final >= 0; final-- {
		if c.startedWith(final) == nil {
			return final
		}
	}
	return -1
}

// redraw draws the finals from qualifying as it stands. Those that have started
// stay as they are, and whoever would now belong in one of them but has run no
// final joins the back of the lowest that is left.
func (c *classDay) redraw() {
	c.DrawnFrom = c.qualifiers()
	if !c.hasStarted(isFinal) {
		c.Draw = nil
		c.Draw = c.draw()
		return
	}
	sizes := make([]int, len(c.Draw))
	for final := range sizes {
		sizes[final] = len(keep(c.Draw[final], func(id int64) bool { return !slices.Contains(slices.Concat(c.Draw[:final]...), id) }))
	}
	var above, inAFinal []int64
	for final, ids := range cut(c.DrawnFrom, sizes) {
		if started := c.startedWith(final); started != nil {
			above, inAFinal = append(above, started...), append(inAFinal, started...)
		} else {
			c.Draw[final] = without(ids, above...)
			inAFinal = append(inAFinal, c.Draw[final]...)
		}
	}
	lowest := c.lowestOpenFinal()
	c.Draw[lowest] = append(c.Draw[lowest], without(c.DrawnFrom, inAFinal...)...)
}
