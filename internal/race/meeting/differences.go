package meeting

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race"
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
	if !sameOrder(keysToRun(before), keysToRun(after)) {
		sentences = append(sentences, "The running order changes.")
	}
	sentences = append(sentences, leftWithoutARace(before, after)...)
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
	case r.toRun() && was.started():
		d.add("Still to be run", r)
	case r.started() && was.toRun():
		d.add("Counts as run", r)
	}
	// Before qualifying is over, the finals' grids are only a forecast.
	if !r.toRun() || r.State == Waiting && (was.State == Waiting || was.Key == "") && !r.drawn {
		return
	}
	then, now := entriesOn(was.Grid), entriesOn(r.Grid)
	for _, seat := range was.Grid {
		switch {
		case seat.Entry == 0 || slices.Contains(now, seat.Entry):
		case was.started():
			d.add(seat.Name+" loses their result, and will not run it again", r)
		default:
			d.add(seat.Name+" leaves", r)
		}
	}
	for _, seat := range r.Grid {
		if seat.Entry != 0 && !slices.Contains(then, seat.Entry) {
			d.add(seat.Name+" joins", r)
		}
	}
	if !sameOrder(then, now) {
		d.add("The grid's order changes", r)
	}
}

// sameOrder reports whether the items that are in both lists have the same order in each.
func sameOrder[T comparable](one, other []T) bool {
	return slices.Equal(without(one, without(one, other...)...), without(other, without(other, one...)...))
}

func keysToRun(report *Report) (keys []string) {
	for i := range report.Races {
		if report.Races[i].toRun() {
			keys = append(keys, report.Races[i].Key)
		}
	}
	return keys
}

// leftWithoutARace tells of entries that have just come, or come back, too late for any race.
func leftWithoutARace(before, after *Report) (sentences []string) {
	provided := map[int64]bool{}
	for i := range before.Classes {
		for _, e := range before.Classes[i].Entries {
			provided[e.ID] = e.racing()
		}
	}
	for i := range after.Races {
		if !after.Races[i].toRun() {
			continue
		}
		for _, seat := range after.Races[i].Grid {
			provided[seat.Entry] = true
		}
	}
	for i := range after.Classes {
		for _, e := range after.Classes[i].Entries {
			if e.racing() && !provided[e.ID] {
				sentences = append(sentences, fmt.Sprintf("%s gets no race in %s, as things stand.", e.Name, e.Class))
			}
		}
	}
	return sentences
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
	for _, change := range formatChanges(was.Format, c.Format) {
		sentences = append(sentences, fmt.Sprintf("%s: %s.", c.Name, change))
	}
	for _, round := range without(was.LostRounds, c.LostRounds...) {
		sentences = append(sentences, fmt.Sprintf("Round %d counts again for %s, with all its heats.", round, c.Name))
	}
	if c.Finished && len(c.Overall) > 0 && c.Overall[0].Position == 0 && !was.Finished {
		sentences = append(sentences, fmt.Sprintf("%s has no result, so it gets no order and no championship points.", c.Name))
	}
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
		was := slices.Index(earlier, p.Entry) + 1
		if was != 0 && p.Position != 0 && was != p.Position {
			moves = append(moves, fmt.Sprintf("%s from %s to %s", p.Name, ordinal(was), ordinal(p.Position)))
		}
	}
	return moves
}

// setting is one value of a format, in words.
type setting struct {
	name  string
	value any
}

// formatChanges names each setting that differs, with its new value and its old.
func formatChanges(was, f Format) (changes []string) {
	old := was.settings()
	for i, s := range f.settings() {
		if s != old[i] {
			changes = append(changes, fmt.Sprintf("%s %v, in place of %v", s.name, s.value, old[i].value))
		}
	}
	if was.Bracket != nil && f.Bracket != nil && was.Bracket.Name == f.Bracket.Name && !reflect.DeepEqual(was.Bracket, f.Bracket) {
		changes = append(changes, "the bracket has other seats")
	}
	return changes
}

func (f Format) settings() []setting {
	bracket := "none"
	if f.Bracket != nil {
		bracket = f.Bracket.Name
	}
	settings := []setting{
		{"cars in a heat", f.HeatSize},
		{"rounds", f.Rounds},
		{"rounds that count", numberOr(f.CountedRounds, "half")},
		{"cars in a final", numberOr(f.FinalSize, "none")},
		{"bump-ups", f.BumpUps},
		{"legs", f.Legs},
		{"legs that count", numberOr(f.CountedLegs, "over half")},
		{"bracket", bracket},
		{"finals' own lengths", cmp.Or(lengthsInWords(f.FinalLengths), "none")},
		{"video channels", cmp.Or(strings.Join(f.Channels, " "), "none")},
	}
	for _, c := range f.choices() {
		settings = append(settings, setting{spaced(c.name), spaced(*c.value)})
	}
	return slices.Concat(settings, settingsOf("heats'", f.Race), settingsOf("finals'", f.finalRules()))
}

func settingsOf(whose string, rules race.Rules) []setting {
	rules = rules.Filled()
	inSeconds := func(s float64) string { return fmt.Sprintf("%g s", s) }
	settings := []setting{
		{"kind of race", rules.Kind},
		{"order by", rules.Rank},
		{"laps in a row", rules.LapsInARow()},
		{"length", inSeconds(rules.DurationS)},
		{"laps", rules.Laps},
		{"countdown", inSeconds(rules.CountdownS)},
		{"random delay", inSeconds(rules.RandomDelayS)},
		{"time between calls", inSeconds(rules.StaggerS)},
		{"minimum lap", inSeconds(rules.MinLapS)},
		{"time to finish", inSeconds(rules.GraceS)},
		{"first crossing", cmp.Or(spaced(string(rules.FirstCrossing)), "not set")},
		{"finish lines", cmp.Or(strings.Join(rules.Finish, " and "), "as usual")},
		{"splits", cmp.Or(strings.Join(rules.Splits, " and "), "as usual")},
	}
	for i := range settings {
		settings[i].name = whose + " " + settings[i].name
	}
	return settings
}

func lengthsInWords(lengths []Length) string {
	words := make([]string, len(lengths))
	for i, l := range lengths {
		words[i] = fmt.Sprintf("%g s", l.DurationS)
		if l.Laps != 0 {
			words[i] = fmt.Sprintf("%d laps", l.Laps)
		}
	}
	return strings.Join(words, " / ")
}

func numberOr(n int, ifZero string) string {
	if n == 0 {
		return ifZero
	}
	return plain(n)
}

func spaced(key string) string { return strings.ReplaceAll(key, "_", " ") }
