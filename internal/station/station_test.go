package station

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/airfield"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/store"
)

func TestAPassingIsOnDiskBeforeItIsAnnounced(t *testing.T) {
	db := tempDB(t)
	r := startRig(t, newComputer(), db)
	onDisk := make(chan int64)
	r.Recorder.Subscribe(t.Context(), func(recorder.Update) {
		reader := must(store.OpenReadOnly(db))
		defer reader.Close()
		onDisk <- reader.LastSeq()
	})
	for seq := range int64(3) {
		if r.emit(passingAt("7", 0)); <-onDisk != seq+1 {
			t.Errorf("passing %d was announced first", seq+1)
		}
	}
}

// hangingContext holds up the write that looks at it, as a disk that hangs would, from one send on gate until the next.
type hangingContext struct {
	context.Context
	gate chan struct{}
}

func (c hangingContext) Err() error {
	<-c.gate
	<-c.gate
	return nil
}

// subscriberQueue is the recorder's limit, and trailLength the airfield's.
const subscriberQueue, trailLength = 4096, 300

func TestALineNeverWaitsForTheDisk(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.race(race.Rules{})
	disk := hangingContext{t.Context(), make(chan struct{})}
	go r.Recorder.Import(disk, nil) //nolint:errcheck // it is only there to hang
	disk.gate <- struct{}{}
	for range 1000 {
		r.emit(passingAt("7", 0))
	}
	r.emit(&event.Status{NoiseDB: -50})
	if h := r.Health(); h.Lines[0].Statuses[0].NoiseDB != -50 || r.standings().State != race.Running || r.Recorder.LastSeq() != 0 {
		t.Errorf("meanwhile the health is %+v, with %d passings announced", h, r.Recorder.LastSeq())
	}
	disk.gate <- struct{}{}
	await(t, r.Station, "the passings", func() bool { return r.Recorder.LastSeq() == 1000 })
}

func TestTheDiskAlarm(t *testing.T) {
	t.Parallel() // it waits for the next try
	db := tempDB(t)
	r := startRig(t, newComputer(), db)
	r.race(race.Rules{Kind: race.Timed, DurationS: 300})
	intruder := must(sql.Open("sqlite", db+"?_pragma=busy_timeout(60000)"))
	defer intruder.Close()
	must(intruder.Exec("BEGIN IMMEDIATE"))
	r.lap(10)
	if disk := r.Health().Disk; disk.Error == "" || disk.Unsaved != 1 || r.standings().Rows[0].LapCount != 1 {
		t.Errorf("the disk is %+v, and the race %+v", disk, r.standings())
	}
	must(intruder.Exec("ROLLBACK"))
	await(t, r.Station, "the all clear", func() bool {
		r.pass(2 * time.Second)
		return r.Health().Disk == recorder.Disk{}
	})
}

func TestAStalledSubscriberLosesNoPassingAndDelaysNobody(t *testing.T) {
	r := startRig(t, newComputer(), "")
	const count = subscriberQueue + 100
	var got []int64
	release := make(chan struct{})
	r.Recorder.Subscribe(context.Background(), func(u recorder.Update) {
		if <-release; u.Seq > 0 {
			got = append(got, u.Seq)
		}
	})
	for range subscriberQueue {
		r.emit(&event.Status{})
	}
	for range count - subscriberQueue {
		r.emit(passingAt("7", 0))
	}
	await(t, r.Station, "the passings", func() bool { return r.Recorder.LastSeq() == count-subscriberQueue })
	close(release)
	r.emit(passingAt("7", 0))
	r.finish()
	if len(got) != 101 || !slices.IsSorted(got) || len(slices.Compact(got)) != 101 {
		t.Errorf("the subscriber got %v", got)
	}
}

func TestASendersRestartBeginsANewRun(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.lap(100)
	r.began += 99 * time.Second
	r.lap(10)
	p := must(r.Recorder.Passings(t.Context(), 0, 2))
	if p[0].Run == p[1].Run || p[1].T != 11 || p[1].Time.Sub(p[0].Time) != 10*time.Second {
		t.Errorf("passings are %+v", p)
	}
}

func TestASilentSenderIsShownAsDown(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.emit(&event.Status{})
	r.pass(time.Minute)
	await(t, r.Station, "the line to be down", func() bool { return r.Health().Lines[0].State == lines.Down })
	if r.lap(1); r.Health().Lines[0].State != lines.Listening {
		t.Errorf("after a passing the line is %+v", r.Health().Lines[0])
	}
}

func TestOneBrokenLineDoesNotStopTheOthers(t *testing.T) {
	broke := make(chan struct{})
	s := must(Open(Config{Lines: []lines.Line{
		{Name: "hill", Events: func(context.Context, func(event.Event)) error { return os.ErrClosed }},
		{Name: "tower", Events: func(_ context.Context, emit func(event.Event)) error {
			<-broke
			emit(passingAt("7", 0))
			return nil
		}},
	}}))
	run(t, s)
	await(t, s, "the problem", func() bool { return s.Health().Lines[0].Problem == os.ErrClosed.Error() })
	close(broke)
	await(t, s, "the passing", func() bool { return s.Recorder.LastSeq() == 1 })
}

func TestTheSky(t *testing.T) {
	r := startRig(t, newComputer(), "")
	fix := func(id string, second int) {
		r.emit(&event.Position{Header: event.Header{Protocol: event.FLARM, T: r.t(), ID: id}, FixTime: int64(second), Lat: float64(second)})
	}
	fix("DD0001", 0)
	for second := range trailLength + 10 {
		r.pass(time.Second)
		fix("DD0002", second)
		fix("DD0002", second)
	}
	must(0, r.NameDriver("dd0002", "White glider"))
	var sky []airfield.Aircraft
	await(t, r.Station, "the last fix", func() bool {
		sky = r.Airfield.Sky().Aircraft
		return len(sky) > 0 && sky[len(sky)-1].FixTime == trailLength+9
	})
	if len(sky) != 1 || sky[0].Driver != "White glider" || len(sky[0].Trail) != trailLength || sky[0].Trail[0].Lat != 10 {
		t.Errorf("the sky holds %+v", sky)
	}
	r.Recorder.Flush()
	stored := 0
	for p, err := range r.db.Positions(t.Context(), "DD0002") {
		if must(p, err).FixTime != int64(stored) {
			t.Fatalf("fix %d is %+v", stored, p)
		}
		stored++
	}
	if stored != trailLength+10 {
		t.Errorf("%d fixes are stored", stored)
	}
}

func TestLinesAreChecked(t *testing.T) {
	for want, cfg := range map[string]Config{
		"two lines": {Lines: []lines.Line{{Name: "a"}, {Name: "a"}}},
		"no slash":  {Lines: []lines.Line{{Name: "a/b"}}},
		"station's": {Name: "club/hill"},
		"no line":   {Lines: []lines.Line{{Name: "a"}}, Rules: race.Rules{Finish: []string{"b"}}},
	} {
		wantRefusal(t, second(Open(cfg)), ErrInvalid, want)
	}
	broken := func(context.Context, func(event.Event)) error { return os.ErrClosed }
	s := must(Open(Config{Lines: []lines.Line{{Name: "hill", Events: broken}, {Name: "tower", Events: broken}}, Rules: race.Rules{Splits: []string{"hill"}}}))
	if finish := s.Control.Rules().Finish; !slices.Equal(finish, []string{"tower"}) {
		t.Errorf("laps end at %q", finish)
	}
	if err := s.Run(t.Context()); !errors.Is(err, os.ErrClosed) {
		t.Errorf("a broken line gives %v", err)
	}
	must(0, s.Close())
	if _, err := os.Stat(s.temporary); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the temporary database is left behind: %v", err)
	}
}

// After 25 days, a crystal that is 60 ppm slow has lost more than the two minutes for which an aircraft is shown.
func TestTheRadarGoesByTheStationsTime(t *testing.T) {
	r := startRig(t, newComputer(), "")
	run := store.NewRun("tower", "sky", noon.Add(-130*time.Second))
	r.Recorder.Begin(run)
	r.Recorder.Flush()
	must(0, r.Recorder.SetKnots(map[int64][]clocksync.Knot{run.UID: {{ShiftS: 130, Basis: clocksync.Network}}}))
	r.Recorder.Hear(run, &event.Position{Header: event.Header{Protocol: event.FLARM, ID: "DD0001", Time: run.Start}})
	r.Recorder.Close() // returns when the airfield has had it
	if sky := r.Airfield.Sky().Aircraft; len(sky) != 1 {
		t.Errorf("the sky holds %+v", sky)
	}
}

func TestAnyChangeIsBackedUpAtACleanStop(t *testing.T) {
	var db string
	for name, change := range map[string]func(*rig){
		"nothing":   func(r *rig) { r.emit(&event.Status{}) },
		"a passing": func(r *rig) { r.lap(1) },
		"a crash": func(r *rig) {
			r.finish()
			must(0, os.WriteFile(db+"-spare", nil, 0o600))
			*r = *startRig(t, r.computer, db)
		},
		"a fix":     func(r *rig) { r.emit(&event.Position{}) },
		"a name":    func(r *rig) { must(0, r.NameDriver("7", "Red buggy")) },
		"a meeting": func(r *rig) { r.newMeeting() },
	} {
		db = tempDB(t)
		r := startRig(t, newComputer(), db)
		change(r)
		r.finish()
		if backups := must(filepath.Glob(db + "-backups/*.db")); (len(backups) == 1) == (name == "nothing") {
			t.Errorf("%s gives the backups %q", name, backups)
		}
	}
}
