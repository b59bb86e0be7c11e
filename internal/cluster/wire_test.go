package cluster

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/store"
)

var testRun = store.Run{UID: 1<<62 + 1, Station: "Süd *.>", Line: "loop", Start: time.Date(2026, 5, 1, 12, 0, 0, 1000, time.UTC)}

// part returns the records after one number and up to another, as a batch.
func part(after, last int64) batch {
	b := batch{station: testRun.Station}
	if after > 0 {
		b.after = mark{testRun.UID, after}
	}
	for n := after + 1; n <= last; n++ {
		head := event.Header{Protocol: event.OpenStint, ID: "7", T: float64(n) + 1e-6}
		var e event.Event = &event.Passing{Header: head, Line: "loop", Hits: 3, RSSIdB: -20.5, SpeedMPS: 12.5}
		if n%3 == 0 {
			e = &event.TimeSync{Header: head, Timecode: 1<<20 - 1}
		}
		b.records = append(b.records, store.Record{Origin: n, Run: testRun, Event: e})
	}
	return b
}

// A cluster keeps batches while its hub is updated, and a track's machines are
// updated one at a time. So these texts never change, unless the version does.
func TestMessagesOfTheFirstVersion(t *testing.T) {
	const (
		batchText = `{"version":1,"station":"Süd *.\u003e","after":{"run":4611686018427387905,"n":1},` +
			`"runs":{"4611686018427387905":{"line":"loop","start":"2026-05-01T12:00:00.000001Z"}},"records":[` +
			`{"run":4611686018427387905,"n":2,"passing":{"protocol":"openstint","t":2.000001,"id":"7","line":"loop","hits":3,"rssi_db":-20.5,"speed_mps":12.5}},` +
			`{"run":4611686018427387905,"n":3,"timesync":{"protocol":"openstint","t":3.000001,"id":"7","timecode":1048575}}]}`
		reportText = `{"version":1,"station":"turn","process":"S","now":"2026-05-01T12:00:09Z",` +
			`"echo":{"process":"H","time":"2026-05-01T12:00:07Z"},"echo_at":"2026-05-01T12:00:08Z","backlog":4,"lines":[` +
			`{"line":"loop","start":"2026-05-01T12:00:00Z","run":11,"up":true,"noise_db":-50,"t":5.5,"at":"2026-05-01T12:00:06Z","lost_t":2.5}]}`
		answerText = `{"stamp":{"process":"H","time":"2026-05-01T12:00:07Z"},"held":{"run":11,"n":3},"busy":true,"refusal":"no"}`
	)
	at := func(second int) time.Time { return time.Date(2026, 5, 1, 12, 0, second, 0, time.UTC) }
	travels(t, batchText, part(1, 3), batch.marshal, unmarshalBatch)
	travels(t, reportText, report{
		sender: sender{version, "turn"}, Process: "S", Now: at(9), Echo: stamp{"H", at(7)}, EchoAt: at(8), Backlog: 4,
		Lines: []lineReport{{wireRun: wireRun{"loop", at(0)}, Run: 11, Up: true, NoiseDB: -50, T: 5.5, At: at(6), LostT: 2.5}},
	}, func(r report) ([]byte, error) { return json.Marshal(r) }, unmarshalReport)
	travels(t, answerText, answer{Stamp: stamp{"H", at(7)}, Held: mark{11, 3}, Busy: true, Refusal: "no"},
		func(a answer) ([]byte, error) { return json.Marshal(a) },
		func(data []byte) (a answer, err error) { err = json.Unmarshal(data, &a); return a, err })
	if got := (Config{}).names(); got != (names{"lapwing_main", "lapwing.main.batches", "lapwing.main.reports"}) {
		t.Errorf("the names on NATS are %q", got)
	}
	newer := strings.Replace(batchText, `"version":1`, `"version":2`, 1)
	if _, err := unmarshalBatch([]byte(newer)); err == nil || !strings.Contains(err.Error(), "same release") {
		t.Errorf("another version gives %v", err)
	}
}

// travels checks that a message is written as a text, and read from it.
func travels[T any](t *testing.T, text string, message T, write func(T) ([]byte, error), read func([]byte) (T, error)) {
	t.Helper()
	if got, err := write(message); err != nil || string(got) != text {
		t.Errorf("wrote %v and\n%s, want\n%s", err, got, text)
	}
	if got, err := read([]byte(text)); err != nil || !reflect.DeepEqual(got, message) {
		t.Errorf("read %v and\n%+v, want\n%+v", err, got, message)
	}
}

// Whatever batches come, in whatever order, the hub's mark never passes a record that it lacks.
func TestNoBatchLeavesAGap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var held mark
		stored := map[int64]bool{}
		for range 30 {
			after := rapid.Int64Range(0, 12).Draw(t, "after")
			last := after + rapid.Int64Range(1, 5).Draw(t, "count")
			useful := after <= held.Origin && held.Origin < last
			for _, r := range part(after, last).beyond(held) {
				stored[r.Origin], held = true, markOf(r)
			}
			if useful && held.Origin != last {
				t.Fatalf("the batch from %d to %d was not taken", after, last)
			}
			for n := range held.Origin {
				if !stored[n+1] {
					t.Fatalf("the mark is at %d, but record %d is missing", held.Origin, n+1)
				}
			}
		}
	})
}

func FuzzBatch(f *testing.F) {
	seed, err := part(1, 3).marshal()
	check(f, err)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		b, err := unmarshalBatch(data)
		if err != nil {
			return
		}
		for _, r := range b.beyond(b.after) {
			check(t, r.Validate())
		}
	})
}

func FuzzReport(f *testing.F) {
	seed, err := json.Marshal(report{
		sender: sender{version, "turn"}, Now: testRun.Start,
		Lines: []lineReport{reportLine(lines.Live{Run: testRun, T: 5, At: testRun.Start})},
	})
	check(f, err)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := unmarshalReport(data)
		if err != nil {
			return
		}
		var n networkTime
		trip, ahead := r.roundTrip(testRun.Start)
		for _, l := range r.Lines {
			n.measure(l, ahead, trip)
			if k := widened(n.chosen).At(l.T); !(k.ErrorS > 0) {
				t.Errorf("got %+v", k)
			}
		}
	})
}
