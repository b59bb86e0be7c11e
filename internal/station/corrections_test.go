package station

import (
	"reflect"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
)

func heatOfTwo() race.Rules {
	return race.Rules{Name: "Heat\n1\x1b", Kind: race.Laps, Laps: 2,
		Entries: []race.Entry{{ID: 1, Name: "Red buggy", Transponders: []string{"6"}}, {ID: 2, Name: "Blue truck", Transponders: []string{"8"}}}}
}

func TestTheGridIsCheckedInThroughAChangeAndARestart(t *testing.T) {
	computer, db := newComputer(), tempDB(t)
	r := startRig(t, computer, db)
	must(r.NewRace(heatOfTwo()))
	r.lap(1)
	if heat := must(r.NewRace(heatOfTwo())); heat.ID != 1 || heat.Rules.Name != "Heat 1" || len(r.standings().Strays) != 1 {
		t.Fatalf("after a change the race is %+v", r.standings())
	}
	must(r.Correct(race.Correction{Action: race.Assign, Car: "7", To: "8"}))
	r.finish()

	r = startRig(t, computer, db)
	if s := r.standings(); s.Rows[0].CheckedIn || !s.Rows[1].CheckedIn || s.Strays != nil {
		t.Errorf("after a restart the race is %+v", s)
	}
	must(0, r.StartRace())
	r.lap(10)
	r.lap(10)
	if s := r.standings(); s.State != race.Finished || s.Rows[0].Driver != "Blue truck" || !s.Rows[1].DidNotStart {
		t.Errorf("the result is %+v", s)
	}

	must(r.NewRace(heatOfTwo()))
	must(r.Correct(race.Correction{Action: race.Disqualify, Car: "6"}))
	if heat := must(r.NewRace(heatOfTwo())); heat.ID != 3 {
		t.Errorf("race %d takes over the decisions of the one that it replaces", heat.ID)
	}
}

func TestOnlyOneRunningOfARaceCounts(t *testing.T) {
	computer, db := newComputer(), tempDB(t)
	r := startRig(t, computer, db)
	decide := func(id int64, action race.Action) error {
		return second(r.Correct(race.Correction{Race: id, Action: action}))
	}
	r.race(heatOfTwo())
	r.lap(10)
	must(r.Correct(race.Correction{Action: race.Rename, Name: "Final"}))
	must(0, decide(0, race.Rerun))
	if s := r.standings(); s.ID != 2 || s.State != race.Ready || s.RerunOf != 1 || s.Rules.Name != "Final" || len(s.Rows) != 2 {
		t.Errorf("the rerun is %+v", s)
	}
	wantRefusal(t, decide(1, race.Reinstate), ErrConflict, "about to be run again")
	must(0, r.StartRace())
	wantRefusal(t, decide(1, race.Rerun), ErrConflict, "under way")
	r.lap(10)
	wantRefusal(t, decide(1, race.Reinstate), ErrConflict, "race 2 counts")
	must(0, decide(2, race.Void))
	must(0, decide(1, race.Reinstate))
	wantRefusal(t, decide(2, race.Reinstate), ErrConflict, "race 1 counts")
	before := r.Races()
	r.finish()

	r = startRig(t, computer, db)
	if heats := r.Races(); !reflect.DeepEqual(heats, before) || heats[0].Void || heats[0].Stop.IsZero() || !heats[1].Void || r.standings().State != race.Finished {
		t.Errorf("after a restart the races are\n%+v, but were\n%+v", heats, before)
	}
}

func TestAFinishedRaceChangesOnlyByItsOwnCorrections(t *testing.T) {
	r := startRig(t, newComputer(), "")
	must(0, r.NameDriver("7", "Red buggy"))
	r.race(race.Rules{Kind: race.Laps, Laps: 1})
	r.lap(10)
	driver := func(id int64) string { return must(r.Standings(t.Context(), id)).Rows[0].Driver }
	must(0, r.NameDriver("7", "Borrower"))
	if driver(1) != "Red buggy" {
		t.Errorf("lending the transponder gave the last heat to %q", driver(1))
	}
	r.race(race.Rules{Kind: race.Laps, Laps: 1})
	r.lap(2 * club.Margin.Seconds())
	before := r.now().Revision.Results
	must(r.Correct(race.Correction{Race: 1, Action: race.Rename, Car: "7", Name: "Green buggy"}))
	if driver(1) != "Green buggy" || driver(2) != "Borrower" || r.now().Revision.Results == before {
		t.Errorf("the drivers are %q and %q, at the revision %+v", driver(1), driver(2), r.now().Revision)
	}
	r.race(race.Rules{})
	r.lap(2 * club.Margin.Seconds())
	before = r.now().Revision.Results
	if r.lap(1); r.now().Revision.Results != before {
		t.Error("a lap of the race under way has every open page fetch the past results again")
	}
}

func TestARandomStartIsNotGivenAway(t *testing.T) {
	r := startRig(t, newComputer(), "")
	must(r.NewRace(race.Rules{CountdownS: 5, RandomDelayS: 4}))
	earliest, starts := r.Clock.Now().Add(5*time.Second), map[time.Time]bool{}
	for range 5 {
		must(0, r.StartRace())
		heat := r.now().Races[0]
		starts[heat.Start] = true
		board := r.standings().Leaderboard()
		for _, shown := range []race.Setup{r.Races()[0], r.standings().Setup, board.Setup} {
			if wait := heat.Start.Sub(earliest); !shown.Start.Equal(earliest) || !shown.StartHidden || wait < 0 || wait > 4*time.Second {
				t.Fatalf("the signal is %v after the countdown, and the race is shown as %+v", wait, shown)
			}
		}
		must(0, r.StopRace())
	}
	if len(starts) < 4 {
		t.Errorf("the starts are %v", starts)
	}

	must(0, r.StartRace())
	r.now()
	heat := r.now().Races[0]
	changed := r.Status.Changed()
	r.pass(heat.Start.Sub(r.Clock.Now()) - 200*time.Millisecond)
	r.now()
	select {
	case <-changed:
	default:
		t.Error("watchers are not told the time in time to sound the tone")
	}
}
