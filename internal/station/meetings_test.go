package station

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// entrants returns "Driver 1" with transponder 1, and so on, dealt out among the classes.
func entrants(n, classes int) (entries []roster.Entry) {
	for i := 1; i <= n; i++ {
		entries = append(entries, roster.Entry{Name: fmt.Sprint("Driver ", i), Class: fmt.Sprint("Class ", i%classes), Transponders: []string{fmt.Sprint(i)}})
	}
	return entries
}

// startMeeting has four drivers in two heats, for one round and a final.
func startMeeting(t *testing.T, db string) *rig {
	r := startRig(t, newComputer(), db)
	r.newMeeting()
	return r
}

func (r *rig) newMeeting() {
	must(commit(r, control.NewMeeting(control.Plan{Name: "Club night", Format: &meeting.Format{HeatSize: 2, Rounds: 1, FinalSize: 4, Race: race.Rules{Kind: race.Timed, DurationS: 10}}, Entries: entrants(4, 1)})))
}

func (r *rig) next() race.Setup        { return must(commit(r, control.NextRace(1, ""))) }
func (r *rig) report() *meeting.Report { return must(r.now().Report(r.tb.Context(), 0)) }

func (r *rig) change(c meeting.Change) { must(commit(r, control.ChangeMeeting(1, c, ""))) }

// finishIn has the cars of a started race do one lap, a second apart, and lets the race end.
func (r *rig) finishIn(cars ...string) {
	r.pass(11 * time.Second)
	for _, car := range cars {
		r.pass(time.Second)
		r.emit(passingAt(car, r.t()))
		r.Recorder.Flush()
	}
	r.pass(2 * time.Minute)
}

func (r *rig) runNext(cars ...string) race.Setup {
	heat := r.next()
	must(0, r.StartRace())
	r.finishIn(cars...)
	return heat
}

func drivers(rows []meeting.Placing) (numbers string) {
	for _, p := range rows {
		numbers += strings.TrimPrefix(p.Name, "Driver ")
	}
	return numbers
}

func TestAMeetingFollowsCorrectionsAndOutlastsARestart(t *testing.T) {
	db := tempDB(t)
	r := startMeeting(t, db)
	if first, again := r.next(), r.next(); first.ID != again.ID || again.Rules.Name != "Class 0 round 1, heat 1" {
		t.Errorf("a second press gives %+v", again)
	}
	first := r.runNext("2", "1")
	r.runNext("2", "1", "3", "4") // with two strays
	before := r.report()
	must(r.Correct(race.Correction{Race: first.ID, Action: race.Penalty, Car: "2", Seconds: 2.5}))
	if was, got := drivers(before.Classes[0].Qualifying), drivers(r.report().Classes[0].Qualifying); was != "2134" || got != "1324" {
		t.Errorf("qualifying went from %s to %s", was, got)
	}
	late := meeting.Change{Action: "enter", Name: "Driver 5", Transponders: []string{"5"}}
	if _, err := commit(r, control.ChangeMeeting(1, late, before.Revision)); !errors.Is(err, ErrConflict) {
		t.Errorf("a preview that is out of date gives %v", err)
	}
	r.next()
	r.change(late)
	revision := r.report().Revision
	r.finish()

	r = startRig(t, r.computer, db)
	if entries := r.standings().Rules.Entries; r.report().Revision != revision || len(entries) != 5 {
		t.Fatalf("after a restart the final has %v, in %+v", entries, r.report())
	}
	final := r.runNext("1", "2")
	must(r.Correct(race.Correction{Race: final.ID, Action: race.Rerun}))
	r.runNext("5", "4", "3", "2", "1")
	if _, err := commit(r, control.NextRace(1, "")); !errors.Is(err, ErrConflict) || drivers(r.report().Classes[0].Overall) != "54321" {
		t.Errorf("the day ends as %s, and then %v", drivers(r.report().Classes[0].Overall), err)
	}
	if err := second(commit(r, control.DeleteMeeting(1))); !errors.Is(err, ErrConflict) {
		t.Errorf("deleting a meeting that was run gives %v", err)
	}
}

func TestTheTimerSetsUpAndStartsTheNextRace(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	r.runNext("1", "2")
	r.change(meeting.Change{Action: "timer", Timer: &meeting.Timer{NextS: 30, StartS: 60}})
	r.awaitTimer("next", 30, "2 ready")
	r.awaitTimer("start", 60, "2 running")
	r.finishIn("3", "4")
	must(r.NewRace(race.Rules{}))
	for range 2 {
		r.now()
		r.pass(time.Hour)
	}
	if s := r.standings(); s.State != race.Ready {
		t.Errorf("the timer has started %s, which is not the meeting's", s.Rules.Name)
	}
}

// awaitTimer lets the timer count to a step, and waits for the race and the state that this gives.
func (r *rig) awaitTimer(step string, seconds float64, want string) {
	r.tb.Helper()
	began := r.Clock.Now()
	r.now()
	r.pass(duration(seconds - 1))
	if timer := must(r.now().MeetingNow(r.tb.Context())).Timer; timer == nil || timer.Step != step || timer.Due.Sub(began).Round(time.Second) != duration(seconds) {
		r.tb.Fatalf("the timer is %+v, but should take the step %s %v s after %v", timer, step, seconds, began)
	}
	r.pass(time.Second + time.Millisecond)
	await(r.tb, r.Station, want, func() bool { return fmt.Sprint(r.standings().ID, " ", r.standings().State) == want })
}

func TestACancelledHeatLeavesTheGridAndTheTimerGoesOn(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	r.runNext("1", "2")
	r.change(meeting.Change{Action: "timer", Timer: &meeting.Timer{NextS: 30, StartS: 60}})
	heat := r.next()
	must(r.Correct(race.Correction{Action: race.Assign, Car: "11", To: "#1"}))
	effects := must(commit(r, control.ChangeMeeting(1, meeting.Change{Action: "cancel", Race: heat.Key}, "")))
	if !slices.Contains(effects.Effects, heat.Rules.Name+" leaves the grid.") || len(r.Races()) != 1 {
		t.Errorf("the effects are %q, and the races %+v", effects.Effects, r.Races())
	}
	wantRefusal(t, r.StartRace(), ErrConflict, "no race is waiting")
	r.awaitTimer("next", 30, "3 ready")
	r.awaitTimer("start", 60, "3 running")
}

func TestTheTimerSaysWhyItHasStoppedUntilThatIsPutRight(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	first := r.runNext("1", "2")
	r.change(meeting.Change{Action: "cancel", Round: 1})
	r.change(meeting.Change{Action: "timer", Timer: &meeting.Timer{StartS: 60}})
	must(r.Correct(race.Correction{Race: first.ID, Action: race.Rerun}))
	r.pass(2 * time.Minute)
	await(t, r.Station, "the notice", func() bool { return r.noticed("timer has stopped") })
	r.change(meeting.Change{Action: "restore", Round: 1})
	if r.awaitTimer("start", 60, "2 running"); r.noticed("timer has stopped") {
		t.Error("the notice stays")
	}
}

// BenchmarkMeeting has 300 entries in 5 classes, who have run 200 races of 25 laps:
// 6 rounds, and 20 finals. It times a correction to a random race
// until the whole meeting is ranked and encoded, and the first look after a restart.
func BenchmarkMeeting(b *testing.B) {
	db, random := tempDB(b), rand.New(rand.NewPCG(1, 1))
	r := startRig(b, newComputer(), db)
	const races = 200
	r.runMeeting(meeting.Format{HeatSize: 10, Rounds: 6, FinalSize: 10}, entrants(300, 5), races, random)
	last := r.report()
	b.Run("after-a-correction", func(b *testing.B) {
		var worst time.Duration
		for b.Loop() {
			began := time.Now()
			must(r.Correct(race.Correction{Race: 1 + random.Int64N(races), Action: race.Penalty, Car: "#1", Seconds: 1}))
			report := r.report()
			if worst = max(worst, time.Since(began)); report.Revision == last.Revision {
				b.Fatal("the correction has changed nothing")
			}
			last = report
		}
		b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
	})
	r.finish()
	b.Run("after-a-restart", func(b *testing.B) {
		for b.Loop() {
			s := must(open(Config{DB: db}, r.machine()))
			if must(s.Control.Snapshot().Report(b.Context(), 0)).Revision != last.Revision {
				b.Fatal("the meeting is not as it was")
			}
			must(0, s.Close())
		}
	})
}

// runMeeting makes a meeting, and runs so many of its races, of 25 laps each, on a sample clock of its own.
func (r *rig) runMeeting(format meeting.Format, entries []roster.Entry, races int, random *rand.Rand) (id int64) {
	format.Race = race.Rules{Kind: race.Timed, DurationS: 300}
	id = must(commit(r, control.NewMeeting(control.Plan{Name: "", Format: &format, Entries: entries})))
	run := store.NewRun("tower", "finish", r.Clock.Now())
	for range races {
		heat := must(commit(r, control.NextRace(id, "")))
		must(0, r.StartRace())
		startS := r.Clock.Now().Sub(run.Start).Seconds()
		for lap := 1; lap <= 25; lap++ {
			for _, e := range heat.Rules.Entries {
				r.Recorder.Hear(run, passingAt(e.Transponders[0], startS+float64(12*lap)+random.Float64()))
			}
		}
		r.Recorder.Flush()
		r.pass(6 * time.Minute)
	}
	return id
}

// BenchmarkChampionship times the first look, after a start, at a championship of 20 meetings
// of 12 races, in a database of 20 such meetings and in one of 200. Run it with -benchtime 5x.
func BenchmarkChampionship(b *testing.B) {
	for _, meetings := range []int{20, 200} {
		b.Run(fmt.Sprint(meetings, "-meetings"), func(b *testing.B) {
			db, random := tempDB(b), rand.New(rand.NewPCG(1, 1))
			r := startRig(b, newComputer(), db)
			var ids []int64
			for range meetings {
				ids = append(ids, r.runMeeting(meeting.Format{HeatSize: 10, Rounds: 3, FinalSize: 10}, entrants(30, 1), 12, random))
			}
			must(commit(r, control.NewChampionship(meeting.Championship{Name: "Series", Points: []int{3, 2, 1}, Meetings: ids[:20]})))
			r.finish()
			for b.Loop() {
				b.StopTimer()
				s := must(open(Config{DB: db}, r.machine()))
				b.StartTimer()
				table := must(s.Control.Snapshot().Table(b.Context(), 0))
				b.StopTimer()
				if must(0, s.Close()); len(table.Classes[0].Rows) != 30 {
					b.Fatalf("the table is %+v", table)
				}
				b.StartTimer()
			}
		})
	}
}
