package meeting

import (
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
)

func TestALateEntryJoinsTheSmallestHeatThatHasYetToRun(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, Rounds: 2, CountedRounds: 2}, numbered(7)...)
	for range 5 {
		d.run("")
	}
	same(t, "effects", d.change(Change{Action: "enter", Name: "Late", Transponders: []string{"99"}}), "Late enters Open.\nLate joins: Open round 2, heat 3.")
	same(t, "grid", d.run("Late 21/301, 6, 7"), "6 7 Late")
	for _, p := range d.class().Qualifying {
		if p.Name == "Late" {
			same(t, "a missed round scores the entries plus 1", *p.Points, 9+0)
		}
	}
	d.refuses(Change{Action: "enter", Name: " late "}, "already entered")
}

func TestAMovedDriverRunsOnceInEachRound(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 2}, "A", "B", "C", "D")
	d.run("")
	d.change(Change{Action: "move", Entry: d.id("A"), Heat: 2, Position: 1})
	d.change(Change{Action: "move", Entry: d.id("D"), Heat: 1})
	same(t, "grids", []string{d.run(""), d.run(""), d.run("")}, []string{"C D", "B D", "A C"})
}

func TestABorrowedTransponder(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 3}, "A", "B", "C")
	d.run("")
	d.refuses(Change{Action: "transponder", Entry: d.id("A"), Race: "c1-r2-h1", Transponders: []string{"01002"}}, "A and B both have transponder")
	d.change(Change{Action: "transponder", Entry: d.id("A"), Race: "c1-r2-h1", Transponders: []string{"1003"}})
	used := func() (all []string) {
		for _, key := range []string{"c1-r1-h1", "c1-r2-h1", "c1-r3-h1"} {
			all = append(all, d.report().Race(key).Grid[0].Transponders...)
		}
		return all
	}
	same(t, "for one race", used(), "[1001 1003 1001]")
	if effects := d.change(Change{Action: "transponder", Entry: d.id("A"), Transponders: []string{"1002"}}); !strings.Contains(effects, "both have") {
		t.Errorf("no warning in %q", effects)
	}
	same(t, "from now on", used(), "[1001 1002 1002]")
	d.run("")
	if _, err := d.setUp(""); err == nil {
		t.Error("a race is set up with one transponder in two cars")
	}
}

func TestARoundLostToRain(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 2, Qualifying: BestResult, FinalSize: 4}, "A", "B", "C", "D")
	d.run("")
	d.run("")
	d.run("B 25/301, A")
	same(t, "effects", d.change(Change{Action: "cancel", Round: 2}), "Round 2 of all classes is cancelled.\nNot run: Open round 2, heat 2.\n"+
		"The grid's order changes: Open A final.\nRound 2 does not count for Open. Any results from it are kept.\n"+
		"Qualifying in Open: A from 2nd to 1st; B from 1st to 2nd.")
	same(t, "B's run is kept", d.class().Qualifying[1].Scores[1], Score{Race: 3, Laps: 25, TotalS: 301})
	same(t, "next", d.report().Next, "c1-fA-l1")
	d.change(Change{Action: "restore", Round: 2})
	same(t, "restored", []string{d.report().Next, order(d.class().Qualifying)}, []string{"c1-r2-h2", "B A C D"})
	f := d.Format
	f.Rounds = 1
	d.refuses(Change{Action: "format", Format: &f}, "would lose Open round 2, heat 1")
}

func TestACorrectionAfterTheDraw(t *testing.T) {
	d := newDay(t, Format{HeatSize: 6, Rounds: 1, FinalSize: 2}, numbered(6)...)
	d.run("")
	same(t, "C", d.run(""), "5 6")
	d.results[1] = d.parse("5, 1, 2, 3, 4, 6")
	report := d.report()
	same(t, "qualifying", order(report.Classes[0].Qualifying), "5 1 2 3 4 6")
	same(t, "the finals stay as drawn", []any{order(report.Classes[0].Overall), report.Warnings[0].Redraw}, []any{"1 2 3 4 5 6", "Open"})
	same(t, "effects", d.change(Change{Action: "draw"}), "The finals of all classes are drawn from qualifying as it stands.\n"+
		"2 joins: Open B final.\n2 leaves: Open A final.\n5 joins: Open A final.\nOpen B final has 3 cars, where 2 were planned.")
	same(t, "grids", []string{d.run(""), d.run("")}, []string{"2 3 4", "5 1"})
	same(t, "the day", order(d.class().Overall), "1 5 2 3 4 6")
	d.refuses(Change{Action: "draw"}, "already started")
}

func TestWithdrawals(t *testing.T) {
	d := newDay(t, Format{HeatSize: 6, Rounds: 1, FinalSize: 2}, numbered(6)...)
	d.run("")
	d.change(Change{Action: "withdraw", Entry: d.id("1")})
	d.run("")
	d.change(Change{Action: "withdraw", Entry: d.id("2")})
	d.change(Change{Action: "disqualify", Entry: d.id("4")})
	same(t, "grids", []string{d.run(""), d.run("")}, []string{"5", "3"})
	same(t, "before the draw is after all finalists, after it last in one's final", order(d.class().Overall), "3 2 5 6 1 4")
}

func TestReruns(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 1}, "A", "B", "C")
	d.run("A, B")
	d.setups[0].Void = true
	same(t, "a void heat is the next", d.run("B, A"), "A B")
	same(t, "in place of", d.setups[1].RerunOf, 1)

	must(d.setUp(""))
	d.setups[1].Void = true
	d.setups[2] = race.Setup{ID: 3, Rules: d.setups[1].Rules, RerunOf: 2, Meeting: 1, Key: d.setups[1].Key, Start: time.Unix(1, 0)}
	d.results[3] = d.parse("A, B")
	report := d.report()
	same(t, "a rerun that took the ID of the next heat", []any{report.Races[0].Race, report.Next}, []any{3, "c1-r1-h2"})

	must(d.setUp(""))
	d.setups = d.setups[:3] // a race that is no part of the meeting has taken its ID
	same(t, "a practice that took it", d.report().Races[1].State, Planned)
}
