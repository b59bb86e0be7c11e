package meeting

import (
	"strings"
	"testing"
)

func bracketOf(t *testing.T, pilots int, final string) *day {
	return newDay(t, Format{HeatSize: 4, Bracket: &Brackets()[0], BracketFinal: final}, numbered(pilots)...)
}

func TestDoubleElimination(t *testing.T) {
	d := bracketOf(t, 16, OneRace)
	for i, want := range []string{"3 6 11 14", "2 7 10 15", "4 5 12 13", "1 8 9 16", "11 14 10 15", "3 6 2 7", "12 13 9 16", "4 5 1 8",
		"10 11 6 7", "9 12 5 8", "2 3 1 4", "6 7 5 8", "5 6 3 4", "1 2 3 4"} {
		same(t, ordinal(i+1)+" race", d.run(""), want)
	}
	rows := d.class().Overall
	same(t, "the day", order(rows), "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16")
	same(t, "a pair's tie-break", rows[8].TieBreak, "Level with 10 on the bracket. Ahead on qualifying: 9th against 10th.")
}

func TestASmallFieldSkipsRacesThatDecideNothing(t *testing.T) {
	d := bracketOf(t, 6, OneRace)
	var grids []string
	for !d.report().Finished {
		grids = append(grids, d.run(""))
	}
	same(t, "races", strings.Join(grids, ", "), "3 6 2, 4 5 1, 2 3 1 4, 5 6 3 4, 1 2 3 4")
	same(t, "the day", order(d.class().Overall), "1 2 3 4 5 6")
}

func TestACorrectionLeavesPilotsOnTheWayThatTheyTook(t *testing.T) {
	d := bracketOf(t, 16, OneRace)
	for range 5 {
		d.run("")
	}
	d.results[1] = d.parse("11, 3, 6, 14") // 11 has flown among the losers since
	same(t, "race 6", d.run(""), "3 6 2 7")
	same(t, "warnings", len(d.report().Warnings), 1)
}

func TestChaseTheAce(t *testing.T) {
	for _, c := range []struct {
		final string
		legs  []string
		want  string
	}{
		{ChaseTheAce, []string{"1, 2, 3, 4", "4, 2, 3, 1", "4, 1, 2, 3"}, "4 1 2 3"},
		{IronMan, []string{"1, 4, 3, 2"}, "1 4 3 2"},
		{IronMan, []string{"2, 1, 3, 4", "1, 2, 3, 4", "1, 2, 4, 3"}, "1 2 3 4"},
	} {
		d := bracketOf(t, 16, c.final)
		for range 13 {
			d.run("")
		}
		for _, leg := range c.legs {
			d.run(leg)
		}
		same(t, c.final, []any{order(d.class().Overall[:4]), d.report().Finished}, []any{c.want, true})
	}
}

func TestABracketMustPlaceEveryone(t *testing.T) {
	for _, b := range Brackets() {
		same(t, b.Name, b.validate(), nil)
	}
	for want, spoil := range map[string]func(*Bracket){
		"seed 3 twice":         func(b *Bracket) { b.Races[1][0].Seed = 3 },
		"1st in race 9 twice":  func(b *Bracket) { b.Races[4][0] = Source{Race: 9, Place: 1} },
		"5th in race 14 twice": func(b *Bracket) { b.Places[0][0].Place = 5 },
		"one place":            func(b *Bracket) { b.Places = b.Places[1:] },
	} {
		b := Brackets()[0]
		if spoil(&b); b.validate() == nil || !strings.Contains(b.validate().Error(), want) {
			t.Errorf("got %v, want %q", b.validate(), want)
		}
	}
}
