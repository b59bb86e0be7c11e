package control

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
	"github.com/lapwing-timing/lapwing/internal/store"
)

func passing(id string, t float64) *event.Passing {
	return &event.Passing{Header: event.Header{Protocol: event.OpenStint, ID: id, T: t}}
}

// hear stores events of a run that began at noon, and tells race control of them.
func hear(c *Control, events ...event.Event) *Snapshot {
	run := store.NewRun("tower", "finish", noon)
	var records []store.Record
	for _, e := range events {
		records = append(records, store.Record{Run: run, Event: e})
	}
	c.Tell(News{Heard: true, Records: c.db.Append(store.ClockReading{}, records)})
	return c.Settled()
}

func newMeeting(t *testing.T, c *Control) int64 {
	format := meeting.Format{HeatSize: 2, Rounds: 2, Race: race.Rules{Kind: race.Timed, DurationS: 10}}
	entries := []roster.Entry{{Name: "Red buggy", Transponders: []string{"7"}}}
	return must(NewMeeting(Plan{Format: &format, Entries: entries}).Commit(t.Context(), c))
}

func TestAPageThatIsOutOfDateCannotStopTheNextRace(t *testing.T) {
	c, _ := startRace(t)
	must(StopRace(1).Commit(t.Context(), c))
	must(NewRace(race.Rules{}).Commit(t.Context(), c))
	must(StartRace(2).Commit(t.Context(), c))
	if _, err := StopRace(1).Commit(t.Context(), c); !errors.Is(err, refuse.ErrConflict) || !c.Snapshot().UnderWay() {
		t.Errorf("stopping the race before gives %v, and the race is %s", err, c.Snapshot().phase())
	}
}

func TestOnlyACarThatWasHeardLatelyIsCheckedInForARace(t *testing.T) {
	c, seconds := startRace(t)
	must(StopRace(0).Commit(t.Context(), c))
	rules := race.Rules{Entries: []race.Entry{{Name: "Red buggy", Transponders: []string{"7"}}}}
	must(NewRace(rules).Commit(t.Context(), c))
	seconds.Store(3600)
	if hear(c, passing("7", 1800)).Current.Rows[0].CheckedIn {
		t.Error("a passing of half an hour ago checks the car in")
	}
	if !hear(c, passing("7", 3599)).Current.Rows[0].CheckedIn {
		t.Error("a passing of just now does not check the car in")
	}
	must(StartRace(0).Commit(t.Context(), c))
	must(StopRace(0).Commit(t.Context(), c))
	must(NewRace(rules).Commit(t.Context(), c))
	if c.Snapshot().Current.Rows[0].CheckedIn {
		t.Error("the car is checked in from the race before")
	}
}

func TestOnlyTheLatestTranspondersAreRemembered(t *testing.T) {
	c, _ := startRace(t)
	must(StopRace(0).Commit(t.Context(), c))
	var events []event.Event
	for i := range maxSightings + 1 {
		events = append(events, passing(fmt.Sprint(i+1), float64(3600+i)))
	}
	if heard := hear(c, events...).Heard(); len(heard) != maxSightings || heard[maxSightings-1].ID != "2" {
		t.Errorf("%d are remembered, down to %+v", len(heard), heard[len(heard)-1])
	}
}

func TestTheTimerLeavesARaceThatRaceControlHasPutInPlaceOfTheHeat(t *testing.T) {
	c, _ := startRace(t)
	must(StopRace(0).Commit(t.Context(), c))
	id := newMeeting(t, c)
	must(NextRace(id, "").Commit(t.Context(), c))
	due := c.Snapshot().timerWait()
	must(NextRace(id, "c1-r2-h1").Commit(t.Context(), c))
	if _, err := timerStep(due).Commit(t.Context(), c); err != nil || c.Snapshot().UnderWay() {
		t.Errorf("the step gives %v, and the race is %s", err, c.Snapshot().phase())
	}
}

func TestTomorrowsMeetingWaitsUntilTodaysIsOver(t *testing.T) {
	c, seconds := startRace(t)
	must(StopRace(0).Commit(t.Context(), c))
	today := newMeeting(t, c)
	must(NextRace(today, "").Commit(t.Context(), c))
	must(StartRace(0).Commit(t.Context(), c))
	seconds.Store(600)
	tomorrow := newMeeting(t, c)
	if id := must(c.Settled().Report(t.Context(), 0)).ID; id != today {
		t.Errorf("today, meeting %d is the current one", id)
	}
	seconds.Store(int64(20 * time.Hour / time.Second))
	if id := must(c.Settled().Report(t.Context(), 0)).ID; id != tomorrow {
		t.Errorf("tomorrow, meeting %d is the current one", id)
	}
}

func TestAReadingThatHasFailedIsTriedAgain(t *testing.T) {
	cache := recent[string, int]{most: 2}
	if _, err := cache.get("race", func() (int, error) { return 0, errors.New("the disk fails") }); err == nil {
		t.Error("the failure is not reported")
	}
	if laps, err := cache.get("race", func() (int, error) { return 12, nil }); laps != 12 || err != nil {
		t.Errorf("the next reading gives %d, %v", laps, err)
	}
}

func TestALateApproachInTheFinishedRaceReachesOpenPages(t *testing.T) {
	c, seconds := startRace(t)
	seconds.Store(20)
	must(StopRace(0).Commit(t.Context(), c))
	before := c.Snapshot().Revision.Results
	if hear(c, &event.Approach{Passing: *passing("7", 21)}).Revision.Results != before {
		t.Error("pages fetch again for an approach after the race")
	}
	after := hear(c, &event.Approach{Passing: *passing("7", 19)})
	if approaches := must(after.Approaches(t.Context(), 0)); len(approaches) != 1 || after.Revision.Results == before {
		t.Errorf("the approaches are %+v, and the revision has moved by %d", approaches, after.Revision.Results-before)
	}
}
