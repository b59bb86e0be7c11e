package air

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// toneBins pads a few dozen samples enough to place a tone to about a
// thousandth of their resolution.
const toneBins = 256

// toneFinder measures the frequency of a tone in a short run of samples.
type toneFinder struct {
	fft    *dsp.FFT
	padded dsp.IQ
	power  [toneBins]float32
}

func newToneFinder() *toneFinder {
	return &toneFinder{fft: dsp.NewFFT(toneBins), padded: dsp.MakeIQ(toneBins)}
}

// strongest returns the frequency, in turns a sample, of the strongest tone in x.
func (f *toneFinder) strongest(x []complex64) float64 {
	f.padded.Clear()
	for n, v := range x {
		f.padded.Set(n, v)
	}
	f.fft.Power(f.power[:], f.padded)
	top := 0
	for bin, p := range f.power {
		if p > f.power[top] {
			top = bin
		}
	}
	bin := float64(top) + vertex(f.power[(top+toneBins-1)%toneBins], f.power[top], f.power[(top+1)%toneBins])
	return math.Remainder(bin/toneBins, 1)
}

// vertex returns how far from the middle of three values their parabola peaks.
func vertex(before, middle, after float32) float64 {
	if bend := 2*middle - before - after; bend > 0 {
		return float64(min(max((after-before)/(2*bend), -1), 1))
	}
	return 0
}

// excess returns a[n] - times·b[n], in room, which sets the length.
func excess(room dsp.IQ, a, b []float32, times float32) []float32 {
	dsp.Scale(room, dsp.IQ{I: a, Q: b}, complex(1, times))
	return room.I
}

func norm(v complex64) float32 { return real(v)*real(v) + imag(v)*imag(v) }

func conj(v complex64) complex64 { return complex(real(v), -imag(v)) }

func scale(v complex64, by float32) complex64 { return complex(real(v)*by, imag(v)*by) }
