package loopsim

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// Faults are what can be wrong with a set-up. The zero value is a good one.
type Faults struct {
	// GainDB is the radio's gain over the usual.
	GainDB float64
	// Deaf leaves only the converter's own noise, as when the tuner has not locked.
	Deaf bool
	// Charger adds the harmonics of a switching power supply.
	Charger bool
}

const (
	deafNoiseRMS = 0.6 / 128
	// A charger switches at about chargerHz, which swings by chargerSwing with each
	// half wave of the mains. Each harmonic is chargerLevel times as strong as all the noise.
	chargerHz, chargerSwing, chargerLevel = 173e3, 0.0015, 1.5
	mainsRippleHz                         = 100
	// chargerStep is the number of samples over which its frequency is taken as steady.
	chargerStep = 256
)

// applyFaults applies the faults to a block that holds the cars and the noise.
func (s *Stream) applyFaults(block dsp.IQ) {
	if s.cfg.Faults.Charger {
		s.addCharger(block)
	}
	if s.cfg.Faults.Deaf {
		block.Clear()
		s.noise.Add(block, deafNoiseRMS)
	} else if s.cfg.Faults.GainDB != 0 {
		gain := float32(math.Pow(10, s.cfg.Faults.GainDB/20))
		dsp.Affine(block.I, block.I, gain, 0)
		dsp.Affine(block.Q, block.Q, gain, 0)
	}
}

func (s *Stream) addCharger(block dsp.IQ) {
	const reachHz = 900e3 // of the radio's filter
	tone := s.wave.Slice(0, chargerStep)
	for harmonic := math.Ceil((carrierHz - reachHz) / chargerHz); harmonic*chargerHz < carrierHz+reachHz; harmonic++ {
		turns := func(n int) float64 {
			t := float64(s.first+int64(n)) / s.cfg.Rate
			swing := chargerSwing * math.Sin(2*math.Pi*mainsRippleHz*t) / (2 * math.Pi * mainsRippleHz)
			// The square of the harmonic keeps them from adding up to one pulse.
			return harmonic*chargerHz*(t+swing) - s.cfg.FreqHz*t + harmonic*harmonic*math.Phi
		}
		for n := 0; n < block.Len(); n += chargerStep {
			dsp.Tone(tone, (turns(n+chargerStep)-turns(n))/chargerStep)
			dsp.AddScaled(block.Slice(n, n+chargerStep), tone, dsp.Phasor(math.Mod(turns(n), 1))*chargerLevel*noiseRMS)
		}
	}
}
