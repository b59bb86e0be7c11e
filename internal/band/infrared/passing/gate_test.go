package passing

import (
	"math"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

func passingsOf(hits ...Hit) (passings []*event.Passing) {
	b := NewGate(nil, func(e event.Event) { passings = append(passings, e.(*event.Passing)) })
	for _, hit := range hits {
		b.Add(hit)
	}
	b.Flush()
	return passings
}

func TestGateCentre(t *testing.T) {
	// Levels in dB, at so many milliseconds from the centre.
	bell := func(ms float64) float64 { return -0.06 * ms * ms }
	for name, c := range map[string]struct {
		level   func(ms float64) float64
		ms      []float64
		errorMS float64
	}{
		"one frame":        {bell, []float64{0.2}, 0.21},
		"two frames":       {bell, []float64{-3, 11}, 1},
		"three frames":     {bell, []float64{-15, -4, 12}, 0.001},
		"one side lost":    {bell, []float64{-18, -13, -8, -3, 2}, 0.001},
		"the top lost too": {bell, []float64{-15, -9, -3}, 0.001},
		"saturated":        {func(ms float64) float64 { return min(0, bell(ms)+20) }, []float64{-27, -22, -17, -12, -2, 3, 8, 13, 18, 23, 28}, 0.3},
		"without a level":  {func(float64) float64 { return 0 }, []float64{-20, -15, -10, -5, 20}, 0.001},
		"nearly level":     {func(ms float64) float64 { return bell(ms-8) / 100 }, []float64{-10, 0, 10}, 0.2},
	} {
		var hits []Hit
		for _, ms := range c.ms {
			hits = append(hits, Hit{T: 86400 + ms/1e3, RSSIdB: c.level(ms) - 40, SNRdB: c.level(ms) + 28})
		}
		got := passingsOf(hits...)
		if len(got) != 1 || !(math.Abs(got[0].T-86400)*1e3 <= c.errorMS) || got[0].Hits != len(hits) {
			t.Errorf("%s: %+v", name, got[0])
		}
	}
}

func TestGateKeepsTranspondersAndLapsApart(t *testing.T) {
	got := passingsOf(
		Hit{Protocol: event.ERLT, ID: "1", T: 1},
		Hit{Protocol: event.ARCiTimer, ID: "1", T: 1.01},
		Hit{Protocol: event.ERLT, ID: "1", T: 1.1},
		Hit{Protocol: event.ERLT, ID: "1", T: 1.5},
	)
	if len(got) != 3 || got[0].Hits != 2 || got[1].Protocol != event.ARCiTimer || got[2].T != 1.5 {
		t.Errorf("got %+v", got)
	}
}

func TestGateDoubtsALoneWeakFrame(t *testing.T) {
	got := passingsOf(Hit{ID: "a", T: 1, Doubtful: true}, Hit{ID: "b", T: 1.01, Doubtful: true}, Hit{ID: "b", T: 1.02, Doubtful: true})
	if len(got) != 1 || got[0].ID != "b" {
		t.Errorf("got %+v", got)
	}
}

func TestGateHoverIsOnePassing(t *testing.T) {
	hits := make([]Hit, 100_001)
	for i := range hits {
		hits[i] = Hit{T: float64(i) * 0.005, RSSIdB: -30 + math.Sin(float64(i)), SNRdB: 30}
	}
	got := passingsOf(hits...)
	if len(got) != 1 || got[0].Hits != len(hits) || len(got[0].Curve) > maxPoints || math.Abs(got[0].T-250) > 1 {
		t.Errorf("%d passings, the first at %v with %d points", len(got), got[0].T, len(got[0].Curve))
	}
}
