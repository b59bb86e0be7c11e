package export

import (
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// seasons returns a record of races with 8 cars, 15 laps and a penalty each. The
// station was started anew for every fourth race.
func seasons(tb testing.TB, races int) (path string) {
	path = filepath.Join(tb.TempDir(), "club.db")
	db, err := store.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer db.Close()
	var run store.Run
	for i := range races {
		start := time.Date(2026, 5, 2, 12, 10*i, 0, 0, time.UTC)
		if i%4 == 0 {
			run = store.NewRun("tower", "finish", start)
		}
		var records []store.Record
		for n := range 8 * 16 {
			t := start.Sub(run.Start).Seconds() + 1 + float64(n/8*17) + float64(n%8)
			records = append(records, store.Record{Run: run,
				Event: &event.Passing{Header: event.Header{Protocol: event.OpenStint, T: t, ID: fmt.Sprint(100 + n%8)}}})
		}
		id, stop := int64(i+1), start.Add(5*time.Minute)
		db.Append(store.ClockReading{}, records)
		db.Save(store.ClockReading{Station: start.Add(time.Hour)}, store.RowsOf(club.Change{
			Races:       []race.Setup{{ID: id, Start: start, Stop: stop}},
			Corrections: []race.Correction{{ID: id, Race: id, Made: stop, Action: race.Penalty, Car: "100", Seconds: 5}},
		}))
	}
	return path
}

func exportAll(tb testing.TB, path, what string, w io.Writer) {
	db, err := store.OpenReadOnly(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer db.Close()
	switch races := Stored(tb.Context(), db, setups(db)); what {
	case "results":
		err = races.WriteResults(w, CSV)
	case "laps":
		err = races.WriteLaps(w, CSV)
	case "json":
		err = races.WriteResults(w, JSON)
	case "passings":
		err = Passings(tb.Context(), w, db, db.Decided(), CSV)
	}
	if err != nil {
		tb.Fatal(err)
	}
}

func TestEachStoredRaceHasItsOwnLapsAndCorrections(t *testing.T) {
	var results strings.Builder
	exportAll(t, seasons(t, 9), "results", &results)
	for id := 1; id <= 9; id++ {
		for _, row := range []string{"\n%d,,1,101,,15,255,", "\n%d,,8,100,,15,260,"} {
			if want := fmt.Sprintf(row, id); !strings.Contains(results.String(), want) {
				t.Fatalf("no row begins %q:\n%s", want, &results)
			}
		}
	}
}

// heapMeter notes the most memory that Go has in use while it is written to.
type heapMeter struct {
	writes int
	most   uint64
}

func (m *heapMeter) Write(p []byte) (int, error) {
	if m.writes++; m.writes%64 == 1 {
		var now runtime.MemStats
		runtime.ReadMemStats(&now)
		m.most = max(m.most, now.HeapInuse)
	}
	return len(p), nil
}

func BenchmarkExport(b *testing.B) {
	for _, races := range []int{400, 4000} {
		b.Run(fmt.Sprint(races), func(b *testing.B) {
			path := seasons(b, races)
			for _, what := range []string{"results", "laps", "json", "passings"} {
				b.Run(what, func(b *testing.B) {
					var meter heapMeter
					for b.Loop() {
						exportAll(b, path, what, &meter)
					}
					b.ReportMetric(float64(meter.most)/1e6, "heap-MB")
				})
			}
		})
	}
}

func setups(db *store.Store) (all []race.Setup) {
	for _, r := range db.Decided().Races {
		all = append(all, r.Setup)
	}
	return all
}
