package meeting

import (
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// A database of format 2 can hold a heat that race control had changed to one of its drivers and a guest.
func TestAStoredHeatWithAGuestStaysRun(t *testing.T) {
	d := newDay(t, Format{HeatSize: 3, Rounds: 1}, numbered(6)...)
	heat := must(d.setUp(""))
	d.setups[0].Rules.Entries = []race.Entry{heat.Rules.Entries[0], {Name: "Guest"}}
	d.finish([]Result{{Laps: 20, TotalS: 300}, {Entry: d.id("1"), Laps: 19, TotalS: 300}})
	same(t, "its grid", len(d.report().Races[0].Grid), 2)
	same(t, "the next heat", d.run(""), "4 5 6")
	same(t, "the day is over", d.report().Finished, true)
}

func TestAMovedResultDoesNotOpenAFinishedDayAgain(t *testing.T) {
	d := newDay(t, Format{HeatSize: 2, Rounds: 1, FinalSize: 4}, numbered(4)...)
	d.change(Change{Action: "withdraw", Entry: d.id("3")})
	d.change(Change{Action: "withdraw", Entry: d.id("4")}) // so heat 2 is not needed
	d.run("1, 2")
	d.run("1, 2")
	d.results[1][1].Entry = 0 // a guest drove car 2 in the heat
	same(t, "the day is over", d.report().Finished, true)
	same(t, "points", championshipOf(d), []string{"1 1110", "2 6"})
}
