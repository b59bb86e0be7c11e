package lines

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/store"
)

var noon = time.Date(2026, 5, 2, 12, 0, 0, 0, time.UTC)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// newSite returns a site whose clock reads noon, plus the time that has passed.
func newSite(t *testing.T, passed *time.Duration) (Site, *store.Store) {
	db := must(store.Open(filepath.Join(t.TempDir(), "day.db")))
	t.Cleanup(func() { db.Close() })
	machine := clock.Machine{System: func() time.Time { return noon }, Steady: func() time.Duration { return *passed }}
	return Site{Clock: clock.New(machine), Recorder: &recorder.Recorder{Reader: db}}, db
}

// Without the slew, a start signal after eight hours would be 2.3 s out.
func TestTheClockKeepsPaceWithTheLapLine(t *testing.T) {
	var passed time.Duration
	site, _ := newSite(t, &passed)
	l := &line{site: site, lapLine: true, run: store.NewRun("", "", noon)}
	var sampled float64
	for i := range 8 * 3600 {
		passed += time.Second
		sampled = float64(i+1) * (1 + 80e-6)
		l.arrived(sampled - 0.03*float64(i%3)) // two buffers in three are late
	}
	if off := l.run.At(sampled).Sub(site.Clock.Now()); off.Abs() > 6*time.Millisecond {
		t.Errorf("the clock is %v behind the samples", off)
	}
}

// After ten hours, a crystal that is 60 ppm slow has lost 2.16 s.
func TestDriftIsNotLag(t *testing.T) {
	const t10h = 36000 - 2.16
	var passed time.Duration
	site, db := newSite(t, &passed)
	passed = 10 * time.Hour
	l := &line{site: site, state: Listening, run: store.NewRun("", "", noon)}
	db.Append(store.ClockReading{}, []store.Record{{Run: l.run}})
	must(db.SetKnots(map[int64][]clocksync.Knot{l.run.UID: {{}, {T: t10h, ShiftS: 2.16}}}))
	l.best = arrival{t10h, site.Clock.Now()}
	if remarks := l.health().Remarks; len(remarks) != 0 {
		t.Errorf("drift gives %q", remarks)
	}
	l.best.t -= 5
	if remarks := fmt.Sprint(l.health().Remarks); !strings.Contains(remarks, "5s behind") {
		t.Errorf("lag gives %q", remarks)
	}
}

func TestALineIsToldOfItsOwnEarlierPassings(t *testing.T) {
	site, db := newSite(t, new(time.Duration))
	run, curve := store.NewRun("tower", "finish", noon), []event.CurvePoint{{RSSIdB: -20}}
	db.Append(store.ClockReading{}, []store.Record{{Run: run, Event: &event.Passing{Curve: curve}}, {Run: run, Event: &event.Passing{Header: event.Header{ID: "7"}}}})
	line := func(name string) Line {
		return Line{Name: name, Source: must(radio.FromReader(name, bytes.NewReader(nil), sample.Signal{Encoding: sample.U8, Rate: 1.2e6}, radio.Settings{}))}
	}
	s := must(Open(site, []Line{line("finish"), line("hairpin")}, race.Rules{}))
	if earlier := s.lines[0].decoding.earlier; len(earlier) != 2 || !slices.Equal(earlier[0].Curve, curve) || earlier[1].ID != "7" {
		t.Errorf("the line is told of %+v", earlier)
	}
	if earlier := s.lines[1].decoding.earlier; len(earlier) != 0 {
		t.Errorf("another line is told of %+v", earlier)
	}
}
