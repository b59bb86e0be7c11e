package loop

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// equaliser turns filtered samples into symbols, for one coil, level and timing.
type equaliser struct {
	taps      [pulseLen - 2*trimmed - 2]float32
	noiseGain float32
}

// Equalisers are made for these values of Q, and of Es/N0. A weak frame is best
// served by little more than the matched filter; a strong one can afford the
// noise that undoing the smear adds.
var (
	coilQs = [...]float64{3.5, 8}
	levels = [...]float64{0.7, 12}
)

// trimmed samples at each end of a pulse are too faint to be worth a tap.
const trimmed = 2

// timingSteps is the number of equalisers from one sample to the next.
const timingSteps = 4

// equaliserBank covers peaks from half a sample early to nearly as much late.
type equaliserBank [len(coilQs)][len(levels)][timingSteps]equaliser

// equaliserAt returns the equaliser for a peak that is so many steps late, and the
// whole samples by which its input must be moved.
func equaliserAt(row *[timingSteps]equaliser, step int) (e *equaliser, samples int) {
	step += timingSteps / 2
	within := step & (timingSteps - 1)
	return &row[within], (step - within) / timingSteps
}

var equalisers = sync.OnceValue(func() *equaliserBank {
	var bank equaliserBank
	for coil, q := range coilQs {
		for level, snr := range levels {
			response := equaliserResponse(q, snr)
			for step := range bank[coil][level] {
				bank[coil][level][step] = newEqualiser(response, float64(step-timingSteps/2)/timingSteps)
			}
		}
	}
	return &bank
})

// A spectrum is known at this many frequencies, from 0 up to half the working rate.
const spectrumPoints = 24

type spectrum [spectrumPoints]complex128

// pointFrequency returns a point's frequency in cycles a sample.
func pointFrequency(i int) float64 { return (float64(i) + 0.5) / (2 * spectrumPoints) }

// at returns the real signal with this spectrum, t samples after time 0.
func (s *spectrum) at(t float64) (sum float64) {
	turn := cmplx.Rect(1, 2*math.Pi*t*pointFrequency(0))
	step := turn * turn
	for _, v := range s {
		sum += real(v*turn) / spectrumPoints
		turn *= step
	}
	return sum
}

// equaliserResponse returns the filter with the least mean square error, for
// samples that have passed the matched filter and whose pulse peaks at time 0.
func equaliserResponse(q, snr float64) *spectrum {
	var pulse, filtered, response spectrum
	var energy float64
	radio := func(f float64) float64 { return 1 / (1 + math.Pow(f*workRate/1e6, 12)) }
	matched := func(f float64) float64 { return 0.5 + 0.5*math.Cos(2*math.Pi*f) }
	for i := range pulse {
		f := pointFrequency(i)
		pulse[i] = complex(dsp.Sinc(2*f)*radio(f), 0) / complex(1, 2*q*f*workRate/carrierHz)
		filtered[i] = pulse[i] * complex(matched(f), 0)
		energy += 2 * norm(pulse[i]) / spectrumPoints
	}
	var peak float64
	for filtered.at(peak+0.02) > filtered.at(peak) {
		peak += 0.02
	}
	for i := range response {
		// Taking one sample a symbol folds f onto the symbol rate less f.
		f, folded := pointFrequency(i), norm(pulse[i])+norm(pulse[spectrumPoints-1-i])
		response[i] = cmplx.Conj(pulse[i]*cmplx.Rect(1, 2*math.Pi*f*peak)) / complex(matched(f)*(folded+energy/snr), 0)
	}
	return &response
}

func newEqualiser(response *spectrum, late float64) (e equaliser) {
	for k := range e.taps {
		e.taps[k] = float32(response.at(late + float64(pulsePeak-trimmed-k)))
	}
	// The matched filter leaves noise correlated over two samples.
	for lag, correlation := range []float32{1, 2 * 2.0 / 3, 2 * 1.0 / 6} {
		e.noiseGain += correlation * dsp.Dot(e.taps[lag:], e.taps[:])
	}
	return e
}
