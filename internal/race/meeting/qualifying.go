package meeting

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// qualifying gathers a class's scores round by round.
type qualifying struct {
	*classDay
	by   race.Ranking
	rows []Placing
	row  map[int64]*Placing
	// counts tells for each round whether its scores may count.
	counts []bool
	// fastest is each entry's best result so far, in any round that is not lost.
	fastest map[int64]Score
}

func (c *classDay) newQualifying() *qualifying {
	q := &qualifying{classDay: c, by: c.Format.heatRules().Filled().Rank,
		rows: make([]Placing, len(c.entries)), row: map[int64]*Placing{}, fastest: map[int64]Score{}}
	if c.Format.Qualifying == BestResult {
		q.by = race.ByLaps
	}
	for i, id := range c.entries {
		q.rows[i] = c.placing(id)
		q.row[id] = &q.rows[i]
	}
	return q
}

// callingOrder returns a heat's entries with the fastest so far first, so that
// they need not overtake. Those without a result keep their order, and those who
// were moved to a place keep that.
func (q *qualifying) callingOrder(ids []int64) []int64 {
	place := func(id int64) int { return q.meeting.entry(id).CallAt }
	fixed := keep(ids, func(id int64) bool { return place(id) > 0 })
	order := without(ids, fixed...)
	slices.SortStableFunc(order, func(a, b int64) int { return compareScores(q.fastest[a], q.fastest[b]) })
	slices.SortStableFunc(fixed, func(a, b int64) int { return place(a) - place(b) })
	for _, id := range fixed {
		order = insertAt(order, place(id), id)
	}
	return order
}

// addRound takes the heats of the next round that have finished.
func (q *qualifying) addRound(heats []Outcome, complete, lost bool) {
	round := len(q.counts)
	for i := range q.rows {
		q.rows[i].Scores = append(q.rows[i].Scores, Score{})
	}
	for _, heat := range heats {
		for _, r := range heat.Results {
			// A marshal may have moved a result to an entry who has another in this round.
			s := scoreOf(heat.Race, r, q.by)
			if p := q.row[r.Entry]; p != nil && (p.Scores[round].Race == 0 || compareScores(s, p.Scores[round]) < 0) {
				p.Scores[round] = s
			}
			if !lost && compareScores(s, q.fastest[r.Entry]) < 0 {
				q.fastest[r.Entry] = s
			}
		}
	}
	placed := complete && !lost && len(heats) > 0
	if placed {
		q.place(round)
	}
	q.counts = append(q.counts, placed || !lost && q.Format.Qualifying != Points)
}

// place ranks the whole class in a round. Equal results share a place, and no laps
// is one place worse than last. Entries that are out of the meeting take none.
func (q *qualifying) place(round int) {
	scores := make([]*Score, 0, len(q.rows))
	for i := range q.rows {
		if q.rows[i].Status != disqualified {
			scores = append(scores, &q.rows[i].Scores[round])
		}
	}
	slices.SortFunc(scores, func(a, b *Score) int { return compareScores(*a, *b) })
	for i, s := range scores {
		switch {
		case s.Laps == 0:
			s.Place = len(q.rows) + 1
		case i > 0 && compareScores(*s, *scores[i-1]) == 0:
			s.Place = scores[i-1].Place
		default:
			s.Place = i + 1
		}
		if q.Format.Qualifying == Points {
			if s.Points = new(s.Place); s.Place == 1 && q.Format.Scale == ZeroForFirst {
				*s.Points = 0
			}
		}
	}
}

// ranking returns the order of the class, and how many rounds count.
func (q *qualifying) ranking() (rows []Placing, counted int) {
	rounds := len(without(q.counts, false))
	counted = min(rounds, 1)
	if q.Format.Qualifying == Points {
		counted = min(rounds, cmp.Or(q.Format.CountedRounds, (rounds+1)/2))
	}
	for i := range q.rows {
		q.rows[i].count(counted, func(round int) bool { return q.counts[round] })
	}
	criteria := append(q.criteria(rounds, counted), criterion[Placing]{name: "the order of the entry list",
		compare: func(a, b *Placing) int { return cmp.Compare(a.Entry, b.Entry) }})
	if len(q.fastest) > 0 && counted > 0 {
		rankBy(q.rows, criteria)
	} else {
		sortBy(q.rows, criteria) // all are level, which needs no words
	}
	return q.numbered(q.rows), counted
}

func (q *qualifying) criteria(rounds, counted int) (criteria []criterion[Placing]) {
	switch q.Format.Qualifying {
	case Points:
		return slices.Concat([]criterion[Placing]{byPoints}, byScores("counted score", 0, counted), []criterion[Placing]{
			bySum("rounds", counted), byScore("the best run", func(p *Placing) Score { return q.fastest[p.Entry] })})
	case Best3:
		name := "the best three laps"
		if n := q.Format.Race.InARow; n != 0 {
			name = fmt.Sprintf("the best %d laps", n)
		}
		criteria = append(criteria, criterion[Placing]{name: name, compare: func(a, b *Placing) int {
			if a.nth(0).BestS == 0 || b.nth(0).BestS == 0 {
				return compareScores(a.nth(0), b.nth(0))
			}
			return compareBests(a.nth(0), b.nth(0))
		}}, byScore("the laps and time of that run", func(p *Placing) Score { return p.nth(0) }))
	default:
		criteria = append(criteria, byScore("the best run", func(p *Placing) Score { return p.nth(0) }))
	}
	for n := 1; n < rounds; n++ {
		criteria = append(criteria, byScore(fmt.Sprintf("the %s run", nthBest(n)), func(p *Placing) Score { return p.nth(n) }))
	}
	return criteria
}
