package traffic

import (
	"math"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

func TestPassingsAreInterpolated(t *testing.T) {
	a := newAir(t, task())
	a.fly(0, 8, sending("000001", flarm))
	a.wantTaskPassings()
	for i, p := range only[*event.Passing](a) {
		if p.Line != []string{"turn", "start"}[i] || p.SpeedMPS != 25 || p.ID != "000001" {
			t.Errorf("passing %d is %+v", i, p)
		}
	}
}

func TestOnlyAShortGapIsBridged(t *testing.T) {
	for gap, passings := range map[int64]int{30: 2, 31: 0} {
		a, g := newAir(t, task()), sending("000001", flarm)
		a.fly(0, 2, g)
		a.fly(1+gap, 3+gap, g)
		a.wantCounts(4, passings)
	}
}

func TestAParkedAircraftDoesNotPass(t *testing.T) {
	a, g := newAir(t, task()), sending("000001", flarm)
	g.speedMPS = 0
	for second := range int64(20) {
		g.from = site.Move(0, 64+2*float64(second%2)) // to and fro over the line
		a.fly(second, second+1, g)
	}
	a.wantCounts(20, 0)
}

func TestLinesNeedTheirOwnNames(t *testing.T) {
	cfg := task()
	cfg.Circles[0].Name = "start"
	if _, err := New(cfg, nil); err == nil {
		t.Error("two lines named start were taken")
	}
}

func TestAJumpCrossesNoLine(t *testing.T) {
	a, g := newAir(t, task()), sending("000001", ogn)
	g.from = site.Move(0, -2000)
	a.fly(0, 8, g)
	g.from = site.Move(0, 2000)
	a.fly(8, 16, g)
	a.Flush()
	a.wantCounts(16, 0)
}

func TestAStrayFixLosesNoPassing(t *testing.T) {
	a, g := newAir(t, task()), sending("000001", adsl)
	a.fly(0, 3, g)
	stray := a.packet(adsl, g, 3, 0.5)
	stray.Fix.Lat += 0.1
	a.hear(stray)
	a.fly(4, 8, g)
	a.Flush()
	a.wantTaskPassings()
}

func TestRelayedFixesTimeALineOnlyWhereDirectOnesAreLacking(t *testing.T) {
	for name, c := range map[string]struct {
		late   int64 // the relay's stamp
		direct func(second int64) bool
	}{
		"a late relay, and a gap at the line": {1, func(s int64) bool { return s < 2 || s > 5 }},
		"no direct packets":                   {0, func(int64) bool { return false }},
		"direct packets that end":             {0, func(s int64) bool { return s < 2 }},
		"direct packets with a long gap":      {0, func(s int64) bool { return s < 2 || s > 34 }},
	} {
		t.Run(name, func(t *testing.T) {
			a, g := newAir(t, task()), sending("000001", ogn)
			for second := range int64(38) {
				relayed := a.packet(adsl, g, second-c.late, 0.45+float64(c.late))
				relayed.Relayed = true
				relayed.Second = math.Mod(relayed.Second+float64(c.late), adsl.PeriodSeconds)
				a.hear(relayed)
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
