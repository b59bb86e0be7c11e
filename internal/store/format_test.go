package store

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/roster"
)

var writeSample = flag.Bool("write-sample", false, "write the sample database of the latest format, if there is none")

var sampleFix = event.Position{
	Header:  event.Header{Protocol: event.FLARM, T: 3, Time: noon.Add(3 * time.Second), ID: "DD1234"},
	FixTime: noon.Unix() + 3, Lat: 47.9, Lon: 12.2, AltM: 1200, SpeedMPS: 25, ClimbMPS: 1.5, CourseDeg: 90, TurnDPS: -12,
	AircraftType: 1, AddrType: 2, Stealth: true,
}

// fillSample gives every column a value of its own in some row. It is for all
// formats, so a later one may only add to it.
func fillSample(s *Store) {
	first := passing(finish, 0, "7", 110)
	p := first.Event.(*event.Passing)
	p.SpeedMPS, p.Curve = 12.5, []event.CurvePoint{{OffsetS: 0.25, RSSIdB: -20}}
	s.Append(Batch{Beat: Beat{Station: noon.Add(time.Hour), System: noon, Boot: "boot", Uptime: time.Minute}, Records: []Record{
		first, passing(finish, 0, "7", 120), passing(finish, 0, "7", 124), passing(finish, 0, "7", 130),
		timeSync(finish, 0, 130.01), {Run: finish, Event: &sampleFix},
	}})
	must(s.Import([]Record{passing(hill, 1, "7", 14)}))
	must(s.SetKnots(map[int64][]clocksync.Knot{
		finish.UID: {{Basis: clocksync.Reference}},
		hill.UID:   {{T: 2, ShiftS: 72*3600 + 100, ErrorS: 1e-4, Basis: clocksync.Codes}},
	}))
	heat := s.SaveHeat(race.Heat{Start: finish.At(100), Stop: finish.At(140), Rules: race.Rules{
		Name: "Final", Kind: race.Laps, Rank: race.ByLaps, DurationS: 600, Laps: 5, CountdownS: 4, MinLapS: 3, GraceS: 45,
		Finish: []string{"finish"}, Splits: []string{"hill/loop"},
	}})
	s.SaveHeat(race.Heat{Rules: race.Rules{Name: "Never started"}})
	for _, c := range []race.Correction{
		{Action: race.Strike, Car: "openstint:7", Ref: 3, Note: "cut the corner"},
		{Action: race.Add, Car: "7", AtS: 39.5},
		{Action: race.Penalty, Car: "openstint:7", Seconds: 2.5, Laps: 1},
	} {
		c.Race, c.Made = heat.ID, finish.At(140)
		s.AddCorrection(c)
	}
	s.Name(heat.ID, roster.Driver{Transponder: "7", Name: "Red buggy"})
	s.Name(heat.ID+1, roster.Driver{Transponder: "openstint:7", Name: "Borrower"})
	must(s.writer.Exec(`REPLACE INTO settings VALUES ('token', 'sample'), ('lost_seq', 9)`))
}

// contents returns all that can be read from a store.
func contents(t *testing.T, s *Store) map[string]any {
	var fixes []event.Position
	for p, err := range s.Positions(t.Context(), "") {
		fixes = append(fixes, must(p, err))
	}
	all := map[string]any{
		"schema": schema(s), "token": s.Token(), "beat": s.LastBeat(), "last seq": s.LastSeq(), "runs": s.Runs(),
		"log": must(s.Records(t.Context(), 0, 100)), "curve": must(s.Curve(t.Context(), 1)), "fixes": fixes,
		"peers": must(s.Peers(t.Context())), "races": s.Heats(), "corrections": s.corrections, "names": s.names,
	}
	for _, run := range s.Runs() {
		all["knots of "+run.Line] = s.Knots(run.UID)
	}
	return all
}

func samplePath(format int) string { return fmt.Sprintf("testdata/format%d.db", format) }

// Every format that has been released keeps a sample, which must stay readable.
func TestSampleOfEveryFormat(t *testing.T) {
	latest, fresh := len(migrations()), tempPath(t)
	s := must(Open(fresh))
	fillSample(s)
	must(0, s.Close())
	if _, err := os.Stat(samplePath(latest)); err != nil && *writeSample {
		must(0, os.WriteFile(samplePath(latest), must(os.ReadFile(fresh)), 0o600))
	}
	want := contents(t, openAt(t, fresh))
	if !reflect.DeepEqual(want["fixes"], []event.Position{sampleFix}) {
		t.Errorf("the fixes are read back as %+v", want["fixes"])
	}
	for format := 1; format <= latest; format++ {
		path := tempPath(t)
		must(0, os.WriteFile(path, must(os.ReadFile(samplePath(format))), 0o600))
		s := openAt(t, path)
		for part, got := range contents(t, s) {
			if !reflect.DeepEqual(got, want[part]) {
				t.Errorf("format %d has the %s\n%+v\nbut a new database has\n%+v", format, part, got, want[part])
			}
		}
		heat, _ := s.Heat(1)
		row := must(s.Race(t.Context(), heat)).Standings(noon.Add(time.Hour)).Rows[0]
		got := fmt.Sprintf("%s %d %g %v", row.Driver, row.LapCount, row.TotalS, row.BestSectors)
		if want := "Red buggy 3 42 [{4 false} {6 false}]"; got != want {
			t.Errorf("format %d has the result %s, want %s", format, got, want)
		}
	}
}

func TestPositionsOfOneAircraft(t *testing.T) {
	s := openAt(t, tempPath(t))
	other := sampleFix
	other.ID = "DD9999"
	s.Append(Batch{Records: []Record{{Run: finish, Event: &other}, {Run: finish, Event: &sampleFix}, {Run: hill, Event: &sampleFix}}})
	var fixes []event.Position
	for p, err := range s.Positions(t.Context(), sampleFix.ID) {
		fixes = append(fixes, must(p, err))
	}
	if !slices.Equal(fixes, []event.Position{sampleFix}) {
		t.Errorf("the fixes are %+v", fixes)
	}
}

func schema(s *Store) (sql string) {
	must(0, s.reader.QueryRow(`SELECT group_concat(sql, ';' ORDER BY name) FROM sqlite_schema`).Scan(&sql))
	return sql
}

func TestMigrationIsAllOrNothing(t *testing.T) {
	s := openAt(t, tempPath(t))
	before, known := schema(s), migrations()
	if err := migrate(s.writer, len(known), slices.Concat(known, []string{"CREATE TABLE a (b)", "nonsense"})); err == nil || schema(s) != before {
		t.Errorf("a failed migration gives %v, and leaves\n%s", err, schema(s))
	}
	must(0, migrate(s.writer, len(known), append(known, "CREATE TABLE a (b)")))
	if format, _ := formatOf(s.writer); format != len(known)+1 || schema(s) == before {
		t.Errorf("a further migration leaves format %d", format)
	}
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	const newer = "PRAGMA user_version = 999"
	for name, c := range map[string]struct {
		make func(path string)
		want error
	}{
		"newer": {func(path string) {
			s := must(Open(path))
			must(s.writer.Exec(newer))
			s.Close()
		}, ErrNewer},
		"newer, after a crash": {func(path string) {
			s := openAt(t, tempPath(t))
			must(s.writer.Exec(newer))
			for _, suffix := range []string{"", "-wal"} {
				must(0, os.WriteFile(path+suffix, must(os.ReadFile(s.path+suffix)), 0o600))
			}
		}, ErrNewer},
		"another program's": {func(path string) {
			db := must(connect(path, "", 1))
			must(db.Exec("CREATE TABLE recipes (name)"))
			db.Close()
		}, errForeign},
		"text": {func(path string) { must(0, os.WriteFile(path, []byte("Name,Transponder\n"), 0o600)) }, errForeign},
	} {
		path := tempPath(t)
		c.make(path)
		before := must(os.ReadFile(path))
		for _, open := range []func(string) (*Store, error){Open, OpenReadOnly} {
			if _, err := open(path); !errors.Is(err, c.want) || !bytes.Equal(must(os.ReadFile(path)), before) {
				t.Errorf("%s gives %v, want %v and no change", name, err, c.want)
			}
		}
	}
}

func TestOneStationAtATime(t *testing.T) {
	path := tempPath(t)
	if _, err := OpenReadOnly(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("reading a missing file gives %v", err)
	}
	if _, err := Open(path + "/nowhere.db"); err == nil || !strings.Contains(err.Error(), "folder does not exist") {
		t.Errorf("a missing folder gives %v", err)
	}
	openAt(t, path)
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "another station") {
		t.Errorf("a second station gives %v", err)
	}
}
