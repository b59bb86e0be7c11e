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

// fillSample puts a row in every table.
func fillSample(s *Store) {
	first := passing(finish, 0, "7", 110)
	first.Event.(*event.Passing).Curve = []event.CurvePoint{{OffsetS: 0.25, RSSIdB: -20}}
	s.Append(Batch{Beat: Beat{Station: noon.Add(time.Hour), System: noon, Boot: "boot", Uptime: time.Minute}, Records: []Record{
		first, passing(finish, 0, "7", 120), passing(finish, 0, "7", 124), passing(finish, 0, "7", 130),
		timeSync(finish, 0, 130.01), {Run: finish, Event: &sampleFix},
	}})
	must(s.Import([]Record{passing(hill, 1, "7", 14)}))
	must(s.SetKnots(map[int64][]clocksync.Knot{
		finish.UID: {{Basis: clocksync.Reference}},
		hill.UID:   {{ShiftS: 72*3600 + 100, ErrorS: 1e-4, Basis: clocksync.Codes}},
	}))
	heat := s.SaveHeat(race.Heat{Start: finish.At(100), Stop: finish.At(140),
		Rules: race.Rules{Name: "Final", Kind: race.Laps, Laps: 3, Splits: []string{"hill/loop"}}})
	s.AddCorrection(race.Correction{Race: heat.ID, Made: finish.At(125), Action: race.Strike, Car: "7", Ref: 3, Note: "cut the corner"})
	s.Name(heat.ID, roster.Driver{Transponder: "7", Name: "Red buggy"})
}

func samplePath(format int) string { return fmt.Sprintf("testdata/format%d.db", format) }

// Every format that has been released keeps a sample, which must stay readable.
func TestSampleOfEveryFormat(t *testing.T) {
	latest := len(migrations())
	if _, err := os.Stat(samplePath(latest)); err != nil && *writeSample {
		s := must(Open(samplePath(latest)))
		fillSample(s)
		must(s.writer.Exec(`UPDATE settings SET value = 'sample' WHERE key = 'token'`))
		must(0, s.Close())
	}
	fresh := openAt(t, tempPath(t))
	for format := 1; format <= latest; format++ {
		path := tempPath(t)
		must(0, os.WriteFile(path, must(os.ReadFile(samplePath(format))), 0o600))
		s := openAt(t, path)
		if got, want := schema(s), schema(fresh); got != want {
			t.Errorf("format %d migrates to\n%s\nbut a new database has\n%s", format, got, want)
		}
		heat, _ := s.Heat(1)
		results := must(s.Race(t.Context(), heat)).Standings(noon.Add(time.Hour))
		row := results.Rows[0]
		got := fmt.Sprintf("%s: %s %d %g %v; %s; %v %v %v %v", results.Rules.Name, row.Driver, row.LapCount, row.TotalS, row.BestSectors,
			results.Corrections[0].Note, must(s.Curve(t.Context(), 1)), must(s.Peers(t.Context())), s.LastN(), s.LastBeat().Uptime)
		if want := "Final: Red buggy 3 30 [{4 false} {6 false}]; cut the corner; [{0.25 -20}] map[hill:{2 1}] 6 1m0s"; got != want {
			t.Errorf("format %d holds %s, want %s", format, got, want)
		}
		for id, count := range map[string]int{"": 1, "DD1234": 1, "DD9999": 0} {
			var fixes []event.Position
			for p, err := range s.Positions(t.Context(), id) {
				fixes = append(fixes, must(p, err))
			}
			if len(fixes) != count || count > 0 && !reflect.DeepEqual(fixes[0], sampleFix) {
				t.Errorf("format %d has fixes %+v for %q", format, fixes, id)
			}
		}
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
	openAt(t, path)
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "another station") {
		t.Errorf("a second station gives %v", err)
	}
}
