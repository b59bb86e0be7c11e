package cluster

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station"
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
		var e event.Event = &event.Passing{Header: head, Hits: 3, RSSIdB: -20.5}
		if n%3 == 0 {
			e = &event.TimeSync{Header: head, Timecode: 1<<20 - 1}
		}
		b.records = append(b.records, store.Record{Origin: n, Run: testRun, Event: e})
	}
	return b
}

func TestBatchTravels(t *testing.T) {
	data, err := part(4, 9).marshal()
	check(t, err)
	if got, err := unmarshalBatch(data); err != nil || !reflect.DeepEqual(got, part(4, 9)) {
		t.Errorf("got %+v, %v", got, err)
	}
	newer := strings.Replace(string(data), `"version":1`, `"version":2`, 1)
	if _, err := unmarshalBatch([]byte(newer)); err == nil || !strings.Contains(err.Error(), "same release") {
		t.Errorf("another version gives %v", err)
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
		Lines: []lineReport{reportLine(station.Live{Run: testRun, T: 5, At: testRun.Start})},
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
