package station

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

func TestTheWrongHeatIsRelabelledInOneStep(t *testing.T) {
	for _, when := range []string{"under way", "finished", "with the next on the grid"} {
		db := tempDB(t)
		r := startMeeting(t, db)
		wrong := r.next()
		must(0, r.StartRace())
		must(r.Correct(race.Correction{Action: race.Assign, Car: "4", To: "#1"})) // the long way, which the marshal gives up
		relabel := func() { must(r.Correct(race.Correction{Race: wrong.ID, Action: race.Relabel, To: "c1-r1-h2"})) }
		if when == "under way" {
			relabel()
		}
		r.finishIn("4", "3")
		if when == "with the next on the grid" {
			r.next()
		}
		if when != "under way" {
			relabel()
		}
		s := must(r.Standings(t.Context(), wrong.ID))
		if s.Rules.Name != "Class 0 round 1, heat 2" || s.Rows[0].Driver != "Driver 4" || s.Rows[1].LapCount != 1 || len(s.Strays) > 0 {
			t.Errorf("%s: the race is %+v", when, s)
		}
		_, err := r.Correct(race.Correction{Race: wrong.ID, Action: race.Relabel, To: "c1-fA-l1"})
		if err == nil || !strings.Contains(err.Error(), "waits for earlier races") {
			t.Errorf("%s: a race whose grid is not known gives %v", when, err)
		}
		heat := r.runNext("2")
		report := r.report()
		if heat.Key != "c1-r1-h1" || drivers(report.Classes[0].Qualifying) != "2431" || !strings.Contains(report.Log[0].Text, "Counts as run: Class 0 round 1, heat 2") {
			t.Errorf("%s: %s is run next, and the meeting is %+v", when, heat.Key, report)
		}
	}
}

func TestACorrectionAfterTheDrawIsPreviewedAndNoted(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	first := r.runNext("1")
	r.runNext("9", "3", "4")
	r.change(meeting.Change{Action: "draw"})
	penalty := control.Correct(race.Correction{Race: first.ID, Action: race.Penalty, Car: "1", Seconds: 1.5})
	preview := must(control.EffectsOf(penalty).Preview(t.Context(), r.Control))
	const moves = "Qualifying in Class 0: Driver 3 from 2nd to 1st"
	if !preview.ChangesMeeting || !slices.ContainsFunc(preview.Effects, func(s string) bool { return strings.HasPrefix(s, moves) }) {
		t.Errorf("the preview is %+v", preview)
	}
	must(commit(r, penalty))
	if log := r.report().Log; len(log) != 2 || !strings.Contains(log[1].Text, moves) {
		t.Errorf("the day's changes are %+v", log)
	}
}

func TestNextWeeksMeetingBecomesTheCurrentOne(t *testing.T) {
	const week = 7 * 24 * time.Hour
	r := startMeeting(t, tempDB(t))
	r.newMeeting() // ahead of its day
	r.runNext("1", "2")
	if id := r.report().ID; id != 1 {
		t.Errorf("during the first, meeting %d is the current one", id)
	}
	r.pass(week)
	if id := r.report().ID; id != 2 {
		t.Errorf("a week later, meeting %d is the current one", id)
	}

	r = startMeeting(t, tempDB(t))
	r.runNext("1", "2")
	r.next() // and is left on the grid
	r.pass(week)
	r.newMeeting()
	if id := r.report().ID; id != 2 {
		t.Errorf("with last week's heat on the grid, meeting %d is the current one", id)
	}
}

func TestWithdrawingFromTheGridIsPreviewedTruly(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	entry := r.next().Rules.Entries[0].ID
	preview := must(control.ChangeMeeting(1, meeting.Change{Action: "withdraw", Entry: entry}, "").Preview(t.Context(), r.Control))
	if said := strings.Join(preview.Effects, " "); !strings.Contains(said, "is set up again") || strings.Contains(said, "A result has changed") {
		t.Errorf("the preview says: %s", said)
	}
}
