package meeting

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
)

func raceNames(r *Report) (names []string) {
	for i := range r.Races {
		names = append(names, r.Races[i].Name)
	}
	return names
}

func TestDriversInTwoClassesGetARaceBetween(t *testing.T) {
	var names []string
	for i, name := range numbered(12) {
		names = append(names, name+"/Buggy", numbered(18)[i+6]+"/Truck") // 7 to 12 drive both
	}
	d := newDay(t, Format{HeatSize: 6, Rounds: 3, FinalSize: 6}, names...)
	planned := raceNames(d.report())
	var last []string
	for i := 0; !d.report().Finished; i++ {
		report := d.report()
		same(t, "the plan holds", []any{report.Race(report.Next).Name, report.Warnings}, []any{planned[i], "[]"})
		grid := strings.Fields(d.run(""))
		if slices.ContainsFunc(grid, func(name string) bool { return slices.Contains(last, name) }) {
			t.Errorf("%v race straight after %v in %q", grid, last, planned)
		}
		last = grid
	}
}

func TestBackToBackIsWarnedOfWhereItCannotBeAvoided(t *testing.T) {
	d := newDay(t, Format{HeatSize: 6, Rounds: 3}, "A/Buggy", "B/Buggy", "A/Truck", "C/Truck")
	same(t, "warnings", d.report().Warnings, []Warning{{Text: "Leave a break between Buggy round 1, heat 1 and Truck round 1, heat 1. These race back to back: A."}})
}

func TestMarshalsOfAFinalThatWaitsAreForecast(t *testing.T) {
	d := newDay(t, Format{HeatSize: 4, FinalSize: 4, BumpUps: 1}, numbered(6)...)
	same(t, "the A final's", d.report().Race("c1-fA-l1").Marshals, "[4 5 6]")
	d.run("5, 4, 6")
	same(t, "after the B final", d.report().Race("c1-fA-l1").Marshals, "[4 6]")
}

func TestAPlaceInAStaggeredHeatIsObeyed(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, Rounds: 3, Race: race.Rules{Kind: race.Qualifying, DurationS: 300}}, "A", "B", "C")
	d.run("C, B, A")
	d.change(Change{Action: "move", Entry: d.id("A"), Heat: 1, Position: 2})
	same(t, "round 2", d.run("C, B, A"), "C A B")
	d.change(Change{Action: "reseed"})
	same(t, "round 3", d.run(""), "C B A")
}

func TestNoFinalHasOneCar(t *testing.T) {
	same(t, "11 cars", finalSizes(11, Format{FinalSize: 10}), "[9 2]")
	d := newDay(t, Format{HeatSize: 3, FinalSize: 3}, numbered(5)...)
	d.change(Change{Action: "draw"})
	effects := d.change(Change{Action: "withdraw", Entry: d.id("5")})
	same(t, "a withdrawal is warned of", strings.Contains(effects, "Open B final has only one car."), true)
}

// Nearly the largest meeting, in which every driver is in two classes.
func BenchmarkReportWithDriversInTwoClasses(b *testing.B) {
	var names []string
	for i := range maxEntries / 2 {
		names = append(names, fmt.Sprint(i, "/", i%maxClasses), fmt.Sprint(i, "/", (i+1)%maxClasses))
	}
	d := newDay(b, Format{HeatSize: 10, Rounds: 18, FinalSize: 10}, names...)
	for b.Loop() {
		d.report()
	}
}
