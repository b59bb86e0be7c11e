package airsim

import (
	"math"
	"sync"

	"github.com/lapwing-timing/lapwing/internal/band/air/framing"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	bitRate     = 50e3
	deviationHz = 50e3
	// bandwidthTime is that of the Gaussian filter, for one chip.
	bandwidthTime = 0.5
)

// phasePulse is the phase that a 0 adds, from the start of the bit before it to
// the end of the bit after. Its two chips take the phase out and back, so the
// pulse is a triangle, rounded by the Gaussian filter.
var phasePulse = sync.OnceValue(func() []float64 {
	pulse := make([]float64, 3*pulseSteps)
	sigma := math.Sqrt(math.Ln2) / (2 * math.Pi * bandwidthTime) / 2 // in bits
	ramp := func(t float64) float64 {
		u := t / (sigma * math.Sqrt2)
		return t*math.Erfc(-u)/2 + sigma*math.Exp(-u*u)/math.Sqrt(2*math.Pi)
	}
	for i := range pulse {
		t := float64(i)/pulseSteps - 1
		pulse[i] = deviationHz / bitRate * (ramp(t) - 2*ramp(t-0.5) + ramp(t-1))
	}
	return pulse
})

const pulseSteps = 1024 // in a bit

// Burst returns the samples of one packet on the air, at unit amplitude and
// offsetHz from the centre of the band.
func Burst(f framing.Framing, body []byte, rate, offsetHz float64) dsp.IQ {
	signs := []float64{0} // silence on either side
	for _, bit := range f.AppendBurst(nil, body) {
		signs = append(signs, 1-2*float64(bit))
	}
	wave := dsp.MakeIQ(int(float64(len(signs)-1) / bitRate * rate))
	signs = append(signs, 0)

	pulse := phasePulse()
	for n := range wave.Len() {
		at := int(float64(n) * bitRate * pulseSteps / rate)
		bit, step := at/pulseSteps, at%pulseSteps
		turns := offsetHz * float64(n) / rate
		for k, sign := range signs[bit : bit+3] {
			turns += sign * pulse[step+(2-k)*pulseSteps]
		}
		wave.Set(n, dsp.Phasor(turns))
	}
	return wave
}
