package station_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// The soak's day, in seconds of the finish line's clock. In each slot one car
// crosses the finish, within the clip that is decoded, and then the split.
const (
	soakHours  = 24
	soakCars   = 4
	soakSlotS  = 5
	soakClipS  = 0.2
	soakSplitS = 2.5
	soakRate   = 2.5e6
	// The finish line's crystal runs this much fast, and the split's as much slow.
	soakPPM     = 40
	soakBackups = 3
)

type soak struct {
	*venue
	clips [soakCars][]byte
	slots int64
	// meeting is the latest, and racesLeft what is left of its running order.
	meeting, racesLeft int64

	firstT  [soakCars]float64 // within the slot
	driftS  float64           // the most that a time has strayed from its first
	scored  atomic.Int64      // passings that a scoring program has been fed
	visited int64             // bytes that passing visitors have read
}

func newSoak(b *testing.B) *soak {
	k := new(soak)
	var stream *loopsim.Stream
	for i := range k.clips {
		car := loopsim.NewCar(soakCar(int64(i)).Protocol, uint32(1_000_001+i))
		stream = loopsim.New(loopsim.Config{Seconds: soakClipS, Rate: soakRate, Seed: uint64(i),
			Schedule: loopsim.List(loopsim.Crossing{Car: car, T: soakClipS / 2, SpeedMPS: 15})})
		k.clips[i] = must(io.ReadAll(stream))
	}
	k.venue = openVenue(b, stream.Signal())
	k.scoreAllDay()
	return k
}

func soakCar(slot int64) event.Header {
	return event.Header{Protocol: []event.Protocol{event.OpenStint, event.RC3}[slot%2], ID: fmt.Sprint(1_000_001 + slot%soakCars)}
}

// scoreAllDay connects to the cano feed, which sends a line for each passing.
func (k *soak) scoreAllDay() {
	conn := must(net.Dial("tcp", k.feeds[0]))
	k.b.Cleanup(func() { conn.Close() })
	must(io.WriteString(conn, "CANO MODE\r\n"))
	lines := bufio.NewScanner(conn)
	lines.Scan() // its answer
	go func() {
		for lines.Scan() {
			k.scored.Add(1)
		}
	}()
}

// pass lets seconds go by on the finish line's clock.
func (k *soak) pass(seconds float64) { k.Pass(time.Duration(seconds / (1 + soakPPM*1e-6) * 1e9)) }

// splitT returns what the split's clock reads when the finish line's reads t.
func splitT(t float64) float64 { return t / (1 + soakPPM*1e-6) * (1 - soakPPM*1e-6) }

// timeCode returns what a car's timer sends at second t, as heard at heardT.
func timeCode(car int64, t, heardT float64) *event.TimeSync {
	timer := (t + 17*float64(car)) * (1 + 11e-6*float64(car))
	return &event.TimeSync{Header: event.Header{Protocol: event.OpenStint, ID: fmt.Sprint(car + 1), T: heardT}, Timecode: uint32(int64(timer*1e4) % (1 << 20))}
}

// slot lets one car pass both lines, and an aircraft send a fix.
func (k *soak) slot() {
	const pieces = 10
	t, car := float64(k.slots*soakSlotS), k.slots%soakCars
	for piece := range slices.Chunk(k.clips[car], len(k.clips[car])/pieces) {
		k.pass(soakClipS / pieces)
		must(k.samples.Write(piece))
		must(k.samples.Write(nil)) // returns once the radio asks for more
	}
	k.pass(soakSplitS - soakClipS)
	atSplit := &event.Passing{Header: soakCar(k.slots), Hits: 30}
	atSplit.T = splitT(t + soakSplitS)
	k.split(atSplit)
	if k.slots%3 == 0 {
		sent := t + math.Mod(float64(k.slots)*math.Phi, 1) // anywhere within a tick
		k.tower.Recorder.Hear(k.tower.Lines.Live()[0].Run, timeCode(car, sent, sent))
		k.split(timeCode(car, sent+1, splitT(sent+1)))
	}
	k.sky(&event.Position{Header: event.Header{Protocol: event.FLARM, T: t, ID: fmt.Sprintf("DD%04X", k.slots/100)},
		FixTime: k.tower.Clock.Now().Unix(), Lat: 48.01, Lon: 12.01, AltM: 1000, AircraftType: 1})
	k.pass(soakSlotS - soakSplitS)
	must(0, must(k.tower.Lines.Decoding("finish")).Skip(soakSlotS*soakRate-int64(len(k.clips[car])/2)))
	k.slots++
	k.await("the scoring program to be fed", func() bool { return k.scored.Load() >= k.slots })
}

// nextRace sets up the next race of a meeting, and makes a new meeting when one is over.
func (k *soak) nextRace() {
	const rounds = 8
	if k.racesLeft == 0 {
		var made struct{ ID int64 }
		must(0, json.Unmarshal(k.call("POST", "meetings", fmt.Sprintf(`{"name": "Club night", "rounds": %d, "legs": 1,
			"roster": "Name,Class,Transponder\nRed,Buggy,1000001\nBlue,Buggy,1000002\nGreen,Buggy,1000003\nYellow,Buggy,1000004",
			"race": {"kind": "timed", "duration_s": 300, "min_lap_s": 3}}`, rounds)), &made))
		k.meeting, k.racesLeft = made.ID, rounds+1
	}
	k.call("POST", fmt.Sprintf("meetings/%d/next", k.meeting), "")
	k.racesLeft--
}

// heat runs a meeting's race of five minutes from the page, with visitors who come for it alone.
func (k *soak) heat(stalled bool) (s race.Standings) {
	leave := k.visit(stalled)
	k.nextRace()
	k.call("POST", "races/current/start", "")
	for s.State != race.Finished {
		k.slot()
		s = *k.tower.Control.Settled().Current
	}
	for _, row := range s.Rows {
		if len(s.Rows) != soakCars || row.LapCount < 15 || math.Abs(row.BestS-soakCars*soakSlotS) > 1e-3 {
			k.b.Fatalf("race %d ends with %+v", s.ID, row)
		}
	}
	k.call("GET", fmt.Sprintf("races/%d/laps.csv", max(1, s.ID-1)), "")
	k.call("GET", fmt.Sprint("meetings/", k.meeting), "")
	k.visited += leave()
	return s
}

// checkRecord holds every passing at the finish to its car, and to its time within its slot.
func (k *soak) checkRecord() {
	k.await("the split's passings", func() bool { return k.tower.Recorder.LastSeq() >= 2*k.slots })
	var slot int64
	for _, p := range must(k.tower.Recorder.Passings(k.b.Context(), 0, 3*int(k.slots))) {
		if p.Line != "finish" {
			continue
		}
		t, first := p.T-float64(slot*soakSlotS), &k.firstT[slot%soakCars]
		if p.ID != soakCar(slot).ID {
			k.b.Fatalf("crossing %d gave %+v", slot, p)
		}
		if slot++; slot <= soakCars {
			*first = t
		}
		k.driftS = max(k.driftS, math.Abs(t-*first))
	}
	if slot != k.slots || k.tower.Recorder.LastSeq() != 2*k.slots || k.scored.Load() != k.slots || k.visited == 0 {
		k.b.Fatalf("of %d crossings %d are stored, in %d passings, and %d were fed", k.slots, slot, k.tower.Recorder.LastSeq(), k.scored.Load())
	}
}

// checkBackups holds the backups to their number, and the newest to the day's last race but one.
func (k *soak) checkBackups() {
	var races int
	k.await("a backup with the day's races", func() bool {
		backups := must(filepath.Glob(filepath.Join(k.backups, "*.db")))
		if len(backups) != soakBackups {
			return false
		}
		newest, err := store.OpenReadOnly(slices.Max(backups))
		if err == nil { // else it has just been replaced
			races = len(newest.Decided().Races)
			newest.Close()
		}
		return races >= len(k.tower.Control.Snapshot().Races)-1
	})
}

// sectorError returns how far out the worst first sector of a race is.
func (k *soak) sectorError(id int64) (worstS float64) {
	var s race.Standings
	must(0, json.Unmarshal(k.call("GET", fmt.Sprint("races/", id), ""), &s))
	for _, row := range s.Rows {
		for _, lap := range row.Laps[1:] {
			worstS = max(worstS, math.Abs(lap.Sectors[0].TimeS-(soakSplitS-soakClipS/2)))
		}
	}
	return worstS
}

// footprint returns the live heap and the resident memory, which takes in SQLite's,
// in megabytes, and the goroutines. The memory is zero where there is no /proc.
// It takes the least of many looks, since work goes on: a feed needs two
// heartbeats to find that a client has left, and the clocks are fitted each second.
func footprint() (heap, resident float64, goroutines int) {
	heap, goroutines = math.Inf(1), math.MaxInt
	for range 60 {
		time.Sleep(200 * time.Millisecond)
		debug.FreeOSMemory()
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		heap, goroutines = min(heap, float64(stats.HeapAlloc)/1e6), min(goroutines, runtime.NumGoroutine())
	}
	var size, pages int
	statm, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(statm), &size, &pages)
	return heap, float64(pages*os.Getpagesize()) / 1e6, goroutines
}

// BenchmarkSoak runs meetings back to back, with a backup after each race, for 24
// hours of the sample clock. Only the 0.2 s around each crossing of the finish are decoded: the rest is skipped, as
// lost samples are. The split, the time codes and the aircraft come as events.
// Run it with -benchtime 1x.
func BenchmarkSoak(b *testing.B) {
	for b.Loop() {
		k := newSoak(b)
		until := func(hours int64) (last race.Standings) {
			for k.slots*soakSlotS < hours*3600 {
				for _, stalled := range []bool{false, false, true} {
					last = k.heat(stalled)
				}
			}
			return last
		}
		// Caches fill, and so do the seats of a silent feed, which keeps clients that
		// have hung up until it needs their room.
		until(6)
		heap, resident, goroutines := footprint()
		last := until(soakHours)
		endHeap, endResident, endGoroutines := footprint()
		k.checkRecord()
		k.checkBackups()
		sectorS := k.sectorError(last.ID - 1)
		behind := k.tower.Lines.Live()[0].Run.At(float64(k.slots * soakSlotS)).Sub(k.tower.Clock.Now())

		b.ReportMetric(float64(k.tower.Recorder.LastSeq()), "passings")
		b.ReportMetric(float64(last.ID), "races")
		for _, figure := range []struct {
			unit         string
			value, limit float64
		}{
			{"heap-growth-MB", endHeap - heap, 1},
			{"resident-growth-MB", endResident - resident, 16},
			{"more-goroutines", float64(endGoroutines - goroutines), 0},
			{"time-drift-µs", k.driftS * 1e6, 10},
			{"sector-error-µs", sectorS * 1e6, 200},
			{"clock-off-ms", behind.Abs().Seconds() * 1e3, 5},
		} {
			if b.ReportMetric(figure.value, figure.unit); figure.value > figure.limit {
				b.Errorf("%s is %.3g, over its limit of %g", figure.unit, figure.value, figure.limit)
			}
		}
	}
}
