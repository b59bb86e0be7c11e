package meeting

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
)

func reasons(rows []Placing) (all []string) {
	for _, p := range rows {
		all = append(all, p.From)
	}
	return all
}

// championshipOf scores one day, with 10, 6, 3 and 1 points, 100 for a win and 1000 for the top qualifier.
func championshipOf(d *day) (scores []string) {
	c := must(Championship{Name: "Series", Points: []int{10, 6, 3, 1}, WinBonus: 100, TopQualifierBonus: 1000}.Tidied())
	for _, row := range c.Table([]*Report{d.report()}).Classes[0].Rows {
		scores = append(scores, fmt.Sprint(row.Name, " ", row.Points))
	}
	return scores
}

func TestALegThatNobodyFlewHasNoWinner(t *testing.T) {
	for _, final := range []string{ChaseTheAce, IronMan} {
		d := bracketOf(t, 16, final)
		for range 13 {
			d.run("")
		}
		for range 6 {
			d.run("1 0/0, 2 0/0, 3 0/0, 4 0/0")
		}
		d.run("2, 1, 3, 4")
		d.run("1, 3, 4, 2")
		same(t, "one win each is not the end", d.report().Finished, false)
		d.run("2, 1, 3, 4")
		top := d.class().Overall[:2]
		same(t, final, []any{order(top), points(top), top[0].Wins, reasons(top), d.report().Finished},
			[]any{"2 1", "[6 5]", 2, "[1st in the final 2nd in the final]", true})
	}
}

func TestPilotsWhoWithdrawBeforeTheyFlyAreLast(t *testing.T) {
	d := bracketOf(t, 11, OneRace)
	d.change(Change{Action: "draw"})
	d.change(Change{Action: "withdraw", Entry: d.id("1")})
	d.change(Change{Action: "withdraw", Entry: d.id("4")})
	var grids []string
	for !d.report().Finished {
		grids = append(grids, d.run(""))
	}
	same(t, "races", strings.Join(grids, ", "), "3 6 11, 2 7 10, 3 6 2 7, 5 8 9, 10 11 6 7, 2 3 5 8, 6 7 9, 6 7 5 8, 2 3 5 6")
	rows := d.class().Overall
	same(t, "the day", []any{order(rows), rows[10].NoResult}, []any{"2 3 5 6 7 8 9 10 11 1 4", true})
}

func TestNoStepInABracketWithoutALap(t *testing.T) {
	d := bracketOf(t, 16, OneRace)
	d.run("14, 3 0/0, 6 0/0, 11 0/0")
	same(t, "the warning", strings.HasPrefix(d.report().Warnings[0].Text, "11 is out of the bracket"), true)
	var grids []string
	for !d.report().Finished {
		grids = append(grids, d.run(""))
	}
	same(t, "races 5 and 6", grids[3:5], []string{"3 6 10 15", "14 2 7"})
	last := d.class().Overall[15]
	same(t, "the last", []string{last.Name, last.From}, []string{"11", "No lap in race 1"})
}

func TestNoBumpUpWithoutALap(t *testing.T) {
	d := newDay(t, Format{HeatSize: 4, FinalSize: 4, BumpUps: 2}, numbered(5)...)
	d.run("5, 3 0/0, 4 DQ")
	same(t, "the A final", d.run("1, 2, 5"), "1 2 5")
	same(t, "why", reasons(d.class().Overall[2:]), []string{"3rd in the A final", "No lap in the B final", "Disqualified in the B final"})
}

func TestRainBeforeTheFinals(t *testing.T) {
	for want, f := range map[string]Format{
		"1st in qualifying; the A final was not run": {HeatSize: 4, Rounds: 1, FinalSize: 4},
		"1st in qualifying; the final was not run":   {HeatSize: 4, Rounds: 1, Bracket: &Brackets()[0]},
	} {
		d := newDay(t, f, "A", "B", "C", "D")
		d.run("C, B, A, D 0/0")
		d.change(Change{Action: "cancel"})
		class := d.class()
		same(t, "the day", []any{order(class.Overall), class.Overall[0].From, class.Finals[0].NotRun}, []any{"C B A D", want, true})
		same(t, "nobody has won", championshipOf(d), []string{"C 1010", "B 6", "A 3"})
	}
}

func TestRainInTheFirstRound(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 2, FinalSize: 4}, "A", "B", "C", "D")
	d.run("B, A")
	effects := d.change(Change{Action: "cancel"})
	same(t, "the preview says so", strings.Contains(effects, "Open has no result, so it gets no order"), true)
	for _, p := range d.class().Overall {
		same(t, p.Name, []any{p.Position, p.NoResult, p.From}, []any{0, true, "No result"})
	}
	same(t, "points", championshipOf(d), "[]")
}

func TestALostRoundIsNotAnybodysFastest(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 2, Race: race.Rules{Kind: race.Qualifying, DurationS: 300}}, "A", "B", "C")
	d.run("B 25/301, A 20/301")
	d.change(Change{Action: "cancel", Round: 1})
	same(t, "the calling order", d.run("A 20/301, B 20/301"), "A B")
	d.run("C 1/301")
	same(t, "a tie", order(d.class().Qualifying), "A B C")
}

func TestAPenaltyCountsAgainstAMeetingsBestLaps(t *testing.T) {
	for rank, want := range map[race.Ranking]float64{race.ByBest: 14, race.ByBest3: 35} {
		d := newDay(t, Format{HeatSize: 2, Rounds: 1, Race: race.Rules{Kind: race.Timed, DurationS: 300, Rank: rank}}, "A", "B")
		must(d.setUp(""))
		d.finish(ResultsOf(race.Standings{Rows: []race.Row{
			{EntryID: d.id("B"), LapCount: 3, TotalS: 33, BestS: 11, Best3S: 33},
			{EntryID: d.id("A"), LapCount: 3, TotalS: 35, BestS: 9, Best3S: 30, PenaltyS: 5},
		}}))
		rows := d.class().Qualifying
		same(t, string(rank), []any{order(rows), rows[1].Scores[0].BestS}, []any{"B A", want})
	}
}

func TestTheWrongHeatOnTheTrack(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, Rounds: 1}, numbered(8)...)
	d.run("7, 8, 3 0/0") // heat 3 drove, and a marshal has moved both its results
	same(t, "a driver who did not drive has no score", d.class().Qualifying[4].Scores[0], Score{})
	same(t, "the others are still to run", []string{d.run(""), d.run("")}, []string{"4 5 6", "1 2 3"})
	same(t, "the day", []any{order(d.class().Overall), d.report().Finished}, []any{"1 7 2 8 3 4 5 6", true})
}

func TestAFormatIsBounded(t *testing.T) {
	b := Brackets()[0]
	b.Name += strings.Repeat(" ", 100_000)
	f := Format{HeatSize: 4, Bracket: &b, Race: race.Rules{Name: strings.Repeat(" ", 100_000)}}
	filled := f.Filled()
	same(t, "names", []string{filled.Bracket.Name, filled.Race.Name}, []string{Brackets()[0].Name, ""})
	b.Places = append(b.Places, make([][]Source, 300_000)...)
	same(t, "empty groups", f.Validate(), "a bracket has at most 1000 groups of places")

	wide := Bracket{Name: "Wide", Races: make([][]Source, maxBracketRaces), Places: [][]Source{nil}}
	for seat := 1; seat <= maxGrid; seat++ {
		wide.Races[0] = append(wide.Races[0], Source{Seed: seat})
		for i := 1; i < maxBracketRaces; i++ {
			wide.Races[i] = append(wide.Races[i], Source{Race: i, Place: seat})
		}
		wide.Places[0] = append(wide.Places[0], Source{Race: maxBracketRaces, Place: seat})
	}
	d := newDay(t, Format{HeatSize: 4, Bracket: &wide}, "A/1", "B/2")
	d.refuses(Change{Action: "enter", Name: "C", Class: "3"}, "at most 25600")
}
