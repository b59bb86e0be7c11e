package race

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Differences says in sentences how a race's standings differ from earlier ones.
func Differences(before, after Standings) (sentences []string) {
	say := func(changed bool, format string, args ...any) {
		if changed {
			sentences = append(sentences, fmt.Sprintf(format, args...))
		}
	}
	name := before.Rules.Name
	if after.Key != before.Key {
		return relabelled(name, after)
	}
	say(after.Rules.Name != name, "%s is renamed %s.", name, after.Rules.Name)
	say(after.Void && !before.Void, "%s becomes void.", name)
	say(before.Void && !after.Void, "%s counts again.", name)
	say(after.State == Finished && before.State != Finished, "%s ends.", name)
	say(before.State == Finished && after.State != Finished, "%s is open again.", name)
	for _, row := range after.Rows {
		who := cmp.Or(row.Driver, row.Car)
		i := slices.IndexFunc(before.Rows, func(was Row) bool { return was.Grid == row.Grid && (row.Grid != 0 || was.Car == row.Car) })
		if i < 0 {
			say(true, "%s joins the race, in place %d.", who, row.Position)
			continue
		}
		was := before.Rows[i]
		say(was.Driver != row.Driver, "The result of %s goes to %s.", cmp.Or(was.Driver, was.Car), who)
		say(row.Disqualified && !was.Disqualified, "%s is disqualified.", who)
		say(was.Disqualified && !row.Disqualified, "%s is no longer disqualified.", who)
		say(was.LapCount != row.LapCount, "Laps of %s: %d, in place of %d.", who, row.LapCount, was.LapCount)
		say(was.TotalS != row.TotalS, "Time of %s: %s, in place of %s.", who, timeInWords(row.TotalS), timeInWords(was.TotalS))
		say(was.BestS != row.BestS, "Best lap of %s: %s, in place of %s.", who, timeInWords(row.BestS), timeInWords(was.BestS))
		say(was.Position != row.Position, "%s goes from place %d to place %d.", who, was.Position, row.Position)
	}
	return sentences
}

// relabelled gives the result of a race that has other entries now, so that no row can be compared.
func relabelled(oldName string, s Standings) []string {
	laps := make([]string, len(s.Rows))
	for i := range s.Rows {
		laps[i] = fmt.Sprintf("%s (%d)", s.Rows[i].Driver, s.Rows[i].LapCount)
	}
	return []string{
		fmt.Sprintf("The race that was set up as %s becomes %s.", oldName, s.Rules.Name),
		fmt.Sprintf("Laps: %s.", strings.Join(laps, "; ")),
	}
}

func timeInWords(s float64) string {
	if s == 0 {
		return "none"
	}
	return fmt.Sprintf("%.3f s", s)
}
