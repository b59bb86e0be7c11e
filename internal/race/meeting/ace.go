package meeting

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// winsNeeded makes a champion in chase the ace.
const winsNeeded = 2

// chaseTheAce repeats the final until a pilot has won twice. A leg in which nobody
// has a lap has no winner, and counts for nothing.
func (b *bracketDay) chaseTheAce(first Race, number int, members []int64, seats []Seat) (rows []Placing, over bool) {
	var legs []Outcome
	var champion int64
	wins := map[int64]int{}
	// A leg that was raced stays in the running order, even if a correction has made it needless.
	lastStarted := b.lastStartedLeg(number)
	for leg, more := 1, true; more || leg <= lastStarted; leg++ {
		r := first
		r.Key, r.Leg, r.Name, r.order[2] = b.bracketKey(number, leg), leg, fmt.Sprintf("final, leg %d", leg), leg
		o := b.outcomes[r.Key]
		if champion != 0 {
			if o.started() {
				b.schedule(r, seats)
			}
			continue
		}
		over = b.schedule(r, seats)
		more = o.State == Finished
		if !more {
			continue
		}
		legs = append(legs, o)
		best := b.finishingOrder(members, o)[0]
		if best.Laps == 0 || best.Disqualified {
			continue
		}
		isIronMan := b.Format.BracketFinal == IronMan && len(wins) == 0 && best.Entry == b.seeds[0] && b.unbeaten(best.Entry)
		wins[best.Entry]++
		if isIronMan || wins[best.Entry] == winsNeeded {
			champion, more = best.Entry, false
		}
	}
	return b.rankAce(members, legs, wins, champion), over
}

// lastStartedLeg returns the number of a race's last leg to have started, or zero.
func (b *bracketDay) lastStartedLeg(number int) (last int) {
	for key, o := range b.outcomes {
		digits, found := strings.CutPrefix(key, b.key("b%d-l", number))
		leg, err := strconv.Atoi(digits)
		if found && err == nil && o.started() {
			last = max(last, leg)
		}
	}
	return last
}

// unbeaten reports whether a pilot has had the first place of all their races so far.
func (b *bracketDay) unbeaten(id int64) bool {
	return !slices.ContainsFunc(b.rows, func(rows []Placing) bool { return slices.Index(entriesIn(rows), id) > 0 })
}

// rankAce puts the champion first, and the others by the sum of their places.
func (b *bracketDay) rankAce(members []int64, legs []Outcome, wins map[int64]int, champion int64) []Placing {
	rows := b.scoreLegs(members, legs)
	var flown []int
	for leg := range legs {
		if slices.ContainsFunc(rows, func(p Placing) bool { return p.Scores[leg].Laps > 0 }) {
			flown = append(flown, leg)
		}
	}
	for i := range rows {
		p := &rows[i]
		for leg := range legs {
			s := &p.Scores[leg]
			s.Points = new(s.Place)
			if !slices.Contains(flown, leg) {
				s.Place, s.Points = 0, nil
			}
		}
		p.count(len(flown), func(leg int) bool { return slices.Contains(flown, leg) })
		p.Wins = wins[p.Entry]
	}
	others := keep(rows, func(p Placing) bool { return p.Entry != champion })
	if len(flown) > 0 {
		lastLeg := flown[len(flown)-1]
		rankBy(others, []criterion[Placing]{byPoints, least("the last leg", func(p *Placing) int { return p.Scores[lastLeg].Place }, ordinal)})
	}
	return append(keep(rows, func(p Placing) bool { return p.Entry == champion }), others...)
}
