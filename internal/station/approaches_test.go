package station

import (
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
)

func TestAnApproachIsKeptButReachesNoFeed(t *testing.T) {
	c, db := newComputer(), tempDB(t)
	r := startRig(t, c, db)
	var updates []recorder.Update
	r.Recorder.Subscribe(t.Context(), func(u recorder.Update) { updates = append(updates, u) })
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
	kept := must(r.now().Approaches(t.Context(), 0))
	if len(kept) != 1 || kept[0].Car != "7" || kept[0].Why != event.Beside || r.standings().Rows[0].LapCount != 1 {
		t.Fatalf("after a restart the approaches are %+v, beside %+v", kept, r.standings().Rows)
	}
	if curve := must(r.Recorder.ApproachCurve(t.Context(), kept[0].N)); !slices.Equal(curve, near.Curve) {
		t.Errorf("its curve is %v", curve)
	}
}
