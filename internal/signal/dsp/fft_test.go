package dsp

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func clone(x IQ) IQ { return IQ{slices.Clone(x.I), slices.Clone(x.Q)} }

func TestFFTAgreesWithTheDefinition(t *testing.T) {
	for _, n := range []int{4, 8, 16, 32, 64, 512, 1024} {
		x, tone := newInputs(1, n).a.Slice(0, n), MakeIQ(n)
		bins, _ := NewFFT(n).Transform(clone(x), MakeIQ(n))
		for k := range n {
			for i := range n {
				tone.Set(i, Phasor(float64(k*i)/float64(n)))
			}
			want := Correlate(x, tone)
			if cmplx.Abs(complex128(bins.At(k)-want)) > 1e-5*float64(n) {
				t.Fatalf("bin %d of %d is %v, want %v", k, n, bins.At(k), want)
			}
		}
	}
}

func TestPowerFromGoesRoundTheSpectrum(t *testing.T) {
	const n = 64
	x, whole, got := newInputs(1, n).a.Slice(0, n), make([]float32, n), make([]float32, n+20)
	f := NewFFT(n)
	bins, _ := f.Transform(clone(x), MakeIQ(n))
	Power(whole, bins)
	for _, first := range []int{-10, 0, n - 1} {
		f.PowerFrom(got, x, first)
		for k, power := range got {
			if want := whole[(first+k+n)%n]; math.Abs(float64(power-want)) > 1e-5 {
				t.Fatalf("bin %d from %d is %v, want %v", k, first, power, want)
			}
		}
	}
}

func TestInverseUndoesTransform(t *testing.T) {
	for _, n := range []int{16, 128, 1024} {
		x, f := newInputs(1, n).a.Slice(0, n), NewFFT(n)
		energy := Energy(x)
		back, _ := f.Inverse(f.Transform(clone(x), MakeIQ(n)))
		AddScaled(x, back, complex(-1/float32(n), 0))
		if Energy(x) > 1e-9*energy {
			t.Errorf("of %d points, %g of the energy is wrong", n, Energy(x)/energy)
		}
	}
}

func BenchmarkFFT(b *testing.B) {
	const n = 1024
	x, f := newInputs(1, n).a.Slice(0, n), NewFFT(n)
	for b.Loop() {
		f.transform(&x, &f.work[0], &f.work[1])
	}
}
