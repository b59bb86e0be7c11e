package dsp

import (
	"math/cmplx"
	"testing"
)

// A tone must come out with the phase that it had at each output's moment,
// which checks the gain, the delay and the step together.
func TestShiftedAndResampledToneKeepsItsPhase(t *testing.T) {
	const outRate, block = 2.5e6, 777
	for _, inRate := range []float64{2.4e6, 2.5e6, 3.2e6, 10e6, 19_999_999} {
		for hz, gain := range map[float64]float64{300e3: 1, 1.15e6: 0} {
			shifter, r := NewShifter(hz, inRate), NewResampler(inRate, outRate, 700e3, 1.1e6, block)
			x, made := MakeIQ(block), 0
			for range 30 {
				x.Clear()
				Affine(x.I, x.I, 0, 1)
				shifter.Shift(x, x)
				y := r.Resample(x)
				for i := range y.Len() {
					want := complex(gain, 0) * complex128(Phasor(hz*float64(made)/outRate))
					if made++; made > 30 && cmplx.Abs(complex128(y.At(i))-want) > 0.02 {
						t.Fatalf("%g Hz at %g S/s: output %d is %v, want %v", hz, inRate, made, y.At(i), want)
					}
				}
			}
			if want := 30 * block * outRate / inRate; float64(made) > want || float64(made) < want-20 {
				t.Errorf("%g S/s: %d outputs, want nearly %.0f", inRate, made, want)
			}
		}
	}
}

func TestInterpolateFollowsATone(t *testing.T) {
	const first, step = InterpolationReach + 0.3, 1.01
	for _, turns := range []float64{0, 0.1, -0.25, 1.0 / 3} {
		src, got, want := MakeIQ(220), MakeIQ(200), MakeIQ(200)
		Tone(src, turns)
		Tone(want, turns*step)
		Interpolate(got, src, first, step)
		if AddScaled(got, want, -Phasor(turns*first)); Energy(got) > 3e-4*Energy(want) {
			t.Errorf("at %g turns a sample, %g of the energy is wrong", turns, Energy(got)/Energy(want))
		}
	}
}
