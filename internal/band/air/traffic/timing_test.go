package traffic

import (
	"math"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// task lies ahead of a glider, which meets the circle after 2.2 s and the line after 2.6 s.
func task() Config {
	from := glider(1).from
	left, right := from.Move(100, 65), from.Move(-100, 65)
	return Config{
		Site:    &site,
		Lines:   []geo.Line{{Name: "start", Left: left, Right: right}, {Name: "reverse", Left: right, Right: left}},
		Circles: []geo.Circle{{Name: "turn", Centre: from.Move(0, 555), RadiusM: 500}},
	}
}

func TestPassingsAreInterpolated(t *testing.T) {
	for name, c := range map[string]struct {
		version    int
		fast, late float64
	}{
		"version 7":                   {7, 0, 0},
		"with a wrong clock":          {7, 3600, 0},
		"version 6, which runs ahead": {6, 0, v6LeadSeconds},
	} {
		a, g := newAir(t, task()), glider(1)
		a.fast, a.start, g.Version = c.fast, epoch+12, c.version
		a.fly(0, 8, g)
		got := only[*event.Passing](a)
		if len(got) != 2 {
			t.Fatalf("%s: %d passings", name, len(got))
		}
		for i, want := range []event.Passing{{Line: "turn", Header: event.Header{T: 2.2}}, {Line: "start", Header: event.Header{T: 2.6}}} {
			if p := got[i]; p.Line != want.Line || math.Abs(p.T-c.late-want.T) > 0.03 || p.SpeedMPS != 25 || p.ID != "000001" {
				t.Errorf("%s: got %+v; want %s at %v", name, p, want.Line, want.T)
			}
		}
	}
}

func TestOnlyAShortGapIsBridged(t *testing.T) {
	for gap, want := range map[int64]int{maxGapSeconds: 2, maxGapSeconds + 1: 0} {
		a, g := newAir(t, task()), glider(1)
		a.fly(0, 2, g)
		a.fly(1+gap, 3+gap, g)
		if got := len(only[*event.Passing](a)); got != want {
			t.Errorf("a gap of %d s: %d passings; want %d", gap, got, want)
		}
	}
}

func TestAParkedAircraftDoesNotPass(t *testing.T) {
	a, g := newAir(t, task()), glider(1)
	g.from, g.SpeedMPS = g.from.Move(0, 64), 0
	g.lie = func(f *flarm.Fix) { f.Lon += int32(f.Time%2) * 300 } // 2 m of jitter
	a.fly(0, 20, g)
	if passings, positions := len(only[*event.Passing](a)), len(only[*event.Position](a)); passings != 0 || positions != 20 {
		t.Errorf("%d passings in %d positions", passings, positions)
	}
}

func TestLinesNeedTheirOwnNames(t *testing.T) {
	cfg := task()
	cfg.Circles[0].Name = "start"
	if _, err := New(cfg, nil); err == nil {
		t.Error("two lines named start were taken")
	}
}
