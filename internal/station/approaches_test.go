package station

import (
	"bytes"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestAnApproachIsKeptButReachesNoFeed(t *testing.T) {
	c, db := newComputer(), tempDB(t)
	r := startRig(t, c, db)
	var updates []Update
	r.Subscribe(t.Context(), func(u Update) { updates = append(updates, u) })
	r.race(race.Rules{})
	r.lap(10)
	near := &event.Approach{Passing: *passingAt("7", r.t()+5), Why: event.Beside}
	near.Curve = []event.CurvePoint{{OffsetS: 0.5, RSSIdB: -31}}
	r.emit(near)
	r.lap(10)
	r.finish()
	if len(updates) != 2 {
		t.Errorf("a feed is told of %+v", updates)
	}

	r = startRig(t, c, db)
	kept := must(r.Approaches(t.Context(), 0))
	if len(kept) != 1 || kept[0].Car != "7" || kept[0].Why != event.Beside || r.standings().Rows[0].LapCount != 1 {
		t.Fatalf("after a restart the approaches are %+v, beside %+v", kept, r.standings().Rows)
	}
	if curve := must(r.Store().ApproachCurve(t.Context(), kept[0].N)); !slices.Equal(curve, near.Curve) {
		t.Errorf("its curve is %v", curve)
	}
}

func TestALineIsToldOfItsOwnEarlierPassings(t *testing.T) {
	db := tempDB(t)
	r := startRig(t, newComputer(), db)
	first := passingAt("8", r.t())
	first.Curve = []event.CurvePoint{{RSSIdB: -20}}
	r.emit(first)
	r.lap(10)
	r.finish()

	line := func(name string) Line {
		return Line{Name: name, Source: must(radio.FromReader(name, bytes.NewReader(nil), sample.Signal{Encoding: sample.U8, Rate: 1.2e6}, radio.Settings{}))}
	}
	s := must(Open(Config{DB: db, Lines: []Line{line("finish"), line("hairpin")}}))
	defer s.Close()
	if earlier := s.lines[0].decoding.earlier; len(earlier) != 2 || !slices.Equal(earlier[0].Curve, first.Curve) || earlier[1].ID != "7" {
		t.Errorf("the line is told of %+v", earlier)
	}
	if earlier := s.lines[1].decoding.earlier; len(earlier) != 0 {
		t.Errorf("another line is told of %+v", earlier)
	}
}
