package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

var (
	noon   = time.Date(2026, 5, 2, 12, 0, 0, 0, time.UTC)
	finish = Run{UID: 1, Station: "tower", Line: "finish", Start: noon, Local: true}
	hill   = Run{UID: 2, Station: "hill", Line: "loop", Start: noon.Add(-72 * time.Hour)} // its clock was never set
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func openAt(t *testing.T, path string) *Store {
	t.Helper()
	s, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

// A path with characters that mean something in a URI.
func tempPath(t *testing.T) string { return filepath.Join(t.TempDir(), "club #1 100%.db") }

func passing(run Run, origin int64, id string, t float64) Record {
	return Record{Run: run, Origin: origin, Event: &event.Passing{Header: event.Header{Protocol: event.OpenStint, T: t, ID: id}, Hits: 40, RSSIdB: -21.5}}
}

func timeSync(run Run, origin int64, t float64) Record {
	return Record{Run: run, Origin: origin, Event: &event.TimeSync{Header: event.Header{Protocol: event.OpenStint, T: t, ID: "7"}, Timecode: 1<<20 - 1}}
}

func TestWhatIsAnnouncedIsWhatIsReadBack(t *testing.T) {
	path := tempPath(t)
	s := openAt(t, path)
	odd := passing(finish, 0, "8", 86400.000001)
	odd.Event.(*event.Passing).SpeedMPS = math.NaN()
	told := s.Append(ClockReading{}, []Record{passing(finish, 0, "7", 1.5), timeSync(finish, 0, 2), odd})
	token := s.Token()
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	if files := must(filepath.Glob(filepath.Join(filepath.Dir(path), "*"))); len(files) != 1 {
		t.Errorf("a closed record is %q, want one file", files)
	}

	s = openAt(t, path)
	if read := must(s.Records(t.Context(), 0, 10)); len(told) != 3 || !reflect.DeepEqual(read, told) {
		t.Errorf("read %+v, but told %+v", read, told)
	}
	if read := must(s.Records(t.Context(), 1, 1)); !reflect.DeepEqual(read, told[1:2]) {
		t.Errorf("the second record is %+v", read)
	}
	got := string(must(json.Marshal(must(s.Passings(t.Context(), 1, 10)))))
	want := `[{"event":"passing","protocol":"openstint","t":86400.000001,"time":"2026-05-03T12:00:00.000001Z","id":"8","line":"finish","hits":40,"rssi_db":-21.5,"seq":2}]`
	if got != want || s.Token() != token || len(token) < 20 {
		t.Errorf("got %s with token %q, want %s with %q", got, s.Token(), want, token)
	}
	if _, err := s.file.writer.Exec(`UPDATE passings SET t_us = 0`); err == nil {
		t.Error("a passing could be changed")
	}
}

func TestImportStoresEachRecordOnce(t *testing.T) {
	s := openAt(t, tempPath(t))
	records := []Record{passing(hill, 1, "7", 1), timeSync(hill, 2, 2), passing(hill, 3, "7", 3), passing(hill, 4, "7", 4)}
	first := must(s.Import(records[:3]))
	s.Append(ClockReading{}, []Record{passing(finish, 0, "7", 1)})
	second := must(s.Import(slices.Concat(records[1:], records[3:])))
	if len(first) != 3 || len(second) != 1 || second[0].Seq != 4 || second[0].N != 5 || second[0].Origin != 4 {
		t.Errorf("new were %+v and then %+v", first, second)
	}
	if p := must(s.Passings(t.Context(), 0, 9)); len(p) != 4 || p[3].Line != "hill/loop" || p[3].Station != "hill" {
		t.Errorf("stored %+v", p)
	}
	if peers := must(s.Peers(t.Context())); len(peers) != 1 || peers["hill"] != (Mark{hill.UID, 4}) {
		t.Errorf("peers are %v", peers)
	}
	for _, bad := range []Record{passing(hill, 0, "7", 1), passing(hill, 1, "7", math.NaN()), {Run: hill, Origin: 1, Event: &event.Frame{}}} {
		if bad.Validate() == nil {
			t.Errorf("%+v passes as valid", bad)
		}
	}
}

func TestKnotsAreReplacedFromTheFirstGiven(t *testing.T) {
	path := tempPath(t)
	s := openAt(t, path)
	must(s.Import([]Record{timeSync(hill, 1, 5), timeSync(hill, 2, 100)}))
	knot := func(t, shift float64) clocksync.Knot {
		return clocksync.Knot{T: t, ShiftS: shift, ErrorS: 1e-4, Basis: clocksync.Codes}
	}
	must(s.SetKnots(map[int64][]clocksync.Knot{hill.UID: {knot(0, 1), knot(60, 1), knot(120, 1)}, 99: {knot(0, 0)}}))
	moves := must(s.SetKnots(map[int64][]clocksync.Knot{hill.UID: {knot(60, 3)}}))
	if len(moves) != 1 || moves[0].FromT != 0 || moves[0].ByS != 2 {
		t.Errorf("the clock moved by %+v", moves)
	}
	if _, err := s.SetKnots(map[int64][]clocksync.Knot{hill.UID: {knot(70, math.NaN())}}); err == nil {
		t.Error("a shift that is no number was taken")
	}
	again := must(OpenReadOnly(path))
	defer again.Close()
	if got, want := again.Knots(hill.UID), (clocksync.Curve{knot(0, 1), knot(60, 3)}); !slices.Equal(got, want) {
		t.Errorf("knots are %v, want %v", got, want)
	}
	if codes := must(again.TimeSyncs(t.Context(), hill.At(50))); len(codes) != 1 || codes[0].Origin != 2 {
		t.Errorf("the later time codes are %+v", codes)
	}
}

func TestOnlyTheLatestCurvesAreKept(t *testing.T) {
	s := openAt(t, tempPath(t))
	curve := []event.CurvePoint{{OffsetS: -0.01, RSSIdB: -30}, {OffsetS: 0.01, RSSIdB: -20}}
	r := passing(finish, 0, "7", 1)
	r.Event.(*event.Passing).Curve = curve
	s.Append(ClockReading{}, []Record{r, r})
	s.last.seq = keptCurves // as if the passings between had come
	s.Append(ClockReading{}, []Record{r})
	if old, kept := must(s.Curve(t.Context(), 1)), must(s.Curve(t.Context(), 2)); old != nil || !slices.Equal(kept, curve) {
		t.Errorf("curves are %v and %v", old, kept)
	}
}

// limit makes SQLite refuse to grow the file, as on a full disk.
func limit(s *Store, pages int) {
	must(s.file.writer.Exec(fmt.Sprint("PRAGMA max_page_count = ", pages)))
}

func TestTimingGoesOnWithAFullDisk(t *testing.T) {
	path := tempPath(t)
	s := openAt(t, path)
	s.Append(ClockReading{}, []Record{passing(finish, 0, "7", 1)})
	limit(s, 1)
	var laps []Record
	for i := range 300 {
		laps = append(laps, passing(finish, 0, "7", float64(10*i+11)))
	}
	s.Append(ClockReading{}, laps)
	heat := s.saveRace(race.Setup{Start: noon})
	s.name(heat.ID, roster.Driver{Transponder: "7", Name: "Red buggy"})
	s.correct(race.Correction{Race: heat.ID, Made: noon, Action: race.Penalty, Car: "7", Laps: 1})
	check := func(s *Store) {
		t.Helper()
		rows := must(s.replay(heat)).Standings(noon).Rows
		if len(rows) != 1 || rows[0].LapCount != 299 || rows[0].Driver != "Red buggy" {
			t.Errorf("standings are %+v", rows)
		}
		if p := must(s.Passings(t.Context(), 0, 200)); len(p) != 200 || p[199].Seq != 200 {
			t.Errorf("read %d passings", len(p))
		}
	}
	check(s)
	if unsaved, err := s.Trouble(); unsaved != 300 || err == nil || !strings.Contains(err.Error(), "full") {
		t.Errorf("trouble is %d unsaved, %v", unsaved, err)
	}
	stale := must(OpenReadOnly(path))
	defer stale.Close()
	if n := stale.Unsaved(); n != 300 {
		t.Errorf("a reader is told that %d passings are missing", n)
	}
	if _, err := s.Import([]Record{passing(hill, 1, "7", 1)}); err == nil {
		t.Error("another station was told that its record is safe")
	}

	limit(s, 1<<20)
	s.retryAt = time.Time{}
	s.Append(ClockReading{}, nil)
	if unsaved, err := s.Trouble(); unsaved != 0 || err != nil {
		t.Errorf("with room again, trouble is %d unsaved, %v", unsaved, err)
	}
	onDisk := must(OpenReadOnly(path))
	defer onDisk.Close()
	if check(onDisk); onDisk.Unsaved() != 0 {
		t.Errorf("with room again, a reader is told that %d passings are missing", onDisk.Unsaved())
	}

	limit(s, 1)
	s.Append(ClockReading{}, laps)
	err := s.Close()
	if lost, ok := errors.AsType[*LostError](err); !ok || len(lost.Passings) != 300 || lost.Passings[0].Seq != 302 {
		t.Errorf("closing on a full disk gives %v", err)
	}
}

func TestASeqThatWasAnnouncedIsNeverUsedAgain(t *testing.T) {
	path := tempPath(t)
	s := must(Open(path))
	if info := must(os.Stat(path + "-spare")); info.Size() != spareBytes {
		t.Errorf("%d bytes of the disk are held", info.Size())
	}
	limit(s, 1)
	s.Append(ClockReading{}, slices.Repeat([]Record{passing(finish, 0, "7", 1)}, 300))
	s.closeFiles() // as a crash would
	s.spare.file.Close()

	must(0, must(Open(path)).Close())
	s = openAt(t, path)
	s.Append(ClockReading{}, []Record{passing(finish, 0, "7", 2)})
	if next := must(s.Passings(t.Context(), 300, 10)); len(next) != 1 || next[0].Seq != 301 {
		t.Errorf("a client that had 300 passings gets %+v", next)
	}
}
