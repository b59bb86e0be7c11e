package station

import (
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

// The winner of the B final is disqualified when the A final is on the grid already.
func TestATimerThatHasStoppedAfterARestartGoesOnWithTheNewGrid(t *testing.T) {
	db := tempDB(t)
	r := startRig(t, newComputer(), db)
	format := meeting.Format{HeatSize: 4, Rounds: 1, FinalSize: 3, BumpUps: 1, Race: race.Rules{Kind: race.Timed, DurationS: 10}}
	must(commit(r, control.NewMeeting(control.Plan{Name: "Club night", Format: &format, Entries: entrants(4, 1)})))
	r.change(meeting.Change{Action: "timer", Timer: &meeting.Timer{StartS: 60}})
	r.runNext("1", "2", "3", "4")
	finalB := r.runNext("3", "4")
	r.next()
	must(r.Correct(race.Correction{Race: finalB.ID, Action: race.Disqualify, Car: "3"}))
	r.finish()

	r = startRig(t, r.computer, db)
	r.pass(2 * time.Minute)
	await(t, r.Station, "the notice", func() bool { return r.noticed("changed the grid") || r.now().UnderWay() })
	if r.now().UnderWay() {
		t.Fatal("the timer has started a final with the wrong grid")
	}
	r.next()
	r.awaitTimer("start", 60, "3 running")
	if r.noticed("timer has stopped") {
		t.Error("the notice stays")
	}
}
