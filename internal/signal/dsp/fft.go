package dsp

// FFT computes discrete Fourier transforms of one length. It is Stockham's, of radix 4:
// each pass goes from one buffer to the other, and the bins come out in order.
type FFT struct {
	twiddles [][]float32 // for each pass: see [quads]
	work     [2]IQ
}

// NewFFT returns an FFT of n points, a power of two from 4 up.
func NewFFT(n int) *FFT {
	f := &FFT{work: [2]IQ{MakeIQ(n), MakeIQ(n)}}
	circle := MakeIQ(n)
	Tone(circle, -1/float64(n))
	for stride := 1; 4*stride <= n; stride *= 4 {
		groups := n / (4 * stride)
		w := make([]float32, 6*groups)
		for row := range 3 {
			for group := range groups {
				v := circle.At((row + 1) * group * stride)
				w[2*row*groups+group], w[(2*row+1)*groups+group] = real(v), imag(v)
			}
		}
		f.twiddles = append(f.twiddles, w)
	}
	return f
}

// Transform returns the bins Σ x[n]·exp(-2πi·kn/N). It overwrites both x and spare, which
// keeps a caller's data in the first-level cache. One then holds the bins, and the other is free.
func (f *FFT) Transform(x, spare IQ) (bins, free IQ) {
	result, other := f.transform(&x, &spare, &x)
	return *result, *other
}

// Inverse undoes [FFT.Transform] in the same way, but for a factor of N.
func (f *FFT) Inverse(bins, spare IQ) (x, free IQ) {
	// Swapping the parts before and after a transform reverses its direction.
	x, free = f.Transform(IQ{bins.Q, bins.I}, IQ{spare.Q, spare.I})
	return IQ{x.Q, x.I}, IQ{free.Q, free.I}
}

// transform writes its passes to first and second in turn. Copying them for each
// pass, and not their addresses, would take a fifth as long again.
func (f *FFT) transform(x, first, second *IQ) (bins, free *IQ) {
	stride := 1
	for _, twiddles := range f.twiddles {
		quads(first, x, twiddles, stride)
		x, first, second = first, second, first
		stride *= 4
	}
	if stride < f.work[0].Len() { // the length is an odd power of two, which leaves a pass of radix 2
		sumsAndDifferences(x.I[:stride], x.I[stride:])
		sumsAndDifferences(x.Q[:stride], x.Q[stride:])
	}
	return x, first
}

// Power sets dst[k] to the power of bin k of x.
func (f *FFT) Power(dst []float32, x IQ) { f.PowerFrom(dst[:f.work[0].Len()], x, 0) }

// PowerFrom is [FFT.Power] for as many bins as dst holds, from bin first on.
// The spectrum repeats, so they may begin below 0 or run past N.
func (f *FFT) PowerFrom(dst []float32, x IQ, first int) {
	bins, _ := f.transform(&x, &f.work[0], &f.work[1])
	for first &= bins.Len() - 1; len(dst) > 0; first = 0 {
		n := min(len(dst), bins.Len()-first)
		Power(dst[:n], bins.Slice(first, first+n))
		dst = dst[n:]
	}
}
