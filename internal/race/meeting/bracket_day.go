package meeting

import (
	"fmt"
	"slices"
)

// bracketDay works out a class's bracket, race by race. A pilot goes on from a race
// only with a lap in it. One without takes a loser's place, and is out if none is left.
type bracketDay struct {
	*classDay
	bracket *Bracket
	seeds   []int64
	// leadsTo holds the race that each source feeds. It has none for a place of the day.
	leadsTo map[Source]int
	// rows holds who has each place of each race so far, which may be nobody, and
	// over says whether that is the race's last word.
	rows [][]Placing
	over []bool
	// out holds the pilots for whom no place was left, by the place of the day that they follow.
	out map[Source][]Placing
	// hasLaps tells, for each pilot who has had a race, whether they have done a lap in any.
	hasLaps map[int64]bool
}

func (c *classDay) bracketKey(race, leg int) string { return c.key("b%d-l%d", race, leg) }

// runBracket schedules the bracket, and returns its order from the top down.
func (c *classDay) runBracket() []Placing {
	b := &bracketDay{classDay: c, bracket: c.Format.Bracket, seeds: c.draw()[0],
		leadsTo: map[Source]int{}, out: map[Source][]Placing{}, hasLaps: map[int64]bool{}}
	for i, sources := range b.bracket.Races {
		for _, s := range sources {
			b.leadsTo[s] = i + 1
		}
	}
	for i := range b.bracket.Races {
		b.runRace(i + 1)
	}
	return b.places()
}

// stillInBracket is the From of a place that races to come will decide.
const stillInBracket = "Bracket"

// places returns the bracket's order. Those who are out without a lap in any race come last.
func (b *bracketDay) places() (places []Placing) {
	var last []Placing
	add := func(group []Placing) {
		last = append(last, keep(group, b.neverFlew)...)
		group = slices.DeleteFunc(group, b.neverFlew)
		if len(group) == 1 {
			places = append(places, group[0])
			return
		}
		rankBy(group, []criterion[Placing]{{name: "the bracket", compare: func(_, _ *Placing) int { return 0 }},
			least("qualifying", func(p *Placing) int { return b.rank[p.Entry] }, ordinal)})
		for i := range group {
			if group[i].From == stillInBracket {
				group[i].TieBreak = ""
			}
		}
		places = append(places, group...)
	}
	for _, sources := range b.bracket.Places {
		var group, out []Placing
		for _, s := range sources {
			p, ok := b.at(s)
			if ok {
				group = append(group, p)
			}
			out = append(out, b.out[s]...)
		}
		add(group)
		add(out)
	}
	for i := range last {
		last[i].TieBreak = ""
	}
	return append(places, racingFirst(last)...)
}

func (b *bracketDay) neverFlew(p Placing) bool {
	hasLaps, hadARace := b.hasLaps[p.Entry]
	return !hasLaps && (p.Status != "" || hadARace && p.From != stillInBracket)
}

// racingFirst puts those who have left the meeting behind the others.
func racingFirst(rows []Placing) []Placing {
	return append(keep(rows, func(p Placing) bool { return p.Status == "" }), keep(rows, func(p Placing) bool { return p.Status != "" })...)
}

// at returns who is at a source as things stand. There may be nobody.
func (b *bracketDay) at(s Source) (Placing, bool) {
	switch {
	case s.Seed == 0:
		p := b.rows[s.Race-1][s.Place-1]
		return p, p.Entry != 0
	case s.Seed <= len(b.seeds):
		return b.placing(b.seeds[s.Seed-1]), true
	}
	return Placing{}, false
}

// lineUp returns a race's pilots as things stand, the best qualifier first, their
// seats, and whether all of them are known.
func (b *bracketDay) lineUp(number int) (members []int64, seats []Seat, known bool) {
	known = b.drawKnown()
	for _, s := range b.bracket.Races[number-1] {
		p, ok := b.at(s)
		if !ok || slices.Contains(members, p.Entry) {
			continue
		}
		members = append(members, p.Entry)
		seat := Seat{Entry: p.Entry, From: s.String()}
		decided := s.Seed != 0 || b.over[s.Race-1]
		known = known && decided
		if !decided && p.Status == "" {
			seat.Entry = 0
		}
		seats = append(seats, seat)
	}
	o := b.outcomes[b.bracketKey(number, 1)]
	if o.started() {
		if len(without(o.Entries, members...)) > 0 || len(members) != len(o.Entries) {
			seats = seatsOf(o.Entries)
		}
		return o.Entries, seats, true
	}
	slices.SortStableFunc(members, func(x, y int64) int { return b.rank[x] - b.rank[y] })
	return members, seats, known
}

// walkover reports whether a race of so few pilots would decide nothing.
func (b *bracketDay) walkover(number, pilots int) bool {
	next := b.leadsTo[Source{Race: number, Place: 1}]
	for place := 2; place <= pilots; place++ {
		if next == 0 || b.leadsTo[Source{Race: number, Place: place}] != next {
			return false
		}
	}
	return true
}

func (b *bracketDay) runRace(number int) {
	members, seats, known := b.lineUp(number)
	r := Race{Key: b.bracketKey(number, 1), Name: fmt.Sprint("race ", number), rules: b.Format.finalRules(), order: [3]int{1, number - len(b.bracket.Races)}}
	inWords := r.Name
	last := number == len(b.bracket.Races)
	if last {
		r.Name, inWords = "final", "the final"
	}
	r.Final = r.Name
	if !known {
		r.State = Waiting
	}
	o := b.outcomes[r.Key]
	started := o.started() || last && b.lastStartedLeg(number) > 0
	walkover := !started && b.walkover(number, len(b.meeting.racing(members)))
	var rows []Placing
	over := true
	switch {
	case walkover:
		rows = b.rankLegs(members, nil)
	case last && b.Format.BracketFinal != OneRace:
		rows, over = b.chaseTheAce(r, number, members, seats)
	default:
		over = b.schedule(r, seats)
		rows = b.rankLegs(members, []Outcome{o})
	}
	over = over && known
	flown := slices.ContainsFunc(rows, func(p Placing) bool { return p.wasOnAGrid() })
	if !flown {
		rows = racingFirst(rows)
	}
	for i := range rows {
		p := &rows[i]
		p.Position = i + 1
		if flown {
			b.hasLaps[p.Entry] = b.hasLaps[p.Entry] || p.hasLaps()
		}
	}
	if !walkover {
		b.report.Finals = append(b.report.Finals, Final{Name: r.Final, Finished: over, NotRun: over && !flown, Rows: slices.Clone(rows)})
	}
	for i := range rows {
		p := &rows[i]
		switch {
		case p.Status != "" && !p.hasLaps():
			p.From = "Left the bracket"
		case !over:
			p.From = stillInBracket
		case flown:
			p.From = p.finishIn(inWords, p.Position)
		case walkover:
			p.From = "No rival was left for " + inWords
		default:
			p.From = fmt.Sprintf("%s; %s was not run", b.qualifiedAs(p.Entry), inWords)
		}
	}
	b.rows = append(b.rows, b.givePlaces(number, rows, flown))
	b.over = append(b.over, over)
}

// givePlaces returns who has each place of a race. Pilots stay on the ways that they
// have already taken, should the result have been corrected since. The others fill
// the places that are left, in order.
func (b *bracketDay) givePlaces(number int, rows []Placing, flown bool) []Placing {
	next := make([]int, len(b.bracket.Races[number-1]))
	for i := range next {
		next[i] = b.leadsTo[Source{Race: number, Place: i + 1}]
	}
	places, left := make([]Placing, len(next)), slices.Clone(rows)
	fill := func(place int, fits func(Placing) bool) {
		i := slices.IndexFunc(left, fits)
		if i >= 0 && places[place].Entry == 0 {
			places[place] = left[i]
			left = slices.Delete(left, i, i+1)
		}
	}
	for _, later := range slices.Compact(slices.Sorted(slices.Values(next))) {
		o := b.outcomes[b.bracketKey(later, 1)]
		for place := range places {
			if next[place] == later && o.started() {
				fill(place, func(p Placing) bool { return slices.Contains(o.Entries, p.Entry) })
			}
		}
	}
	for place := range places {
		isAStepUp := next[place] != 0 && next[place] != next[len(next)-1]
		fill(place, func(p Placing) bool { return !isAStepUp || p.hasLaps() || !flown && p.Status == "" })
	}
	if flown && !sameOrder(entriesIn(places), entriesIn(rows)) {
		b.warnf("The result of %s race %d has changed since the races after it started. Its pilots keep the way that they took.", b.Name, number)
	}
	b.putOut(number, left)
	return places
}

// putOut places pilots behind whoever is last in this race and in each that follows from that.
func (b *bracketDay) putOut(number int, pilots []Placing) {
	lastOf := func(number int) Source { return Source{Race: number, Place: len(b.bracket.Races[number-1])} }
	end := lastOf(number)
	losersRace := b.leadsTo[end]
	for b.leadsTo[end] != 0 {
		end = lastOf(b.leadsTo[end])
	}
	b.out[end] = append(b.out[end], pilots...)
	if losersRace == 0 || b.outcomes[b.bracketKey(losersRace, 1)].started() {
		return
	}
	for _, p := range pilots {
		if p.Status == "" {
			b.warnf("%s is out of the bracket: they have no lap in %s race %d, and race %d is full. If that is wrong, add laps or run the race again.",
				p.Name, b.Name, number, losersRace)
		}
	}
}
