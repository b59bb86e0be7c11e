package loopsim

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	carrierHz  = 5e6
	symbolRate = 1.25e6

	pulseSteps  = 32 // table entries a symbol
	pulseBefore = 3  // symbols of ringing before the symbol starts
	pulseLength = 11 // symbols in all
)

// pulse is one symbol as the radio sees it, with unit energy.
type pulse [pulseLength * pulseSteps]complex64

// newPulse passes a rectangle through the tuned coil, a one-pole resonator, and
// then through the radio's filter.
func newPulse(q, detuneHz float64) *pulse {
	const radioCutoffHz = 950e3
	pole := cmplx.Exp(complex(-math.Pi*carrierHz/q, 2*math.Pi*detuneHz) / (symbolRate * pulseSteps))
	radio := make([]float32, 2*pulseBefore*pulseSteps)
	dsp.LowPass(radio, radioCutoffHz/(symbolRate*pulseSteps), pulseBefore*pulseSteps)

	var p pulse
	var current complex128
	for n := range p {
		if current *= pole; n < pulseSteps {
			current++
		}
		for k, tap := range radio[:min(len(radio), len(p)-n)] {
			p[n+k] += complex64(current) * complex(tap, 0)
		}
	}
	var energy float32
	for _, v := range p {
		energy += (real(v)*real(v) + imag(v)*imag(v)) / pulseSteps
	}
	for n := range p {
		p[n] *= complex(float32(1/math.Sqrt(float64(energy))), 0)
	}
	return &p
}

// render fills dst with a frame. first and step place its samples, in symbols
// after the frame's start.
func (p *pulse) render(dst dsp.IQ, symbols []float32, first, step float64) {
	for n := range dst.Len() {
		at := int((first+step*float64(n)+pulseBefore)*pulseSteps + 0.5)
		var i, q float32
		for k := min(at/pulseSteps, len(symbols)-1); k >= 0 && at-k*pulseSteps < len(p); k-- {
			v := p[at-k*pulseSteps]
			i, q = i+symbols[k]*real(v), q+symbols[k]*imag(v)
		}
		dst.I[n], dst.Q[n] = i, q
	}
}
