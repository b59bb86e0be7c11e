package passing

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// measuredFrames returns the frames of the one real passing that is known, at 2.4 m/s.
func measuredFrames(t *testing.T) (hits []Hit) {
	text, err := os.ReadFile(testenv.Vector(t, "loop/twin-peaks.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Fields(string(text))[1:] {
		var sample, dB float64
		if _, err := fmt.Sscanf(line, "%g,%g", &sample, &dB); err != nil {
			t.Fatal(err)
		}
		// An RTL-SDR's noise is at about -42 dB, under the faintest of these frames.
		const noise = 0.008
		hits = append(hits, Hit{T: sample / 2.5e6, Amplitude: math.Pow(10, dB/20), Sigma: 0.07 * noise, Noise: noise, Evidence: 12})
	}
	return hits
}

func TestTheRealPassingGetsOneTimeWhicheverFrameIsLost(t *testing.T) {
	frames := measuredFrames(t)
	var times []float64
	for _, direction := range []float64{1, -1} {
		for lost := -1; lost < len(frames); lost++ {
			hits := slices.Clone(frames)
			if lost >= 0 {
				hits = slices.Delete(hits, lost, lost+1)
			}
			if direction < 0 {
				slices.Reverse(hits)
			}
			b := newLoopBench(1)
			for _, hit := range hits {
				hit.T = 10 + direction*hit.T
				b.Add(event.RC3, 1, hit)
			}
			got := b.passings()
			if len(got) != 1 || len(b.events) != 1 {
				t.Fatalf("direction %g without frame %d: %d passings among %d events", direction, lost, len(got), len(b.events))
			}
			if lost < 0 && math.Abs(got[0].SpeedMPS/2.4-1) > 0.1 {
				t.Errorf("its speed is %g m/s", got[0].SpeedMPS)
			}
			times = append(times, 1e3*direction*(got[0].T-10))
		}
	}
	// Physical fits put its centre between 150 and 154 ms.
	earliest, latest := slices.Min(times), slices.Max(times)
	t.Logf("%d times, from %.2f to %.2f ms", len(times), earliest, latest)
	if latest-earliest > 2 || earliest < 149 || latest > 155 {
		t.Error("want them within 2 ms of each other, and at the centre")
	}
}

// People turn the gain down between heats, and a real curve's shape must then speak for it.
func TestTheRealPassingCountsAtAnyLevel(t *testing.T) {
	var outline [][2]float64
	for _, hit := range measuredFrames(t) {
		outline = append(outline, [2]float64{2.4 * (hit.T - 0.152), dsp.AmplitudeDB(hit.Amplitude) + 14})
	}
	for _, speed := range []float64{0.6, 1.2, 2.4, 5, 10} {
		for seed := range 4 * *seeds {
			b := newLoopBench(seed)
			if seed%2 == 1 {
				b.protocol, b.slower = event.RC3, 2.5
			}
			times, peaksDB := []float64{10, 30, 50, 400, 420}, []float64{39, 39, 39, 15, 15}
			for i, at := range times {
				level := drawn(peaksDB[i], outline...)
				b.drive(at-0.5/speed, at+0.5/speed, func(t float64) float64 { return level((t - at) * speed) })
			}
			got := b.passings()
			if !slices.EqualFunc(got, times, func(p *event.Passing, at float64) bool { return math.Abs(p.T-at)*speed < 0.04 }) {
				t.Errorf("%g m/s, seed %d: %d passings, or not all within 40 mm of the line", speed, seed, len(got))
			}
		}
	}
}

// signature returns the level, x metres past the centre line, of a car that the model does not explain.
type signature func(b *loopBench) func(x float64) float64

// These three are drawn after published descriptions of measured curves.
var (
	flatAndLow = drawn(30, [2]float64{-0.45, -38}, [2]float64{-0.3, -20}, [2]float64{-0.21, -4}, [2]float64{-0.18, -3}, [2]float64{-0.15, -45},
		[2]float64{-0.115, 0}, [2]float64{-0.06, -4}, [2]float64{0.01, -8}, [2]float64{0.07, -6}, [2]float64{0.12, -2}, [2]float64{0.15, -45},
		[2]float64{0.18, -6}, [2]float64{0.23, -7}, [2]float64{0.33, -22}, [2]float64{0.45, -34})
	flatAndHigh = drawn(28, [2]float64{-0.6, -34}, [2]float64{-0.4, -14}, [2]float64{-0.29, -10}, [2]float64{-0.2, -45}, [2]float64{-0.11, -3},
		[2]float64{-0.03, 0}, [2]float64{0.1, -3}, [2]float64{0.2, -45}, [2]float64{0.28, -12}, [2]float64{0.38, -17}, [2]float64{0.5, -34})
	uprightCoil = drawn(24, [2]float64{-0.3, -30}, [2]float64{-0.2, -12}, [2]float64{-0.15, 0}, [2]float64{-0.11, -11}, [2]float64{-0.08, -40},
		[2]float64{0.085, -40}, [2]float64{0.11, -13}, [2]float64{0.15, -3}, [2]float64{0.2, -13}, [2]float64{0.28, -30})
)

// spikes has a narrow spike of its own height at each wire, on a broad base.
func spikes(b *loopBench) func(x float64) float64 {
	base, reach, width := b.between(3, 8), b.between(0.2, 0.3), b.between(0.006, 0.02)
	first, second := b.between(2, 7), b.between(2, 7)
	return func(x float64) float64 {
		return base * (1/(1+square(square(x/reach))) + first/(1+square((x+0.15)/width)) + second/(1+square((x-0.15)/width)))
	}
}

// twoSources is a low, tilted coil, and the car's wiring with a phase of its own.
func twoSources(b *loopBench) func(x float64) float64 {
	low, wiring := coil(b.between(0.01, 0.03), b.between(-0.8, 0.8), 28), coil(b.between(0.04, 0.1), b.between(-0.3, 0.3), b.between(16, 28))
	behind := b.between(-0.04, 0.04)
	sin, cos := math.Sincos(b.between(0, 2*math.Pi))
	return func(x float64) float64 { return math.Hypot(low(x)+cos*wiring(x+behind), sin*wiring(x+behind)) }
}

const laps, lapS = 4, 20

// lapsOf returns the passings of a car whose speed and level change a little, and of whose frames
// one in ten is lost. With an odd seed it sends seldom, as RC3 does.
func lapsOf(car signature, speed float64, seed uint64) []*event.Passing {
	b := newLoopBench(seed)
	b.lostShare = 0.1
	if seed%2 == 1 {
		b.protocol, b.slower = event.RC3, 2.5
	}
	level := car(b)
	for lap := range laps {
		at, mps, gain := lapS*float64(lap+1), speed*b.between(0.9, 1.1), b.between(0.9, 1.1)
		b.drive(at-1.2/mps, at+1.2/mps, func(t float64) float64 { return gain * level((t-at)*mps) })
	}
	return b.passings()
}

// A car's constant error drops out of its lap times, but a jump between two answers does not.
// Each crossing must also count once: two spikes are easily taken for two crossings.
func TestLapTimesOfCarsThatTheModelDoesNotExplain(t *testing.T) {
	fixed := func(level func(float64) float64) signature {
		return func(*loopBench) func(float64) float64 { return level }
	}
	for name, want := range map[string]struct {
		signature
		lapMM, placeMM float64 // for 95 % of laps and of passings
	}{
		"flat and low":  {fixed(flatAndLow), 8, 10},
		"flat and high": {fixed(flatAndHigh), 8, 12},
		"upright":       {fixed(uprightCoil), 8, 10},
		"spikes":        {spikes, 12, 25},
		"two sources":   {twoSources, 25, 90},
	} {
		for _, speed := range []float64{0.3, 1, 2.5, 6, 14} {
			var lapErrors, errors []float64
			for seed := range 4 * *seeds {
				got := lapsOf(want.signature, speed, seed)
				if len(got) != laps {
					t.Errorf("%s at %g m/s, seed %d: %d passings in %d laps", name, speed, seed, len(got), laps)
					continue
				}
				for lap, p := range got {
					errors = append(errors, 1e3*math.Abs(p.T-lapS*float64(lap+1)))
					if lap > 0 {
						lapErrors = append(lapErrors, 1e3*math.Abs(p.T-got[lap-1].T-lapS))
					}
				}
			}
			lapMS, ms := percentile95(append(lapErrors, 0)), percentile95(append(errors, 0))
			t.Logf("%s at %g m/s: 95 %% of laps within %.2f ms, and of passings within %.2f ms", name, speed, lapMS, ms)
			// At speed, the time between frames is the limit.
			// A crawler can be taken to have stopped at the first wire.
			crawlMM := when(speed < 0.5, 200)
			if lapMS > max((want.lapMM+crawlMM)/speed, 3.5) || ms > max((want.placeMM+crawlMM)/speed, 3.5) {
				t.Errorf("%s at %g m/s: want laps within %g mm, and passings within %g mm", name, speed, want.lapMM, want.placeMM)
			}
		}
	}
}
