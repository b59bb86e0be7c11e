package station

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// stint lets car 7 go out after a long stop, and drive these laps.
func (r *rig) stint(laps ...float64) {
	r.lap(600)
	for _, s := range laps {
		r.lap(s)
	}
}

func (r *rig) wantRecords(layout, want string) {
	r.tb.Helper()
	r.now()
	var got []string
	for _, class := range must(r.Laps.Records(r.tb.Context(), layout)).Classes {
		for _, best := range class.Bests {
			got = append(got, fmt.Sprint(class.Name, " ", best.Name, " ", best.TimeS))
		}
	}
	if strings.Join(got, ", ") != want {
		r.tb.Errorf("the bests on %q are %q, want %q", layout, got, want)
	}
}

func TestRecordsOutlastDaysLayoutsAndRestarts(t *testing.T) {
	c, db := newComputer(), tempDB(t)
	r := startRig(t, c, db)
	r.stint(12, 11, 12) // before the transponder has a name
	red := must(commit(r, control.SaveMember(0, club.Member{Name: "Red", Cars: []club.Car{{Class: "Buggy", Transponders: []string{"7"}}}})))
	r.wantRecords("", "Buggy Red 11")

	r.pass(7 * 24 * time.Hour)
	must(commit(r, control.SaveMember(0, club.Member{Name: "Blue", Cars: []club.Car{{Class: "Buggy", Transponders: []string{"7"}}}})))
	r.race(race.Rules{Kind: race.Laps, Laps: 4})
	for _, s := range []float64{5, 12, 10.5, 12, 13, 14} { // the last two cool down
		r.lap(s)
	}
	r.wantRecords("", "Buggy Blue 10.5, Buggy Red 11")
	board := must(r.Laps.Board(t.Context(), "", true))
	if len(board.Drivers) != 0 || len(board.Records) != 1 {
		t.Fatalf("after a race, the board is %+v", board)
	}
	must(commit(r, control.StrikeLap(board.Records[0].Ref, true)))
	r.wantRecords("", "Buggy Red 11, Buggy Blue 12")

	must(commit(r, control.ChangeLayout("Winter", time.Time{})))
	r.stint(20, 21, 22)
	r.finish()
	c.pass(24 * time.Hour)
	r = startRig(t, c, db)
	r.wantRecords("", "Buggy Blue 20")
	r.wantRecords("first layout", "Buggy Red 11, Buggy Blue 12")
	must(commit(r, control.StrikeLap(board.Records[0].Ref, false)))
	must(commit(r, control.ChangeLayout(club.FirstLayout, time.Time{})))
	r.wantRecords("", "Buggy Blue 10.5, Buggy Red 11")

	must(commit(r, control.MergeMembers(red.ID+1, red.ID)))
	r.wantRecords("", "Buggy Red 10.5")
	var days []string
	for _, v := range must(r.Laps.History(t.Context(), red.ID)).Days {
		days = append(days, fmt.Sprint(v.Day, " ", v.Layout, " ", v.LapCount, " ", v.BestS))
	}
	if got, want := strings.Join(days, ", "), "2026-05-09 First layout 3 10.5, 2026-05-09 Winter 3 20, 2026-05-02 First layout 3 11"; got != want {
		t.Errorf("the history is %s, want %s", got, want)
	}
	if old := must(r.Laps.Board(t.Context(), "2026-05-02", true)); len(old.Drivers) != 1 || fmt.Sprint(old.Drivers[0].Stints[0].Laps) != "[12 11 12]" {
		t.Errorf("the first day's board is %+v", old)
	}
}

func TestTheBoardIsNewEachDay(t *testing.T) {
	r := startRig(t, newComputer(), tempDB(t))
	for _, best := range []float64{10, 11} {
		r.stint(12, best, 12)
		if rows := must(r.Laps.Board(t.Context(), "", false)).Drivers; len(rows) != 1 || rows[0].BestS != best || rows[0].LapCount != 3 {
			t.Errorf("the board is %+v, want a best of %v", rows, best)
		}
		r.pass(24 * time.Hour)
	}
	r.wantRecords("", "Open  10")
}

func TestSimulatedLapsHaveALayoutOfTheirOwn(t *testing.T) {
	c, db := newComputer(), tempDB(t)
	r := startRig(t, c, db)
	must(commit(r, control.ChangeLayout("Winter", time.Time{})))
	r.finish()
	simulator := must(radio.New(radio.Source{Kind: radio.Simulator, Target: "cars"}, radio.Settings{}, nil, nil))
	s := must(Open(Config{DB: db, Lines: []lines.Line{{Name: "finish", Source: simulator}}, Machine: c.machine()}))
	during := must(s.Laps.Records(t.Context(), "")).Layout
	must(0, s.Close())
	after := must(startRig(t, c, db).Laps.Records(t.Context(), "")).Layout
	if during != "Simulator" || after != "Winter" {
		t.Errorf("the layout is %q with the simulator, and %q afterwards", during, after)
	}
}

// writeSeason stores 50 weekly days of 10,000 passings. On each, 50 members practise and then run 20 races.
func writeSeason(b *testing.B, path string) {
	db, random := must(store.Open(path)), rand.New(rand.NewPCG(1, 2))
	register := new(club.State).Register(0, time.Time{})
	for car := range 50 {
		register.Import([]roster.Row{{Entry: roster.Entry{Name: fmt.Sprint("Driver ", car), Class: fmt.Sprint("Class ", car%4), Transponders: []string{strconv.Itoa(car + 1)}}}})
	}
	change := register.Change()
	for week := range 50 {
		run := store.NewRun("tower", "finish", noon.AddDate(0, 0, 7*(week-49)).Add(-7*time.Hour))
		var records []store.Record
		for session := range 50 {
			startS := float64(480 * session)
			for place := range 10 {
				atS := startS
				for range 20 {
					atS += 14 + 2*random.Float64()
					records = append(records, store.Record{Run: run, Event: passingAt(strconv.Itoa(session%5*10+place+1), atS)})
				}
			}
			if session >= 30 {
				rules := race.Rules{Kind: race.Timed, DurationS: 300}.Filled()
				change.Races = append(change.Races, race.Setup{ID: int64(len(change.Races) + 1), Rules: rules, Start: run.At(startS), Stop: run.At(startS + 400)})
			}
		}
		db.Append(store.ClockReading{}, records)
	}
	db.Save(store.ClockReading{}, store.RowsOf(change))
	if db.LastSeq() != 500_000 {
		b.Fatalf("the season has %d passings", db.LastSeq())
	}
	must(0, db.Close())
}

// BenchmarkSeason times each answer up to its JSON. The board's time begins when the line hears a passing.
// The records and the history are asked for just after a decision, which makes them be worked out anew.
func BenchmarkSeason(b *testing.B) {
	path := tempDB(b)
	writeSeason(b, path)
	began := time.Now()
	r := startRig(b, newComputer(), path)
	r.Laps.Load(b.Context())
	loaded := time.Since(began)
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	b.Run("board", func(b *testing.B) {
		r.stint(15, 15, 15)
		for b.Loop() {
			r.lap(4)
			board := must(r.Laps.Board(b.Context(), "", false))
			if must(json.Marshal(board)); len(board.Drivers) < 50 {
				b.Fatalf("the board has %d rows", len(board.Drivers))
			}
		}
		b.ReportMetric(loaded.Seconds(), "s-to-load")
		b.ReportMetric(float64(memory.HeapAlloc)/1e6, "MB-heap")
	})
	for name, answer := range map[string]func() any{
		"records": func() any { return must(r.Laps.Records(b.Context(), "")) },
		"history": func() any { return must(r.Laps.History(b.Context(), 1)) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				must(commit(r, control.StrikeLap(1, true)))
				b.StartTimer()
				must(json.Marshal(answer()))
			}
		})
	}
}
