package dsp

import (
	"math/bits"
	"slices"
)

// FFT computes discrete Fourier transforms of one length. Its first passes are of
// radix 2, and interleave their results, until each lane of a vector holds a shorter
// transform of its own. The rest are of radix 4, in place, and move nothing between lanes.
type FFT struct {
	twiddles []IQ        // a set for each of the first passes
	quads    [][]float32 // and for each of the rest
	place    []int32     // where each bin ends up
	work     [2]IQ
}

// NewFFT returns an FFT of n points, a power of two.
func NewFFT(n int) *FFT {
	passes := bits.TrailingZeros(uint(n))
	first := min(passes, 4-passes%2)
	f := &FFT{place: make([]int32, n), work: [2]IQ{MakeIQ(n), MakeIQ(n)}}
	reversed := func(k, width int) int32 { return int32(bits.Reverse32(uint32(k)) >> (32 - width)) }
	for k := range f.place {
		f.place[k] = reversed(k>>first, passes-first)<<first | reversed(k, first)
	}
	circle := MakeIQ(n)
	Tone(circle, -1/float64(n))
	for pass := range first {
		w := MakeIQ(n / 2)
		for i := range w.Len() {
			w.Set(i, circle.At(i>>pass<<pass))
		}
		f.twiddles = append(f.twiddles, w)
	}
	for quarter := n / 4; quarter >= 1<<first; quarter /= 4 {
		w := make([]float32, 6*quarter)
		for part, multiple := range []int{2, 1, 3} {
			for i := range quarter {
				v := circle.At(multiple * (i >> first << first) * (n / (4 * quarter)))
				w[2*part*quarter+i], w[(2*part+1)*quarter+i] = real(v), imag(v)
			}
		}
		f.quads = append(f.quads, w)
	}
	return f
}

// Power sets dst[k] to |Σ x[n]·exp(-2πi·kn/N)|².
func (f *FFT) Power(dst []float32, x IQ) { f.PowerFrom(dst[:len(f.place)], x, 0) }

// PowerFrom is [FFT.Power] for as many bins as dst holds, from bin first on.
// The spectrum repeats, so they may begin below 0 or run past N.
func (f *FFT) PowerFrom(dst []float32, x IQ, first int) {
	power := f.work[len(f.twiddles)%2].I // the half of work that the last pass leaves free
	Power(power, f.transform(x))
	for first &= len(f.place) - 1; len(dst) > 0; first = 0 {
		dst = dst[gather(dst, power, f.place[first:]):]
	}
}

// transform returns the bins of x, in the order of place.
func (f *FFT) transform(x IQ) IQ {
	for pass, w := range f.twiddles {
		butterflies(f.work[pass%2], x, w)
		x = f.work[pass%2]
	}
	for _, w := range f.quads {
		quads(x, w)
	}
	return x
}

// Part returns N times the part of a signal that lies in some of its bins. The
// signal is the one whose power was taken last, and it can be asked for one part only.
// Bins count as in [FFT.PowerFrom]. The result is valid until the next call.
func (f *FFT) Part(bins []int) IQ {
	passes := len(f.twiddles)
	all, x := f.work[(passes+1)%2], f.work[passes%2]
	x.Clear()
	for _, bin := range bins {
		at := int(f.place[bin&(len(f.place)-1)])
		x.I[at], x.Q[at] = all.I[at], all.Q[at]
	}
	for _, w := range slices.Backward(f.quads) {
		inverseQuads(x, w)
	}
	for pass := passes - 1; pass >= 0; pass-- {
		inverseButterflies(f.work[pass%2], x, f.twiddles[pass])
		x = f.work[pass%2]
	}
	return x
}

// gather sets dst[k] = src[places[k]] while both last, and returns how many.
func gather(dst, src []float32, places []int32) int {
	n := min(len(dst), len(places))
	k := 0
	for ; k+8 <= n; k += 8 { // unrolled, or the loop would cost more than the work
		d, p := (*[8]float32)(dst[k:k+8]), (*[8]int32)(places[k:k+8])
		d[0], d[1], d[2], d[3] = src[p[0]], src[p[1]], src[p[2]], src[p[3]]
		d[4], d[5], d[6], d[7] = src[p[4]], src[p[5]], src[p[6]], src[p[7]]
	}
	for ; k < n; k++ {
		dst[k] = src[places[k]]
	}
	return n
}
