package meeting

import (
	"errors"
	"fmt"
	"slices"
)

// maxBracketRaces is enough for a double elimination of 128.
const maxBracketRaces = 128

// Bracket is a knock-out, as data. Its last race is its final.
type Bracket struct {
	Name string `json:"name"`
	// Races holds each race's seats, in the order in which they are run.
	Races [][]Source `json:"races"`
	// Places holds the day's order. Qualifying orders those in one group.
	Places [][]Source `json:"places"`
}

// Source is where a pilot comes from: a seed, or a place in an earlier race. All count from 1.
type Source struct {
	Seed  int `json:"seed,omitzero"`
	Race  int `json:"race,omitzero"`
	Place int `json:"place,omitzero"`
}

// Brackets returns the brackets that are built in: the double elimination for 16,
// four to a race, with each of the two seedings that are in use.
func Brackets() []Bracket {
	return []Bracket{
		doubleElimination("Double elimination for 16", [4][4]int{{3, 6, 11, 14}, {2, 7, 10, 15}, {4, 5, 12, 13}, {1, 8, 9, 16}}),
		doubleElimination("Double elimination for 16, other seeding", [4][4]int{{4, 7, 11, 13}, {3, 6, 10, 14}, {2, 5, 9, 15}, {1, 8, 12, 16}}),
	}
}

func doubleElimination(name string, seeds [4][4]int) Bracket {
	b := Bracket{Name: name}
	for _, four := range seeds {
		b.Races = append(b.Races, []Source{{Seed: four[0]}, {Seed: four[1]}, {Seed: four[2]}, {Seed: four[3]}})
	}
	place := func(place int, races ...int) (sources []Source) {
		for _, race := range races {
			sources = append(sources, Source{Race: race, Place: place})
		}
		return sources
	}
	winners := func(race int) []Source { return append(place(1, race), place(2, race)...) }
	losers := func(race int) []Source { return append(place(3, race), place(4, race)...) }
	b.Races = append(b.Races,
		append(losers(1), losers(2)...),     // 5
		append(winners(1), winners(2)...),   // 6
		append(losers(3), losers(4)...),     // 7
		append(winners(3), winners(4)...),   // 8
		append(winners(5), losers(6)...),    // 9
		append(winners(7), losers(8)...),    // 10
		append(winners(6), winners(8)...),   // 11
		append(winners(9), winners(10)...),  // 12
		append(winners(12), losers(11)...),  // 13
		append(winners(11), winners(13)...), // 14
	)
	b.Places = [][]Source{
		place(1, 14), place(2, 14), place(3, 14), place(4, 14), place(3, 13), place(4, 13), place(3, 12), place(4, 12),
		place(3, 9, 10), place(4, 9, 10), place(3, 5, 7), place(4, 5, 7),
	}
	return b
}

// validate makes sure that every seed, and every place of every race, leads to
// exactly one later race or place of the day.
func (b *Bracket) validate() error {
	if _, err := checkName("bracket", b.Name); err != nil {
		return err
	}
	if len(b.Races) == 0 || len(b.Races) > maxBracketRaces {
		return fmt.Errorf("a bracket needs from 1 to %d races", maxBracketRaces)
	}
	used, seeds, places := map[Source]bool{}, b.seeds(), 0
	for i, sources := range append(slices.Clone(b.Races), slices.Concat(b.Places...)) {
		if i < len(b.Races) && (len(sources) == 0 || len(sources) > maxGrid) {
			return fmt.Errorf("race %d of the bracket needs from 1 to %d seats", i+1, maxGrid)
		}
		for _, s := range sources {
			isSeed := s == Source{Seed: s.Seed} && s.Seed >= 1 && s.Seed <= seeds && i < len(b.Races)
			isPlace := s.Seed == 0 && s.Race >= 1 && s.Race <= i && s.Place >= 1 && s.Place <= len(b.Races[s.Race-1])
			if used[s] || !isSeed && !isPlace {
				return fmt.Errorf("the bracket uses %v twice, or where there is none", s)
			}
			used[s] = true
		}
		places = len(sources)
	}
	if places != seeds {
		return errors.New("the bracket must give each of its seeds one place")
	}
	return nil
}

func (b *Bracket) seeds() int {
	return len(keep(slices.Concat(b.Races...), func(s Source) bool { return s.Seed != 0 }))
}

func (s Source) String() string {
	if s.Seed != 0 {
		return fmt.Sprint("seed ", s.Seed)
	}
	return fmt.Sprintf("%s in race %d", ordinal(s.Place), s.Race)
}

// leadsTo returns the race that a source feeds, or zero for a place of the day.
func (b *Bracket) leadsTo(s Source) int {
	return 1 + slices.IndexFunc(b.Races, func(sources []Source) bool { return slices.Contains(sources, s) })
}

// bracketDay works out a class's bracket, race by race.
type bracketDay struct {
	*classDay
	bracket *Bracket
	seeds   []int64
	// rows holds each race's order so far, and over whether that is its last word.
	rows [][]Placing
	over []bool
}

func (c *classDay) bracketKey(race, leg int) string { return c.key("b%d-l%d", race, leg) }

// runBracket schedules the bracket, and returns its order from the top down.
func (c *classDay) runBracket() (places []Placing) {
	b := &bracketDay{classDay: c, bracket: c.Format.Bracket, seeds: c.draw()[0]}
	for number := range b.bracket.Races {
		b.runRace(number + 1)
	}
	for _, sources := range b.bracket.Places {
		var group []Placing
		for _, s := range sources {
			if p, ok := b.at(s); ok {
				if p.From = "Bracket"; b.over[s.Race-1] {
					p.From = s.String()
				}
				group = append(group, p)
			}
		}
		if len(group) > 1 {
			rankBy(group, []criterion[Placing]{{name: "the bracket", compare: func(_, _ *Placing) int { return 0 }},
				least("qualifying", func(p *Placing) int { return c.rank[p.Entry] }, ordinal)})
		}
		for i := range group {
			if group[i].From == "Bracket" {
				group[i].TieBreak = ""
			}
		}
		places = append(places, group...)
	}
	return places
}

// at returns who is at a source as things stand. In a small field there may be nobody.
func (b *bracketDay) at(s Source) (Placing, bool) {
	switch {
	case s.Seed > 0 && s.Seed <= len(b.seeds):
		return b.placing(b.seeds[s.Seed-1]), true
	case s.Seed == 0 && s.Place <= len(b.rows[s.Race-1]):
		return b.rows[s.Race-1][s.Place-1], true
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
		if s.Seed == 0 && !b.over[s.Race-1] {
			p.Entry, known = 0, false
		}
		seats = append(seats, Seat{Entry: p.Entry, From: s.String()})
	}
	if o := b.outcomes[b.bracketKey(number, 1)]; o.started() {
		if !slices.Equal(members, o.Entries) {
			seats = seatsOf(o.Entries)
		}
		return o.Entries, seats, true
	}
	slices.SortStableFunc(members, func(x, y int64) int { return b.rank[x] - b.rank[y] })
	return members, seats, known
}

// walkover reports whether a race of so few pilots would decide nothing.
func (b *bracketDay) walkover(number, pilots int) bool {
	next := b.bracket.leadsTo(Source{Race: number, Place: 1})
	for place := 2; place <= pilots; place++ {
		if next == 0 || b.bracket.leadsTo(Source{Race: number, Place: place}) != next {
			return false
		}
	}
	return true
}

func (b *bracketDay) runRace(number int) {
	members, seats, known := b.lineUp(number)
	r := Race{Key: b.bracketKey(number, 1), Name: fmt.Sprint("race ", number), rules: b.Format.finalRules(), order: [3]int{1, number - len(b.bracket.Races)}}
	last := number == len(b.bracket.Races)
	if last {
		r.Name = "final"
	}
	if r.Final = r.Name; !known {
		r.State = Waiting
	}
	var rows []Placing
	over := true
	switch o := b.outcomes[r.Key]; {
	case !o.started() && b.walkover(number, len(members)):
		rows = b.rankLegs(members, nil)
	case last && b.Format.BracketFinal != OneRace:
		rows, over = b.chaseTheAce(r, number, members, seats)
	default:
		over = b.schedule(r, seats)
		rows = b.rankLegs(members, []Outcome{o})
	}
	if n := len(b.races); n > 0 && b.races[n-1].Final == r.Final {
		b.report.Finals = append(b.report.Finals, Final{r.Final, over && known, rows})
	}
	rows = b.asRaced(number, rows)
	b.rows, b.over = append(b.rows, rows), append(b.over, over && known)
}

// asRaced keeps a race's pilots on the ways that they have already taken, should its
// result have been corrected since. The others fill the places that are left, in order.
func (b *bracketDay) asRaced(number int, rows []Placing) []Placing {
	next := make([]int, len(rows))
	for i := range rows {
		next[i] = b.bracket.leadsTo(Source{Race: number, Place: i + 1})
	}
	kept, left := make([]Placing, len(rows)), slices.Clone(rows)
	fill := func(place int, fits func(Placing) bool) {
		if i := slices.IndexFunc(left, fits); i >= 0 && kept[place].Entry == 0 {
			kept[place] = left[i]
			left = slices.Delete(left, i, i+1)
		}
	}
	for _, later := range slices.Compact(slices.Sorted(slices.Values(next))) {
		o := b.outcomes[b.bracketKey(later, 1)]
		for place := range kept {
			if next[place] == later && o.started() {
				fill(place, func(p Placing) bool { return slices.Contains(o.Entries, p.Entry) })
			}
		}
	}
	for place := range kept {
		fill(place, func(Placing) bool { return true })
	}
	if !slices.Equal(entriesIn(kept), entriesIn(rows)) && b.outcomes[b.bracketKey(number, 1)].State == Finished {
		b.warnf("The result of %s race %d has changed since the races after it started. Its pilots keep the way that they took.", b.Name, number)
	}
	return kept
}

// chaseTheAce repeats the final until a pilot has won twice.
func (b *bracketDay) chaseTheAce(first Race, number int, members []int64, seats []Seat) (rows []Placing, over bool) {
	var legs []Outcome
	var champion int64
	wins := map[int64]int{}
	if b.Format.BracketFinal == IronMan && b.unbeaten(b.seeds[0]) {
		wins[b.seeds[0]] = 1
	}
	// A leg that was raced stays in the running order, even if a correction has made it needless.
	for leg, more := 1, true; more || b.startedFrom(number, leg); leg++ {
		r := first
		r.Key, r.Leg, r.Name, r.order[2] = b.bracketKey(number, leg), leg, fmt.Sprintf("final, leg %d", leg), leg
		o := b.outcomes[r.Key]
		if champion != 0 && !o.started() {
			continue
		}
		legOver := b.schedule(r, seats)
		if champion != 0 {
			continue
		}
		if legs, more, over = append(legs, o), o.State == Finished, legOver; more {
			winner := b.finishingOrder(members, o)[0].Entry
			if wins[winner]++; wins[winner] == 2 {
				champion, more = winner, false
			} else if leg == 1 {
				wins = map[int64]int{winner: 1} // the top qualifier's head start lasts one leg
			}
		}
	}
	return b.rankAce(members, legs, champion), over
}

// startedFrom reports whether this leg of the final, or a later one, has started.
func (b *bracketDay) startedFrom(number, leg int) bool {
	for ; leg <= len(b.bracket.Races[number-1])+1; leg++ {
		if b.outcomes[b.bracketKey(number, leg)].started() {
			return true
		}
	}
	return false
}

// unbeaten reports whether a pilot has won all of their races so far.
func (b *bracketDay) unbeaten(id int64) bool {
	return !slices.ContainsFunc(b.rows, func(rows []Placing) bool { return slices.Index(entriesIn(rows), id) > 0 })
}

// rankAce puts the champion first, and the others by the sum of their places.
func (b *bracketDay) rankAce(members []int64, legs []Outcome, champion int64) []Placing {
	legs = keep(legs, func(o Outcome) bool { return o.State == Finished })
	rows := b.scoreLegs(members, legs)
	for i := range rows {
		for leg := range legs {
			rows[i].Scores[leg].Points = new(rows[i].Scores[leg].Place)
		}
		rows[i].count(len(legs), func(int) bool { return true })
	}
	others := keep(rows, func(p Placing) bool { return p.Entry != champion })
	if len(legs) > 0 {
		rankBy(others, []criterion[Placing]{byPoints, least("the last leg", func(p *Placing) int { return p.Scores[len(legs)-1].Place }, ordinal)})
	}
	rows = append(keep(rows, func(p Placing) bool { return p.Entry == champion }), others...)
	for i := range rows {
		rows[i].Position = i + 1
	}
	return rows
}
