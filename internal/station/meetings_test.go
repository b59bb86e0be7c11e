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
	must(r.NewMeeting("Club night", meeting.Format{HeatSize: 2, Rounds: 1, FinalSize: 4, Race: race.Rules{Kind: race.Timed, DurationS: 10}}, entrants(4, 1)))
	return r
}

func (r *rig) next() race.Setup        { return must(r.NextRace(r.tb.Context(), 1, "")) }
func (r *rig) report() *meeting.Report { return must(r.Meeting(r.tb.Context(), 0)) }

func (r *rig) change(c meeting.Change) { must(r.ChangeMeeting(r.tb.Context(), 1, c, "")) }

// finishIn has the cars of a started race do one lap, a second apart, and lets the race end.
func (r *rig) finishIn(cars ...string) {
	r.pass(11 * time.Second)
	for _, car := range cars {
		r.pass(time.Second)
		r.emit(passingAt(car, r.t()))
		r.writeQueue()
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
	if _, err := r.ChangeMeeting(t.Context(), 1, late, before.Revision); !errors.Is(err, ErrConflict) {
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
	if _, err := r.NextRace(t.Context(), 1, ""); !errors.Is(err, ErrConflict) || drivers(r.report().Classes[0].Overall) != "54321" {
		t.Errorf("the day ends as %s, and then %v", drivers(r.report().Classes[0].Overall), err)
	}
	if err := r.DeleteMeeting(t.Context(), 1); !errors.Is(err, ErrConflict) {
		t.Errorf("deleting a meeting that was run gives %v", err)
	}
}

func TestTheTimerSetsUpAndStartsTheNextRace(t *testing.T) {
	r := startMeeting(t, tempDB(t))
	r.change(meeting.Change{Action: "timer", Timer: &meeting.Timer{NextS: 30, StartS: 60}})
	r.runNext("1", "2")
	var seen []string
	for _, seconds := range []float64{0, 29, 1, 0, 59, 1} {
		r.pass(duration(seconds))
		r.onTick()
		seen = append(seen, fmt.Sprint(r.standings().ID, r.standings().State))
	}
	if want := []string{"1finished", "1finished", "2ready", "2ready", "2ready", "2running"}; !slices.Equal(seen, want) {
		t.Errorf("the timer leads through %q", seen)
	}
	r.finishIn("3", "4")
	must(r.NewRace(race.Rules{}))
	for range 2 {
		r.onTick()
		r.pass(time.Hour)
	}
	if s := r.standings(); s.State != race.Ready {
		t.Errorf("the timer has started %s, which is not the meeting's", s.Rules.Name)
	}
}

// BenchmarkMeeting has 300 entries in 5 classes, who have run 200 races of 25 laps:
// 6 rounds, and 20 finals. It times a correction to a random race
// until the whole meeting is ranked and encoded, and the first look after a restart.
func BenchmarkMeeting(b *testing.B) {
	c, cfg, random := newComputer(), Config{DB: tempDB(b), Lines: []Line{{Name: "finish"}}}, rand.New(rand.NewPCG(1, 1))
	s, run := must(open(cfg, c.machine())), store.NewRun("tower", "finish", noon)
	defer func() { s.Close() }()
	id := must(s.NewMeeting("", meeting.Format{HeatSize: 10, Rounds: 6, FinalSize: 10, Race: race.Rules{Kind: race.Timed, DurationS: 300}}, entrants(300, 5)))
	const races = 200
	for range races {
		heat := must(s.NextRace(b.Context(), id, ""))
		must(0, s.StartRace())
		for lap := 1; lap <= 25; lap++ {
			for _, e := range heat.Rules.Entries {
				s.queue.add(run, passingAt(e.Transponders[0], s.Now().Sub(noon).Seconds()+float64(12*lap)+random.Float64()))
			}
		}
		c.pass(6 * time.Minute)
		s.writeQueue()
	}
	last := must(s.Meeting(b.Context(), id))
	b.Run("after-a-correction", func(b *testing.B) {
		var worst time.Duration
		for b.Loop() {
			began := time.Now()
			must(s.Correct(race.Correction{Race: 1 + random.Int64N(races), Action: race.Penalty, Car: "#1", Seconds: 1}))
			report := must(s.Meeting(b.Context(), id))
			if worst = max(worst, time.Since(began)); report.Revision == last.Revision {
				b.Fatal("the correction has changed nothing")
			}
			last = report
		}
		b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
	})
	b.Run("after-a-restart", func(b *testing.B) {
		for b.Loop() {
			must(0, s.Close())
			if s = must(open(cfg, c.machine())); must(s.Meeting(b.Context(), id)).Revision != last.Revision {
				b.Fatal("the meeting is not as it was")
			}
		}
	})
}
