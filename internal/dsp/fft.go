package dsp

import "math/bits"

// FFT computes discrete Fourier transforms of one length.
type FFT struct {
	twiddles []IQ // a set for each pass
	place    []int32
	work     [2]IQ
}

// NewFFT returns an FFT of n points, a power of two.
func NewFFT(n int) *FFT {
	passes := bits.TrailingZeros(uint(n))
	f := &FFT{place: make([]int32, n), work: [2]IQ{MakeIQ(n), MakeIQ(n)}}
	for k := range f.place {
		f.place[k] = int32(bits.Reverse32(uint32(k)) >> (32 - passes))
	}
	circle := MakeIQ(n / 2)
	Tone(circle, -1/float64(n))
	for pass := range passes {
		w := MakeIQ(n / 2)
		for i := range w.Len() {
			w.Set(i, circle.At(i>>pass<<pass))
		}
		f.twiddles = append(f.twiddles, w)
	}
	return f
}

// Power sets dst[k] to |Σ x[n]·exp(-2πi·kn/N)|².
func (f *FFT) Power(dst []float32, x IQ) {
	for pass, w := range f.twiddles {
		Butterflies(f.work[pass%2], x, w)
		x = f.work[pass%2]
	}
	Power(x.I, x)
	for k, place := range f.place {
		dst[k] = x.I[place]
	}
}
