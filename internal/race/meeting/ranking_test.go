package meeting

import (
	"fmt"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
)

func TestQualifyingOfFourOverThreeRounds(t *testing.T) {
	for _, c := range []struct{ qualifying, scale, order, points, tieBreaks string }{
		{Points, ZeroForFirst, "C D A B", "[2 3 4 4]", "Level with B on points. Ahead on the best counted score: 0 against 2."},
		{Points, OneForFirst, "C D B A", "[3 4 4 5]", "Level with B on points. Ahead on the best counted score: 1 against 2."},
		{BestResult, "", "C B A D", "[0 0 0 0]", ""},
	} {
		d := newDay(t, Format{HeatSize: 4, Rounds: 3, CountedRounds: 2, Qualifying: c.qualifying, Scale: c.scale}, "A", "B", "C", "D")
		d.run("A 20/303.0, B 20/306.0, C 19/301.0, D 19/309.0")
		d.run("C 21/310.0, B 20/301.0, D 20/304.0, A 20/308.0")
		d.run("D 19/302.0, C 19/304.0, B 19/307.0, A 0/0")
		rows, words := d.class().Qualifying, ""
		for _, p := range rows {
			if words += p.TieBreak; p.Name == "A" {
				same(t, "A's places", []int{p.Scores[0].Place, p.Scores[1].Place, p.Scores[2].Place}, []int{1, 4, 5})
			}
		}
		same(t, c.qualifying+c.scale, []any{order(rows), points(rows), words}, []any{c.order, c.points, c.tieBreaks})
		same(t, "without finals, the day's order", order(d.class().Overall), c.order)
	}
}

func TestThreeLegs(t *testing.T) {
	for ties, want := range map[string][2]string{
		BestLeg:    {"A B C", "Level with B on points. Ahead on the laps and time of the best finish: 20/5:01.000 against 20/5:02.000."},
		SummedLegs: {"B A C", "Level with A on points. Ahead on laps and time over the counted legs: 40/10:03.500 against 40/10:06.000."},
	} {
		d := newDay(t, Format{HeatSize: 3, FinalSize: 3, Legs: 3, LegTies: ties}, "A", "B", "C")
		for _, leg := range []string{"A 20/301.0, B 20/301.5, C 20/305.0", "B 20/302.0, A 20/305.0, C 19/300.5", "C 20/304.0, A 20/306.0, B 20/307.0"} {
			same(t, "every leg's grid", d.run(leg), "A B C")
		}
		rows := d.class().Overall
		same(t, ties, []any{order(rows), points(rows), rows[0].TieBreak}, []any{want[0], "[3 3 4]", want[1]})
	}
}

func TestBumpUps(t *testing.T) {
	d := newDay(t, Format{HeatSize: 8, Rounds: 1, FinalSize: 8, BumpUps: 2}, numbered(16)...)
	d.run("")
	d.run("")
	same(t, "C", d.run("15, 13, 14, 16"), "13 14 15 16")
	same(t, "B", d.run("9, 15, 7, 8, 10, 11, 12, 13"), "7 8 9 10 11 12 15 13")
	same(t, "A", d.run("15, 1, 2, 3, 4, 5, 6, 9 0/0"), "1 2 3 4 5 6 9 15")
	same(t, "the day", order(d.class().Overall), "15 1 2 3 4 5 6 9 7 8 10 11 12 13 14 16")
	if _, err := d.setUp(""); err == nil || !d.report().Finished {
		t.Error("the meeting goes on")
	}
}

func TestADisqualifiedDriverIsLastInTheFinalAndDoesNotBumpUp(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, FinalSize: 3, BumpUps: 2}, numbered(4)...)
	d.run("2 DQ, 3 DQ, 4 1/300")
	same(t, "A", d.run("1 DQ, 4 0/0"), "1 4")
	same(t, "the day", order(d.class().Overall), "4 1 2 3")
}

func TestTimesInWordsCanBeToldApart(t *testing.T) {
	same(t, "times", []string{seconds(59.9996, 1), seconds(301.0001, 301.0002), seconds(9.5, 9.5)}, "[1:00.000 5:01.000100 9.500]")
}

func TestSizes(t *testing.T) {
	ids := []int64{1, 2, 3, 4, 5, 6, 7}
	for seeding, want := range map[string]string{Blocks: "[[1 2 3] [4 5] [6 7]]", Dealt: "[[1 4 7] [2 5] [3 6]]", Snake: "[[1 6 7] [2 5] [3 4]]"} {
		same(t, seeding, fillHeats(ids, 3, seeding), want)
	}
	same(t, "from the top", finalSizes(22, Format{FinalSize: 10}), "[10 10 2]")
	same(t, "11, even", finalSizes(11, Format{FinalSize: 10, FinalSplit: Even}), "[6 5]")
	same(t, "22, even", finalSizes(22, Format{FinalSize: 10, FinalSplit: Even}), "[8 7 7]")
	same(t, "even with bump-ups", finalSizes(12, Format{FinalSize: 10, FinalSplit: Even, BumpUps: 2}), "[5 7]")
	same(t, "a full final needs no bump-ups", finalSizes(10, Format{FinalSize: 10, BumpUps: 2}), "[10]")
}

func TestARoundScoresOnlyWhenCompleteAndEqualRunsShareAPlace(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 1}, "A", "B", "C", "D")
	d.run("B 20/301, A 20/302")
	if rows := d.class().Qualifying; rows[0].Points != nil || order(rows) != "B A C D" {
		t.Errorf("half a round gives %+v", rows)
	}
	d.run("C 20/302, D 20/303")
	rows := d.class().Qualifying
	same(t, "points", []any{order(rows), points(rows), rows[1].TieBreak}, []any{"B A C D", "[0 2 2 4]", "Level with C on points. Ahead on the order of the entry list."})
}

func TestBestThreeLaps(t *testing.T) {
	d := newDay(t, Format{HeatSize: 5, Rounds: 2, Qualifying: Best3}, "A", "B", "C", "D", "E")
	d.run("A 6/125/60.5, B 3/70/59.5, C 2/30, D 2/29, E 1/10")
	d.run("A 5/121/59.5, B 2/40, C 1/12, D 1/15, E 9/100/40")
	d.results[2][4].Disqualified = true
	rows := d.class().Qualifying
	same(t, "order", []string{order(rows), rows[0].TieBreak},
		[]string{"A B D C E", "Level with B on the best three laps. Ahead on the laps and time of that run: 5/2:01.000 against 3/1:10.000."})
	same(t, "heats are ranked by", d.setups[0].Rules.Rank, race.ByBest3)
}

func TestClassesTakeTurnsAndMarshalEachOther(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 1, FinalSize: 2, Legs: 2, LegsIn: AFinal}, "A/Buggy", "B/Buggy", "C/Buggy", "A/Truck", "D/truck")
	var lines []string
	for _, r := range d.report().Races {
		lines = append(lines, fmt.Sprint(r.Name, r.Marshals))
	}
	same(t, "running order", lines, []string{"Buggy round 1, heat 1[D]", "Buggy round 1, heat 2[A B]", "Truck round 1, heat 1[C]",
		"Buggy B final[A D]", "Buggy A final, leg 1[C]", "Truck A final, leg 1[B]", "Buggy A final, leg 2[D]", "Truck A final, leg 2[B]"})
}

func TestAStaggerCallsTheFastestFirst(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, Rounds: 3, Race: race.Rules{Kind: race.Qualifying, DurationS: 300}}, "A", "B", "C")
	same(t, "round 1", d.run("C 20/301, B 20/302, A 20/303"), "A B C")
	same(t, "round 2", d.run("A 20/301.5, B 19/301, C 18/301"), "C B A")
	same(t, "round 3", d.run(""), "C A B")
}
