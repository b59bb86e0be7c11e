package meeting

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// Placing is one row of a ranking.
type Placing struct {
	Position int    `json:"position"`
	Name     string `json:"name"`
	Entry    int64  `json:"entry"`
	// Points is the sum of the scores that count, where points decide.
	Points *int `json:"points,omitempty"`
	// Scores holds one for each round or leg.
	Scores []Score `json:"scores,omitempty"`
	// Wins counts the legs that a pilot has won in chase the ace.
	Wins int `json:"wins,omitzero"`
	// NoResult marks an entry that has ended the day without a lap that counts.
	NoResult bool `json:"no_result,omitzero"`
	// From says how a place of the day was earned, as in "3rd in the B final".
	From string `json:"from,omitempty"`
	// TieBreak says in words why this row is ahead of the next, if the two are level.
	TieBreak string `json:"tie_break,omitempty"`
	// Status is "withdrawn" or "disqualified", for an entry that races no more.
	Status string `json:"status,omitempty"`

	best []Score // those that may count, the best first
}

// Score is an entry's result in one round or leg.
type Score struct {
	// Race is the ID of the race in the record, or zero if the entry has run none.
	Race   int64   `json:"race,omitzero"`
	Laps   int     `json:"laps,omitzero"`
	TotalS float64 `json:"total_s,omitzero"`
	// BestS is the best lap, or three in a row, where that decides.
	BestS        float64 `json:"best_s,omitzero"`
	Disqualified bool    `json:"disqualified,omitzero"`
	// Place is in the whole round or the leg. It is zero until that is complete.
	Place   int  `json:"place,omitzero"`
	Points  *int `json:"points,omitempty"`
	Counted bool `json:"counted,omitzero"`
}

func scoreOf(raceID int64, r Result, by race.Ranking) Score {
	s := Score{Race: raceID, Disqualified: r.Disqualified}
	if !r.Disqualified && r.Laps > 0 {
		s.Laps, s.TotalS = r.Laps, r.TotalS
		switch by {
		case race.ByBest:
			s.BestS = r.BestS
		case race.ByBest3:
			s.BestS = r.Best3S
		}
	}
	return s
}

// compareScores puts the better score first: by its best time where that is kept, then
// by laps, then by time.
func compareScores(a, b Score) int { return cmp.Or(compareBests(a, b), compareLaps(a, b)) }

func compareBests(a, b Score) int {
	return cmp.Compare(micros(cmp.Or(a.BestS, race.MaxSeconds*10)), micros(cmp.Or(b.BestS, race.MaxSeconds*10)))
}

func compareLaps(a, b Score) int {
	return cmp.Or(cmp.Compare(b.Laps, a.Laps), cmp.Compare(micros(a.TotalS), micros(b.TotalS)))
}

// micros rounds to what passings are timed in, so that equal sums compare as equal.
func micros(s float64) float64 { return math.Round(s * 1e6) }

// seconds writes a time as the page does, as in 9.876 or 5:03.000, or finer if it
// takes that to tell it from another.
func seconds(s, other float64) string {
	digits := 3
	if micros(s) != micros(other) && math.Round(s*1e3) == math.Round(other*1e3) {
		digits = 6
	} else {
		s = math.Round(s*1e3) / 1e3
	}
	if s < 60 {
		return fmt.Sprintf("%.*f", digits, s)
	}
	return fmt.Sprintf("%.0f:%0*.*f", math.Floor(s/60), digits+3, digits, math.Mod(s, 60))
}

// lapsAndTime writes a score as in 20/5:03.000, to be told from another.
func lapsAndTime(s, other Score) string {
	if s.Laps == 0 {
		return "no laps"
	}
	return fmt.Sprintf("%d/%s", s.Laps, seconds(s.TotalS, other.TotalS))
}

func scoreInWords(s, other Score) string {
	if s.BestS > 0 && compareBests(s, other) != 0 {
		return seconds(s.BestS, other.BestS)
	}
	return lapsAndTime(s, other)
}

// nth returns a row's nth best score, from 0. Beyond its last, that is one of no laps.
func (p *Placing) nth(n int) Score {
	if n >= len(p.best) {
		return Score{}
	}
	return p.best[n]
}

// hasRaced reports whether a row has a lap, or a disqualification, in a race that may count.
func (p *Placing) hasRaced() bool {
	return slices.ContainsFunc(p.best, func(s Score) bool { return s.Laps > 0 || s.Disqualified })
}

// hasLaps reports whether a row has a lap in any of its rounds or legs.
func (p *Placing) hasLaps() bool {
	return slices.ContainsFunc(p.Scores, func(s Score) bool { return s.Laps > 0 })
}

// wasOnAGrid reports whether any of a row's rounds or legs has been run.
func (p *Placing) wasOnAGrid() bool {
	return slices.ContainsFunc(p.Scores, func(s Score) bool { return s.Race != 0 })
}

// finishIn says how a row did in a final or a bracket's race that has been run.
func (p *Placing) finishIn(race string, place int) string {
	switch {
	case p.hasLaps():
		return fmt.Sprintf("%s in %s", ordinal(place), race)
	case slices.ContainsFunc(p.Scores, func(s Score) bool { return s.Disqualified }):
		return "Disqualified in " + race
	}
	return "No lap in " + race
}

// count marks a row's n best scores as counted, and adds up their points. Only
// the scores that may count are looked at.
func (p *Placing) count(n int, mayCount func(i int) bool) {
	var order []int
	for i := range p.Scores {
		if mayCount(i) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(pointsOf(p.Scores[i].Points), pointsOf(p.Scores[j].Points)), compareScores(p.Scores[i], p.Scores[j]))
	})
	for rank, i := range order {
		s := &p.Scores[i]
		if s.Counted = rank < n && (s.Points != nil || s.Laps > 0); s.Counted && s.Points != nil {
			p.Points = new(pointsOf(p.Points) + *s.Points)
		}
		p.best = append(p.best, *s)
	}
}

func pointsOf(points *int) int {
	if points == nil {
		return 0
	}
	return *points
}

// criterion is one step in ranking rows of type T.
type criterion[T any] struct {
	// name completes "ahead on ...".
	name    string
	compare func(a, b *T) int
	// show writes what a has, to be set against what b has. It may be nil.
	show func(a, b *T) string
}

// least is the criterion by which the lower of two numbers is ahead.
func least[T any](name string, number func(*T) int, show func(int) string) criterion[T] {
	return criterion[T]{name, func(a, b *T) int { return cmp.Compare(number(a), number(b)) }, func(a, _ *T) string { return show(number(a)) }}
}

// most is the criterion by which the higher of two numbers is ahead.
func most[T any](name string, number func(*T) int) criterion[T] {
	return least(name, func(row *T) int { return -number(row) }, func(n int) string { return plain(-n) })
}

func plain(n int) string { return fmt.Sprint(n) }

// sortBy orders rows by the first criterion that tells them apart.
func sortBy[T any](rows []T, criteria []criterion[T]) {
	order := make([]*T, len(rows))
	for i, row := range rows {
		order[i] = &row
	}
	slices.SortStableFunc(order, func(a, b *T) int {
		for _, c := range criteria {
			if n := c.compare(a, b); n != 0 {
				return n
			}
		}
		return 0
	})
	for i, row := range order {
		rows[i] = *row
	}
}

// tieBreak says why a is ahead of b, whose name is given, if the first criterion
// does not tell.
func tieBreak[T any](a, b *T, name string, criteria []criterion[T]) string {
	i := slices.IndexFunc(criteria, func(c criterion[T]) bool { return c.compare(a, b) != 0 })
	if i <= 0 {
		return ""
	}
	words := fmt.Sprintf("Level with %s on %s. Ahead on %s", name, criteria[0].name, criteria[i].name)
	if show := criteria[i].show; show != nil {
		words += fmt.Sprintf(": %s against %s", show(a, b), show(b, a))
	}
	return words + "."
}

// rankBy orders rows, and words their tie-breaks.
func rankBy(rows []Placing, criteria []criterion[Placing]) {
	sortBy(rows, criteria)
	for i := 1; i < len(rows); i++ {
		rows[i-1].TieBreak = tieBreak(&rows[i-1], &rows[i], rows[i].Name, criteria)
	}
}

var byPoints = least("points", func(p *Placing) int { return pointsOf(p.Points) }, plain)

// byScores compares the points of the counted scores from one to before another, the best first.
func byScores(noun string, from, to int) (criteria []criterion[Placing]) {
	for n := from; n < to; n++ {
		criteria = append(criteria, least(fmt.Sprintf("the %s %s", nthBest(n), noun), func(p *Placing) int { return pointsOf(p.nth(n).Points) }, plain))
	}
	return criteria
}

// byScore compares the scores that a function picks.
func byScore(name string, pick func(*Placing) Score) criterion[Placing] {
	return criterion[Placing]{name,
		func(a, b *Placing) int { return compareScores(pick(a), pick(b)) },
		func(a, b *Placing) string { return scoreInWords(pick(a), pick(b)) }}
}

// bySum compares laps, and then time, over the n scores that count.
func bySum(nouns string, n int) criterion[Placing] {
	return byScore("laps and time over the counted "+nouns, func(p *Placing) (sum Score) {
		for i := range n {
			sum.Laps, sum.TotalS = sum.Laps+p.nth(i).Laps, sum.TotalS+p.nth(i).TotalS
		}
		return sum
	})
}

func nthBest(n int) string {
	if n == 0 {
		return "best"
	}
	return ordinal(n+1) + " best"
}

func ordinal(n int) string {
	suffix := "th"
	if last := n % 10; last >= 1 && last <= 3 && n/10%10 != 1 {
		suffix = []string{"st", "nd", "rd"}[last-1]
	}
	return fmt.Sprint(n, suffix)
}

// The statuses of an entry that races no more.
const (
	withdrawn    = "withdrawn"
	disqualified = "disqualified"
)

func (c *classDay) placing(id int64) Placing {
	e := c.meeting.entry(id)
	p := Placing{Entry: id, Name: e.Name}
	switch {
	case e.Disqualified:
		p.Status = disqualified
	case e.Withdrawn:
		p.Status = withdrawn
	}
	return p
}

// numbered gives rows their positions, with those who are out of the meeting last.
func (c *classDay) numbered(rows []Placing) []Placing {
	for i := range rows {
		if rows[i].Status == disqualified || i+1 < len(rows) && rows[i+1].Status == disqualified {
			rows[i].TieBreak = ""
		}
	}
	rows = append(keep(rows, func(p Placing) bool { return p.Status != disqualified }), keep(rows, func(p Placing) bool { return p.Status == disqualified })...)
	for i := range rows {
		rows[i].Position = i + 1
	}
	return rows
}

func entriesIn(rows []Placing) []int64 {
	ids := make([]int64, len(rows))
	for i := range rows {
		ids[i] = rows[i].Entry
	}
	return ids
}
