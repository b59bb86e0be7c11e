package web

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

// noteLaps makes the page note when it first shows each lap of each car.
const noteLaps = `window.shown = {};
new MutationObserver(() => {
	for (const row of document.querySelectorAll(".standings tbody tr")) {
		shown[row.dataset.key + "/" + row.querySelector(".decides").firstChild.textContent] ??= Date.now();
	}
}).observe(document.body, {subtree: true, childList: true, characterData: true}); 0`

// BenchmarkPassingToPage plays ten cars' samples in real time through the
// receiver and the record, to Chromium and 200 further watchers. Each iteration is
// a lap. The figures run from its crossing of the line to its showing in the
// page, and to its arrival at the slowest watcher.
func BenchmarkPassingToPage(b *testing.B) {
	const watchers = 200
	r := newRig(b, tenCarLoop(b))
	page := openTab(b, r.server.URL())
	page.see("main", "No race yet")
	evaluate[any](page, noteLaps)
	var listening sync.WaitGroup
	logs := make([][]arrival, watchers)
	for i := range logs {
		w := r.watch("standings,alarms")
		listening.Go(func() { logs[i] = logArrivals(w) })
	}
	r.start(`{"kind": "timed", "duration_s": 86400, "min_lap_s": 0, "finish": ["loop"]}`)

	var standings race.Standings
	for laps := 1; b.Loop(); laps++ {
		r.await("a lap", func() bool {
			time.Sleep(50 * time.Millisecond)
			standings, _ = r.Control.Settled().Standings(b.Context(), 0)
			return len(lapsOf(standings)) >= laps
		})
	}
	time.Sleep(2 * time.Second) // for the last lap to get everywhere
	shown := evaluate[map[string]int64](page, "shown")
	r.hangUp()
	listening.Wait()

	arrived := firstArrivals(b, logs)
	var toPage, toWatchers []time.Duration
	for key, lap := range lapsOf(standings) {
		if shown[key] == 0 || len(arrived[key]) != watchers {
			b.Fatalf("lap %s reached the page at %d, and %d watchers", key, shown[key], len(arrived[key]))
		}
		crossed := r.crossedAt(lap.Ref)
		toPage = append(toPage, time.UnixMilli(shown[key]).Sub(crossed))
		toWatchers = append(toWatchers, slices.MaxFunc(arrived[key], time.Time.Compare).Sub(crossed))
	}
	slices.Sort(toPage)
	b.ReportMetric(0, "ns/op") // which would only be the time between laps
	b.ReportMetric(1000*toPage[len(toPage)/2].Seconds(), "page-median-ms")
	b.ReportMetric(1000*slices.Max(toPage).Seconds(), "page-worst-ms")
	b.ReportMetric(1000*slices.Max(toWatchers).Seconds(), "watcher-worst-ms")
}

func tenCarLoop(tb testing.TB) lines.Line {
	field := loopsim.Race{LapS: 4, SpeedMPS: 12}
	for i := range uint32(10) {
		field.Cars = append(field.Cars, loopsim.NewCar([]event.Protocol{event.OpenStint, event.RC3}[i%2], 1234500+i))
	}
	samples := loopsim.New(loopsim.Config{Schedule: field.Loop(0)})
	source, err := radio.FromReader("track", samples, samples.Signal(), radio.Settings{})
	if err != nil {
		tb.Fatal(err)
	}
	return lines.Line{Name: "loop", Source: source, Options: decoder.Options{LoopOptions: decoder.LoopOptions{RC4Dir: tb.TempDir()}}}
}

// crossedAt returns when a passing's car was on the line. The samples began
// just after the rig's origin, so any error counts against the figures.
func (r *rig) crossedAt(seq int64) time.Time {
	passings, err := r.Recorder.Passings(r.tb.Context(), seq-1, 1)
	r.check(err)
	return r.origin.Add(time.Duration(math.Round(passings[0].T * float64(time.Second))))
}

// lapsOf returns the laps by "car/number".
func lapsOf(standings race.Standings) map[string]race.Lap {
	laps := map[string]race.Lap{}
	for _, row := range standings.Rows {
		for _, lap := range row.Laps {
			laps[fmt.Sprintf("%s/%d", row.Car, lap.Number)] = lap
		}
	}
	return laps
}

type arrival struct {
	at        time.Time
	standings string
}

// logArrivals leaves the decoding for later, so that the watchers take little of the station's processor.
func logArrivals(w watcher) (log []arrival) {
	for {
		name, data, err := w.next()
		if err != nil {
			return log
		}
		if name == "standings" {
			log = append(log, arrival{time.Now(), data})
		}
	}
}

// firstArrivals returns for each lap when each watcher first had it.
func firstArrivals(b *testing.B, logs [][]arrival) map[string][]time.Time {
	arrived := map[string][]time.Time{}
	for _, log := range logs {
		had := map[string]bool{}
		for _, a := range log {
			for key := range lapsOf(decode[race.Standings](b, a.standings)) {
				if !had[key] {
					had[key], arrived[key] = true, append(arrived[key], a.at)
				}
			}
		}
	}
	return arrived
}
