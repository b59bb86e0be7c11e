package packet

import (
	"math"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/adsl"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// task lies ahead of a glider, which meets the circle after 2.2 s and the line after 2.6 s.
func task() traffic.Config {
	from := glider(1).from
	left, right := from.Move(100, 65), from.Move(-100, 65)
	return traffic.Config{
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
		"version 6, which runs ahead": {6, 0, 2},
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
	for gap, want := range map[int64]int{30: 2, 31: 0} {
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
	if _, err := traffic.New(cfg, nil); err == nil {
		t.Error("two lines named start were taken")
	}
}

func TestAJumpCrossesNoLine(t *testing.T) {
	for _, protocol := range everyProtocol {
		a, before, after := newAir(t, task()), sending(1, protocol), sending(1, protocol)
		before.from, after.from = before.from.Move(0, -2000), after.from.Move(0, 2000)
		a.fly(0, 8, before)
		a.fly(8, 16, after)
		a.Flush()
		if passings, positions := len(only[*event.Passing](a)), len(only[*event.Position](a)); passings != 0 || positions != 16 {
			t.Errorf("%s: %d passings in %d positions", protocol, passings, positions)
		}
	}
}

func TestAStrayFixLosesNoPassing(t *testing.T) {
	a, g := newAir(t, task()), sending(1, event.ADSL)
	g.lie = func(f *flarm.Fix) {
		if f.Time == a.start+3 {
			f.Lat += 1e6
		}
	}
	a.fly(0, 8, g)
	a.Flush()
	a.wantTaskPassings()
}

func (a *air) wantTaskPassings() {
	a.Helper()
	if got := only[*event.Passing](a); len(got) != 2 || math.Abs(got[0].T-2.2) > 0.06 || math.Abs(got[1].T-2.6) > 0.06 {
		a.Errorf("got %d passings, %+v; want them at 2.2 and 2.6 s", len(got), got)
	}
}

// relayed returns an ADS-L packet as a relay repeats it, stamped so many seconds late.
func (a *air) relayed(f *flight, second, late int64) burst {
	b := a.heardOn(event.ADSL, f, second, 0.45+float64(late))
	fix, _ := adsl.Decode(append([]byte{24}, b.body...))
	fix.Relayed, fix.Second = true, math.Mod(fix.Second+float64(late), adsl.PeriodSeconds)
	p, _ := adsl.Encode(fix)
	b.body = p[1:]
	return b
}

func TestRelayedFixesTimeALineOnlyWhereDirectOnesAreLacking(t *testing.T) {
	for name, c := range map[string]struct {
		late   int64
		direct func(second int64) bool
	}{
		"a late relay, and a gap at the line": {1, func(s int64) bool { return s < 2 || s > 5 }},
		"no direct packets":                   {0, func(int64) bool { return false }},
		"direct packets that end":             {0, func(s int64) bool { return s < 2 }},
		"direct packets with a long gap":      {0, func(s int64) bool { return s < 2 || s > 34 }},
	} {
		t.Run(name, func(t *testing.T) {
			a, g := newAir(t, task()), sending(1, event.OGN)
			for second := range int64(38) {
				a.hear(a.relayed(g, second-c.late, c.late))
				if c.direct(second) {
					a.fly(second, second+1, g)
				}
			}
			a.Flush()
			a.wantTaskPassings()
			for second, p := range only[*event.Position](a) {
				if p.FixTime != a.start+int64(second) || p.Relayed == c.direct(int64(second)) {
					t.Errorf("second %d: %+v", second, p)
				}
			}
		})
	}
}
