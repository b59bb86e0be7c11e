package loop

import (
	"math"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// addStation adds a station with a tone as its programme, 20 dB over the simulator's noise.
func (e recording) addStation(offsetHz float64) {
	for n := range e.Len() {
		t := float64(n) / workRate
		e.Set(n, e.At(n)+dsp.Phasor(offsetHz*t)*complex(0.15+0.09*real(dsp.Phasor(1700*t)), 0))
	}
}

func TestInterferenceIsCutOutAndNamed(t *testing.T) {
	// The frames of a small number are partly a bare carrier, just where the time signal is.
	for _, car := range []loopsim.Car{{Protocol: event.OpenStint, Number: 4096}, {Protocol: event.RC3, Number: 1000}} {
		for _, car.PeakSNRdB = range []float64{5, 30} {
			car.Q = 3.5
			cfg := repeating(car, 20, 0.05, 1.3e-3)
			stations := simulated(cfg)
			stations.addStation(0)
			stations.addStation(310e3)
			frames, r := stations.receive()
			found := r.Interference()
			slices.Sort(found.Tones)
			if right, _ := tally(car, frames); right < 18 || found.Steady || len(found.Tones) != 2 || math.Abs(found.Tones[1]-5.31e6) > binHz {
				t.Errorf("%d frames of 20 from %+v among stations, and %+v", right, car, found)
			}

			cfg.Faults.Charger = true
			frames, r = simulated(cfg).receive()
			if right, _ := tally(car, frames); right < 18 || math.Abs(r.Interference().SpacingHz-173e3) > 1e3 {
				t.Errorf("%d frames of 20 from %+v with a charger, and %+v", right, car, r.Interference())
			}
		}
	}
}

func TestFramesAreNoInterference(t *testing.T) {
	for _, levelDB := range []float64{-1, 8, 30} {
		car := loopsim.Car{Protocol: event.RC3, Number: 1 << 20, Q: 3, PeakSNRdB: levelDB, ExtraLeadIn: 54, TwoPreambles: true}
		if _, r := simulated(repeating(car, 300, 1e-3, 0.48e-3)).receive(); r.cleaner.exciser.active() || len(r.Interference().Tones) > 0 {
			t.Errorf("a parked clone at %g dB is taken for %+v", levelDB, r.Interference())
		}
	}
}

func TestThePeaksOfABurstAreNotCut(t *testing.T) {
	e, burst := newRecording(hopLen+batchLen), dsp.MakeIQ(150)
	dsp.Tone(burst, 0.1)
	dsp.AddScaled(e.Slice(1976, 2126), burst, 2*noiseRMS)
	newExciser().remove(e.IQ)
	if left := real(dsp.Correlate(burst, e.Slice(1976, 2126))) / (150 * 2 * noiseRMS); left < 0.85 {
		t.Errorf("%.2f of the burst is left", left)
	}
}

func TestCuttingEndsWithTheInterference(t *testing.T) {
	_, r := simulated(loopsim.Config{Seconds: 0.05, Faults: loopsim.Faults{Charger: true}}).receive()
	if !r.cleaner.exciser.active() {
		t.Fatal("the charger was not noticed")
	}
	clean := simulated(loopsim.Config{Seconds: 0.11})
	for range 14 {
		r.Receive(clean.IQ)
	}
	r.CatchUp()
	if r.cleaner.exciser.active() {
		t.Errorf("still cutting %+v", r.Interference())
	}
}
