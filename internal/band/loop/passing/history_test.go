package passing

import (
	"math"
	"testing"
)

// seenAt returns a quick visit with a clear shape, from a coil so many half-widths of the loop up.
func seenAt(levelDB, noiseDB, up float64) (*visit, *shape) {
	v, s := new(visit), &shape{odds: clearOdds, level: math.Pow(10, levelDB/20)}
	v.noise, s.fit.curve[height] = math.Pow(10, noiseDB/20), up
	return v, s
}

func TestOnlyDistanceSpeaksAgainstACrossing(t *testing.T) {
	var h history
	var c car
	v, s := seenAt(-10, -50, 0.3)
	h.learn(&c, v, s)
	for name, now := range map[string]struct {
		levelDB, noiseDB float64
		crossing         bool
	}{"less gain": {-40, -80, true}, "interference": {-10, -20, true}, "the next lane": {-40, -50, false}} {
		v, s := seenAt(now.levelDB, now.noiseDB, 0.3)
		if odds := h.odds(&c, v, s); odds > 0 != now.crossing {
			t.Errorf("%s gives odds of %.1f", name, odds)
		}
	}
}

func TestAJumpDoesNotLowerTheUsualLevel(t *testing.T) {
	var h history
	var c car
	v, s := seenAt(-10, -60, 0.3)
	h.learn(&c, v, s)
	for jumps := 1; jumps <= mostJumps; jumps++ {
		v, s = seenAt(-28, -60, 2)
		h.learn(&c, v, s)
		v, s = seenAt(-38, -60, 2)
		if beside := h.odds(&c, v, s) < 0; beside != (jumps < mostJumps) {
			t.Errorf("after %d high crossings, a hump 28 dB under the low one is beside the loop: %v", jumps, beside)
		}
	}
}

// With no history every hump counts, but for one that runs into a stronger one.
func TestASurgeOnTheWayToTheLineIsNoLap(t *testing.T) {
	crossing := coil(0.05, 0, 35)
	for _, beforeS := range []float64{0.15, 0.2, 0.3} {
		for _, level := range []float64{2, 4} {
			b := newLoopBench(1)
			b.drive(1, 3, func(t float64) float64 {
				surge := (t - 2 + beforeS) / 0.03
				return math.Abs(crossing(10*(t-2))) + level*math.Exp(-surge*surge)
			})
			if got := b.passings(); len(got) != 1 || math.Abs(got[0].T-2) > 0.002 {
				t.Errorf("a surge to %v times the noise, %v s before, gives %d passings", level, beforeS, len(got))
			}
		}
	}
}
