package station

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/store"
)

func second[T any](_ T, err error) error { return err }

func wantRefusal(t *testing.T, err, kind error, part string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want %q as %v", err, part, kind)
	}
}

func TestARaceDay(t *testing.T) {
	r := startRig(t, newComputer(), "")
	wantRefusal(t, second(r.Standings(t.Context(), 0)), ErrNotFound, "no race yet")
	wantRefusal(t, r.StartRace(), ErrConflict, "no race is waiting")
	wantRefusal(t, second(r.NewRace(race.Rules{Splits: []string{"hairpn"}})), ErrInvalid, `no line "hairpn"`)
	r.lap(1)
	if heard := r.Heard(); len(heard) != 1 || heard[0].ID != "7" || heard[0].Driver != "" {
		t.Errorf("heard %+v", heard)
	}
	must(0, r.NameDriver("007", " Red  buggy "))

	must(r.NewRace(race.Rules{})) // replaced by the next
	r.race(race.Rules{Kind: race.Laps, Laps: 2, CountdownS: 5})
	must(0, r.StopRace()) // calls off the start
	must(0, r.StartRace())
	wantRefusal(t, second(r.NewRace(race.Rules{})), ErrConflict, "under way")
	r.pass(5 * time.Second)
	await(t, r.Station, "the start", func() bool { return r.standings().State == race.Running })
	r.lap(10)
	r.lap(11)
	wantRefusal(t, second(r.Correct(race.Correction{Action: race.Strike, Car: "7", Ref: 1234})), ErrInvalid, "no crossing")
	wantRefusal(t, r.StopRace(), ErrConflict, "no race is under way")

	must(0, r.NameDriver("7", "Borrower"))
	r.race(race.Rules{})
	r.lap(1)
	must(r.Correct(race.Correction{Race: 1, Action: race.Penalty, Car: "7", Seconds: 5}))
	past, now := must(r.Standings(t.Context(), 1)), r.standings()
	if row := past.Rows[0]; past.State != race.Finished || past.Rules.Name != "Race 1" || row.Driver != "Red buggy" || row.TotalS != 26 {
		t.Errorf("the first race is %+v", past)
	}
	if row := now.Rows[0]; len(r.Races()) != 2 || now.Rules.Name != "Practice 1" || row.Driver != "Borrower" || row.PenaltyS != 0 {
		t.Errorf("the second race is %+v", now)
	}
}

func TestAFinishedRaceIsPutAway(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.race(race.Rules{Kind: race.Timed, DurationS: 15})
	r.lap(10)
	r.pass(time.Hour)
	r.now() // finds that it is over
	if s := r.standings(); s.Stop.IsZero() || s.EndS != 75 || s.Rows[0].LapCount != 1 {
		t.Errorf("an hour later the race is %+v", s)
	}
}

func TestAStepOfTheSystemClockChangesNoLap(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.race(race.Rules{Kind: race.Timed, DurationS: 300})
	r.lap(10)
	r.step(72 * time.Hour)
	r.lap(10)
	await(t, r.Station, "a notice", func() bool { return r.noticed("72h0m0s behind") })
	r.step(-72 * time.Hour)
	await(t, r.Station, "the notice to clear", func() bool { return len(r.Health().Notices) == 0 })
	r.step(-28 * time.Hour)
	r.lap(10)
	if s := r.standings(); s.State != race.Running || !slices.Equal(lapTimes(s.Rows[0]), []float64{10, 10, 10}) {
		t.Errorf("the race is %+v", s)
	}
}

// Each restart takes 40 s, and the car passes 5 s after it.
func TestARestartResumesTheRace(t *testing.T) {
	reboot := func(c *computer) { c.boot, c.uptime = "second", 25*time.Second }
	for name, c := range map[string]struct {
		before, between func(*computer)
		lapS            float64
		told            bool
	}{
		"after a crash, with the clock set meanwhile": {between: func(c *computer) { c.step(-time.Hour) }, lapS: 45},
		"after a power cut":                           {between: reboot, lapS: 45, told: true},
		"after a power cut, with the clock set since the station started": {
			before: func(c *computer) { c.step(72 * time.Hour) }, between: reboot, lapS: 45, told: true},
		// Only the time since the boot is known to have passed.
		"after a power cut, with no real-time clock": {
			between: func(c *computer) { reboot(c); c.system = time.Unix(25, 0) }, lapS: 30, told: true},
	} {
		t.Run(name, func(t *testing.T) {
			computer, db := newComputer(), tempDB(t)
			r := startRig(t, computer, db)
			r.race(race.Rules{Kind: race.Timed, DurationS: 300})
			if c.before != nil {
				c.before(computer)
			}
			r.lap(10)
			must(r.Correct(race.Correction{Action: race.Penalty, Car: "7", Seconds: 2}))
			r.finish()
			computer.pass(40 * time.Second)
			c.between(computer)

			r = startRig(t, computer, db)
			r.lap(5)
			r.lap(10)
			s := r.standings()
			row := s.Rows[0]
			if s.State != race.Running || !slices.Equal(lapTimes(row), []float64{10, c.lapS, 10}) || row.PenaltyS != 2 || r.Heard()[0].Passings != 3 {
				t.Errorf("the race is %+v", s)
			}
			if !row.Laps[1].PoorClock || row.Laps[2].PoorClock || r.noticed("restarted") != c.told {
				t.Errorf("laps are %+v, and notices %+v", row.Laps, r.Health().Notices)
			}
			must(0, r.StopRace())
			if must(r.NewRace(race.Rules{})); r.noticed("restarted") {
				t.Error("the notice outlasts its race")
			}
		})
	}
}

func TestBetweenRacesTheClockIsTheSystemsButNeverGoesBack(t *testing.T) {
	c, db := newComputer(), tempDB(t)
	for _, step := range []time.Duration{0, 72 * time.Hour, -time.Hour} {
		c.step(step)
		r := startRig(t, c, db)
		if want := noon.Add(72 * time.Hour); step != 0 && !r.Clock.Now().Equal(want) {
			t.Errorf("after a step of %v the time is %v, want %v", step, r.Clock.Now(), want)
		}
		r.finish()
	}
}

func TestStandingsMendWithLatePassingsAndBetterClocks(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.race(race.Rules{Splits: []string{"hill/loop"}})
	r.lap(1)
	r.lap(10)
	hill := store.Run{UID: 5, Station: "hill", Line: "loop", Start: noon.Add(-72 * time.Hour)}
	late := []store.Record{{Run: hill, Origin: 1, Event: passingAt("7", 5)}}
	must(0, r.Recorder.Import(t.Context(), late))
	must(0, r.Recorder.Import(t.Context(), late))
	wantRefusal(t, r.Recorder.Import(t.Context(), []store.Record{{Run: hill}}), ErrInvalid, "a record holds")
	for _, c := range []struct {
		knot clocksync.Knot
		want race.Sector
	}{
		{clocksync.Knot{Basis: clocksync.Wall}, race.Sector{}},
		{clocksync.Knot{ShiftS: 72*3600 + 0.02, ErrorS: 0.03, Basis: clocksync.Network}, race.Sector{TimeS: 4.02, PoorClock: true}},
		{clocksync.Knot{ShiftS: 72*3600 + 0.0003, ErrorS: 1e-4, Basis: clocksync.Codes}, race.Sector{TimeS: 4.0003}},
	} {
		must(0, r.Recorder.SetKnots(map[int64][]clocksync.Knot{hill.UID: {c.knot}, r.Lines.Live()[0].Run.UID: {{Basis: clocksync.Reference}}}))
		if got := r.standings().Rows[0].Laps[0].Sectors[0]; got != c.want {
			t.Errorf("on %s time the first sector is %+v, want %+v", c.knot.Basis, got, c.want)
		}
	}
	must(0, r.Recorder.Import(t.Context(), []store.Record{{Run: hill, Origin: 2, Event: passingAt("8", 11.5)}}))
	if h := r.Heard()[0]; h.ID != "8" || h.Last.Sub(r.Clock.Now()).Abs() > time.Second {
		t.Errorf("the latest to be heard is %+v", h)
	}
	raw := must(r.Recorder.Passings(t.Context(), 2, 1))
	if len(raw) != 1 || !raw[0].Time.Equal(hill.At(5)) || !slices.Equal(r.Lines.Names(), []string{"finish", "hill/loop"}) {
		t.Errorf("the record holds %+v on lines %q", raw, r.Lines.Names())
	}
}

func TestEqualNumbersAreHeardAndNamedApart(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.lap(1)
	other := passingAt("7", r.t()+1)
	other.Protocol = event.RC3
	r.emit(other)
	await(t, r.Station, "both", func() bool { return len(r.Heard()) == 2 })
	must(0, r.NameDriver(r.Heard()[0].Transponder, "Red buggy"))
	if heard := r.Heard(); heard[0].Transponder != "amb:7" || heard[0].Driver != "Red buggy" || heard[1].Driver != "" {
		t.Errorf("heard %+v", heard)
	}
}

func TestAPastRaceIsReadOnceUntilItChanges(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.race(race.Rules{Splits: []string{"hill/loop"}})
	r.lap(1)
	r.lap(10)
	must(0, r.StopRace())
	r.pass(time.Hour)
	r.race(race.Rules{})
	past := func() *race.Row { return &must(r.Standings(t.Context(), 1)).Rows[0] }
	before := past()
	if r.lap(10); past() != before {
		t.Error("a lap of the next race had the last one read again")
	}
	hill := store.Run{UID: 5, Station: "hill", Line: "loop", Start: noon}
	must(0, r.Recorder.Import(t.Context(), []store.Record{{Run: hill, Origin: 1, Event: passingAt("7", 5)}}))
	late := past().BestSectors[0].TimeS
	must(0, r.Recorder.SetKnots(map[int64][]clocksync.Knot{hill.UID: {{ShiftS: 0.5, Basis: clocksync.Codes}}}))
	aligned := past().BestSectors[0].TimeS
	must(0, r.NameDriver("7", "Red buggy"))
	named := past().Driver
	must(r.Correct(race.Correction{Race: 1, Action: race.Penalty, Car: "7", Seconds: 5}))
	if late != 4 || aligned != 4.5 || named != "Red buggy" || past().PenaltyS != 5 {
		t.Errorf("the sector took %v and then %v s, and the row is %+v", late, aligned, past())
	}
}

func TestALargeClockCorrectionBringsPassingsIntoTheRace(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.race(race.Rules{Finish: []string{"hill/loop"}})
	hill := store.Run{UID: 5, Station: "hill", Line: "loop", Start: noon.Add(-time.Hour)}
	must(0, r.Recorder.Import(t.Context(), []store.Record{{Run: hill, Origin: 1, Event: passingAt("7", 1)}, {Run: hill, Origin: 2, Event: passingAt("7", 11)}}))
	if rows := r.standings().Rows; len(rows) != 0 {
		t.Fatalf("an hour early, the rows are %+v", rows)
	}
	must(0, r.Recorder.SetKnots(map[int64][]clocksync.Knot{hill.UID: {{ShiftS: 3600, Basis: clocksync.Network}}}))
	if rows := r.standings().Rows; len(rows) != 1 || !slices.Equal(lapTimes(rows[0]), []float64{10}) {
		t.Errorf("on the right clock, the rows are %+v", rows)
	}
}
