package dsp

import (
	"math"
	"testing"
)

func TestFFTAgreesWithTheDefinition(t *testing.T) {
	for _, n := range []int{2, 8, 16, 32, 64, 512} {
		x, got, tone := newInputs(1, n).a.Slice(0, n), make([]float32, n), MakeIQ(n)
		NewFFT(n).Power(got, x)
		for k := range n {
			for i := range n {
				tone.Set(i, Phasor(float64(k*i)/float64(n)))
			}
			sum := Correlate(x, tone)
			if want := real(sum)*real(sum) + imag(sum)*imag(sum); math.Abs(float64(got[k]-want)) > 1e-4*float64(n) {
				t.Fatalf("bin %d of %d is %v, want %v", k, n, got[k], want)
			}
		}
	}
}

func TestPowerFromGoesRoundTheSpectrum(t *testing.T) {
	const n = 64
	x, whole, got := newInputs(1, n).a.Slice(0, n), make([]float32, n), make([]float32, n+20)
	f := NewFFT(n)
	f.Power(whole, x)
	for _, first := range []int{-10, 0, n - 1} {
		f.PowerFrom(got, x, first)
		for k, power := range got {
			if want := whole[(first+k+n)%n]; power != want {
				t.Fatalf("bin %d from %d is %v, want %v", k, first, power, want)
			}
		}
	}
}

func TestPartKeepsOnlyItsBins(t *testing.T) {
	for _, n := range []int{16, 128, 1024} {
		x, want, tone, f := MakeIQ(n), MakeIQ(n), MakeIQ(n), NewFFT(n)
		for bin, gain := range map[int]complex64{-3: 1i, 2: 0.5, 5: 1 - 1i} {
			Tone(tone, float64(bin)/float64(n))
			if AddScaled(x, tone, gain); bin != 2 {
				AddScaled(want, tone, gain)
			}
		}
		f.Power(make([]float32, n), x)
		if AddScaled(want, f.Part([]int{-3, 4, 5}), complex(-1/float32(n), 0)); Energy(want) > 1e-9*Energy(x) {
			t.Errorf("of %d points, %g of the energy is wrong", n, Energy(want)/Energy(x))
		}
	}
}
