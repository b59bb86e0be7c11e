package station

import (
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/radio"
	"github.com/lapwing-timing/lapwing/internal/simulate/track"
)

// The soak's day. A car crosses the loop every soakSlotS, and its crystal-timed
// radio runs soakPPM fast.
const (
	soakHours = 24
	soakCars  = 4
	soakSlotS = 5
	soakClipS = 0.2
	soakPPM   = 40
	soakRate  = 2.5e6
)

// soak drives a station as its radio and its recording goroutine would, on a
// made-up computer's clock.
type soak struct {
	*Station
	*computer
	b     *testing.B
	input *decoding
	clips [soakCars][]byte
	slots int64

	firstT    [soakCars]float64 // within the slot
	driftS    float64           // the most that a time has strayed from its first
	announced atomic.Int64
}

func newSoak(b *testing.B) *soak {
	k := &soak{computer: newComputer(), b: b}
	var stream *track.Stream
	for i := range k.clips {
		car := track.NewCar([]event.Protocol{event.OpenStint, event.RC3}[i%2], uint32(1_000_001+i))
		stream = track.New(track.Config{Seconds: soakClipS, Rate: soakRate, Seed: uint64(i),
			Schedule: track.List(track.Crossing{Car: car, T: soakClipS / 2, SpeedMPS: 15})})
		k.clips[i] = must(io.ReadAll(stream))
	}
	line := Line{Name: "finish", Source: must(radio.FromReader("soak", stream, stream.Signal(), radio.Settings{}))}
	line.Options.RC4Dir = b.TempDir()
	k.Station = must(open(Config{DB: tempDB(b), Lines: []Line{line}}, k.machine()))
	k.input = k.lines[0].decoding
	must(0, k.input.Start(stream.Signal()))
	k.Subscribe(b.Context(), func(u Update) {
		if u.Seq > 0 {
			k.announced.Add(1)
		}
	})
	return k
}

// slot decodes one car's crossing, skips the silence after it, and looks at
// everything as the page would.
func (k *soak) slot() {
	sampled := func(seconds float64) { k.pass(duration(seconds / (1 + soakPPM*1e-6))) }
	car := k.slots % soakCars
	sampled(soakClipS)
	must(k.input.Write(k.clips[car]))
	sampled(soakSlotS - soakClipS)
	must(0, k.input.Skip(soakSlotS*soakRate-int64(len(k.clips[car])/2)))
	k.writeQueue()
	k.keepHouse()

	passings := must(k.Passings(k.b.Context(), k.slots, 9))
	if len(passings) != 1 || passings[0].ID != fmt.Sprint(1_000_001+car) {
		k.b.Fatalf("crossing %d gave %+v", k.slots, passings)
	}
	t := passings[0].T - float64(k.slots*soakSlotS)
	if k.slots++; k.slots <= soakCars {
		k.firstT[car] = t
	}
	k.driftS = max(k.driftS, math.Abs(t-k.firstT[car]))
	k.Health()
	must(k.Spectrum("finish"))
}

// heat runs a race of five minutes to its end.
func (k *soak) heat() {
	must(k.NewRace(race.Rules{Kind: race.Timed, DurationS: 300, MinLapS: 3}))
	must(0, k.StartRace())
	var s race.Standings
	for s.State != race.Finished {
		k.slot()
		s = must(k.Standings(k.b.Context(), 0))
	}
	for _, row := range s.Rows {
		if len(s.Rows) != soakCars || row.LapCount < 15 || math.Abs(row.BestS-soakCars*soakSlotS) > 1e-3 {
			k.b.Fatalf("race %d ends with %+v", s.ID, row)
		}
	}
}

// footprint returns the live heap and the resident memory, which takes in
// SQLite's, in megabytes. The second is zero where there is no /proc.
func footprint() (heap, resident float64) {
	debug.FreeOSMemory()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	var size, pages int
	statm, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(statm), &size, &pages)
	return float64(stats.HeapAlloc) / 1e6, float64(pages*os.Getpagesize()) / 1e6
}

// BenchmarkSoak runs races back to back for 24 hours of the sample clock, through
// the real receivers, record and race. Only the 0.2 s around each crossing are
// decoded: the rest is skipped, as lost samples are. The radio's own loop, the
// page, the feeds and the cluster take no part.
func BenchmarkSoak(b *testing.B) {
	for b.Loop() {
		k := newSoak(b)
		until := func(hours int64) {
			for k.slots*soakSlotS < hours*3600 {
				k.heat()
			}
		}
		until(2) // for caches to fill
		heap, resident := footprint()
		goroutines := runtime.NumGoroutine()
		until(soakHours)
		endHeap, endResident := footprint()
		behind := k.Live()[0].Run.At(float64(k.slots * soakSlotS)).Sub(k.Now())

		b.ReportMetric(float64(k.slots), "passings")
		b.ReportMetric(endHeap-heap, "heap-growth-MB")
		b.ReportMetric(endResident-resident, "resident-growth-MB")
		b.ReportMetric(float64(runtime.NumGoroutine()-goroutines), "more-goroutines")
		b.ReportMetric(k.driftS*1e6, "time-drift-µs")
		b.ReportMetric(behind.Seconds()*1e3, "clock-behind-ms")
		if endHeap-heap > 1 || endResident-resident > 16 || runtime.NumGoroutine() > goroutines || k.driftS > 10e-6 || behind.Abs() > 5*time.Millisecond {
			b.Errorf("the heap grew by %.2f MB, memory by %.1f MB, goroutines by %d; times drifted by %.0f µs; the clock is %v behind",
				endHeap-heap, endResident-resident, runtime.NumGoroutine()-goroutines, k.driftS*1e6, behind)
		}
		if must(0, k.Close()); k.announced.Load() != k.slots {
			b.Errorf("%d of %d passings were announced", k.announced.Load(), k.slots)
		}
	}
}
