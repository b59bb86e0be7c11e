package meeting

import (
	"fmt"
	"slices"
	"strings"
)

// Differences says in sentences how one report of a meeting differs from an earlier one.
func Differences(before, after *Report) []string {
	d := differences{races: map[string][]string{}}
	earlier := make(map[string]*Race, len(before.Races))
	for i := range before.Races {
		earlier[before.Races[i].Key] = &before.Races[i]
	}
	for i := range after.Races {
		r := &after.Races[i]
		d.compareRace(earlier[r.Key], r)
		delete(earlier, r.Key)
	}
	for i := range before.Races {
		if r := &before.Races[i]; earlier[r.Key] != nil {
			d.add("No longer needed", r)
		}
	}
	var sentences []string
	for _, what := range d.order {
		sentences = append(sentences, fmt.Sprintf("%s: %s.", what, listed(d.races[what])))
	}
	for i := range min(len(before.Classes), len(after.Classes)) {
		sentences = append(sentences, compareClass(&before.Classes[i], &after.Classes[i])...)
	}
	for _, w := range without(after.Warnings, before.Warnings...) {
		sentences = append(sentences, w.Text)
	}
	return sentences
}

// differences gathers the races to which the same thing happens.
type differences struct {
	order []string
	races map[string][]string
}

func (d *differences) add(what string, r *Race) {
	if d.races[what] == nil {
		d.order = append(d.order, what)
	}
	d.races[what] = append(d.races[what], r.Name)
}

func (d *differences) compareRace(was, r *Race) {
	switch {
	case was == nil:
		d.add("New in the running order", r)
		was = &Race{}
	case r.State == Cancelled && was.State != Cancelled:
		d.add("Not run", r)
	case r.State != Cancelled && was.State == Cancelled:
		d.add("Run after all", r)
	}
	// Before qualifying is over, the finals' grids are only a forecast.
	if !r.toRun() || r.State == Waiting && (was.State == Waiting || was.Key == "") && !r.drawn {
		return
	}
	then, now := entriesOn(was.Grid), entriesOn(r.Grid)
	for _, seat := range was.Grid {
		if seat.Entry != 0 && !slices.Contains(now, seat.Entry) {
			d.add(seat.Name+" leaves", r)
		}
	}
	for _, seat := range r.Grid {
		if seat.Entry != 0 && !slices.Contains(then, seat.Entry) {
			d.add(seat.Name+" joins", r)
		}
	}
	if !slices.Equal(without(then, without(then, now...)...), without(now, without(now, then...)...)) {
		d.add("The grid's order changes", r)
	}
}

// mostListed is how many items a sentence names.
const mostListed = 8

func listed(items []string) string {
	if len(items) > mostListed {
		return fmt.Sprintf("%s; and %d more", strings.Join(items[:mostListed-1], "; "), len(items)-mostListed+1)
	}
	return strings.Join(items, "; ")
}

func compareClass(was, c *ClassReport) (sentences []string) {
	for _, round := range without(c.LostRounds, was.LostRounds...) {
		sentences = append(sentences, fmt.Sprintf("Round %d does not count for %s. Any results from it are kept.", round, c.Name))
	}
	if c.CountedRounds != was.CountedRounds && c.Format.Qualifying == Points {
		sentences = append(sentences, fmt.Sprintf("Rounds that count for %s: %d, in place of %d.", c.Name, c.CountedRounds, was.CountedRounds))
	}
	if moves := moves(was.Qualifying, c.Qualifying); len(moves) > 0 {
		sentences = append(sentences, fmt.Sprintf("Qualifying in %s: %s.", c.Name, listed(moves)))
	}
	if moves := moves(was.Overall, c.Overall); len(moves) > 0 && c.Finished && c.Format.hasFinals() {
		sentences = append(sentences, fmt.Sprintf("The day's order in %s: %s.", c.Name, listed(moves)))
	}
	return sentences
}

func moves(before, after []Placing) (moves []string) {
	earlier := entriesIn(before)
	for _, p := range after {
		if was := slices.Index(earlier, p.Entry) + 1; was != 0 && was != p.Position {
			moves = append(moves, fmt.Sprintf("%s from %s to %s", p.Name, ordinal(was), ordinal(p.Position)))
		}
	}
	return moves
}
