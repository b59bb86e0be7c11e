package export

import (
	"encoding/json"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// raceDay returns a record with one race on two lines, whose clocks nothing has compared.
func raceDay(t *testing.T, driver string, corrections ...race.Correction) (*store.Store, race.Standings) {
	path := filepath.Join(t.TempDir(), "day.db")
	db, err := store.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	noon := time.Date(2026, 5, 2, 12, 0, 0, 0, time.UTC)
	runs := []store.Run{store.NewRun("tower", "finish", noon), store.NewRun("tower", "hill", noon)}
	var records []store.Record
	for i, s := range []float64{1, 5.25, 11.000001} {
		records = append(records, store.Record{Run: runs[i%2],
			Event: &event.Passing{Header: event.Header{Protocol: event.ILap, T: s, ID: "0045678"}, Hits: 9, RSSIdB: -12.5}})
	}
	db.Append(store.ClockReading{}, records)
	heat := race.Setup{ID: 1, Start: noon, Stop: noon.Add(time.Minute), Rules: race.Rules{Name: "-A- final", Splits: []string{"hill"}}}
	db.Save(store.ClockReading{}, store.RowsOf(club.Change{Races: []race.Setup{heat}, Corrections: corrections, Namings: []club.Naming{
		{ID: 1, FromRace: 1, Driver: roster.Driver{Transponder: "45678", Name: driver}},
		{ID: 2, FromRace: 2, Driver: roster.Driver{Transponder: "45678", Name: "Borrower"}},
	}}))
	db.Close()
	if db, err = store.Open(path); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	r, _, err := db.Decided().Current().Replay(t.Context(), db, &db.Decided().Names)
	if err != nil {
		t.Fatal(err)
	}
	return db, r.Standings(heat.Stop)
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var b strings.Builder
	if err := write(&b); err != nil {
		t.Fatal(err)
	}
	if err := write(brokenPipe{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("writing to a broken pipe gives %v", err)
	}
	return b.String()
}

type brokenPipe struct{}

func (brokenPipe) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestCSV(t *testing.T) {
	db, results := raceDay(t, "=1+2, fast")
	got := written(t, func(w io.Writer) error {
		return errors.Join(Passings(t.Context(), w, db, db.Decided(), CSV), Results(w, CSV, results), Laps(w, CSV, results))
	})
	want := `seq,time,t,station,line,protocol,id,driver,hits,rssi_db,speed_mps,clock_shift_s
1,2026-05-02T12:00:01.000000Z,1,tower,finish,ilap,0045678,"'=1+2, fast",9,-12.5,,0.000000
2,2026-05-02T12:00:05.250000Z,5.25,tower,hill,ilap,0045678,"'=1+2, fast",9,-12.5,,0.000000
3,2026-05-02T12:00:11.000001Z,11.000001,tower,finish,ilap,0045678,"'=1+2, fast",9,-12.5,,0.000000
race,race_name,position,id,driver,laps,total_s,gap_laps,gap_s,last_s,best_s,average_s,best3_s,penalty_s,penalty_laps,finished,best_sector1_s,best_sector2_s,ideal_s,poor_clock
1,'-A- final,1,0045678,"'=1+2, fast",1,10.000001,,,10.000001,10.000001,10.000001,,,,false,4.25,5.750001,10.000001,sector1 sector2
race,race_name,id,driver,lap,at_s,time_s,sector1_s,sector2_s,poor_clock,remarks
1,'-A- final,0045678,"'=1+2, fast",1,11.000001,10.000001,4.25,5.750001,sector1 sector2,
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestAPassingFromAWrongClockHasItsOwnRacesDriver(t *testing.T) {
	db, results := raceDay(t, "Red buggy")
	hill := store.Run{UID: 9, Station: "hill", Line: "loop", Start: results.Start.Add(-time.Hour)}
	_, err := db.Import([]store.Record{{Run: hill, Origin: 1, Event: &event.Passing{Header: event.Header{T: 600, ID: "45678"}}}})
	if _, also := db.SetKnots(map[int64][]clocksync.Knot{hill.UID: {{ShiftS: 3600}}}); err != nil || also != nil {
		t.Fatal(err, also)
	}
	if got := written(t, func(w io.Writer) error { return Passings(t.Context(), w, db, db.Decided(), CSV) }); !strings.Contains(got, "hill/loop,,45678,Borrower") {
		t.Errorf("a passing after the race is not the borrower's:\n%s", got)
	}
}

func TestJSONKeepsNamesAsTheyAre(t *testing.T) {
	db, results := raceDay(t, "=Grüner")
	lines := strings.Split(written(t, func(w io.Writer) error {
		return errors.Join(Passings(t.Context(), w, db, db.Decided(), JSON), Results(w, JSON, results))
	}), "\n")
	if e, err := event.Unmarshal([]byte(lines[2])); err != nil || e.Head().T != 11.000001 || !strings.Contains(lines[2], `"seq":3`) {
		t.Errorf("the third passing is %s: %v", lines[2], err)
	}
	var back race.Standings
	if err := json.Unmarshal([]byte(lines[3]), &back); err != nil || back.Rows[0].Driver != "=Grüner" || !back.Rows[0].Laps[0].Sectors[0].PoorClock {
		t.Errorf("the results are %s: %v", lines[3], err)
	}
	if table := written(t, func(w io.Writer) error { return Results(w, CSV, results) }); !strings.HasPrefix(table, "\uFEFFrace,") {
		t.Errorf("a table with an umlaut starts %.10q, want a byte-order mark", table)
	}
}

func TestNoCellBecomesAFormula(t *testing.T) {
	for name, want := range map[string]string{
		"+49": "'+49", "@home": "'@home", "-": "'-", "\t=A1": "\t'=A1", " =A1": " '=A1", "x;=A1": "x;'=A1",
		"Red-and-white = fast": "Red-and-white = fast",
	} {
		if got := text(name); got != want {
			t.Errorf("%q is written %q, want %q", name, got, want)
		}
	}
}
