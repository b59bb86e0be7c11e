// Package dsp holds the signal processing that the receivers share.
//
// Each hot kernel exists three times behind one function: in plain Go, in AVX2
// and in NEON. The plain one is the definition, and the others are tested
// against it. No kernel allocates.
package dsp

// IQ is a run of complex samples. The parts are kept apart so that a vector
// register holds like values, and a real filter serves for both.
type IQ struct{ I, Q []float32 }

// MakeIQ returns n zero samples.
func MakeIQ(n int) IQ {
	// Addresses that are a multiple of 4 KiB apart make loads wait for unrelated
	// stores, so Q starts an odd number of cache lines after I.
	const line = 16
	q := ((n+line-1)/line + 8 | 1) * line
	all := make([]float32, q+n)
	return IQ{all[:n:n], all[q:]}
}

// Len returns the number of samples.
func (x IQ) Len() int { return len(x.I) }

// Slice returns the samples from lo up to hi, sharing their memory.
func (x IQ) Slice(lo, hi int) IQ { return IQ{x.I[lo:hi], x.Q[lo:hi]} }

// At returns sample i.
func (x IQ) At(i int) complex64 { return complex(x.I[i], x.Q[i]) }

// Set replaces sample i.
func (x IQ) Set(i int, v complex64) { x.I[i], x.Q[i] = real(v), imag(v) }

// Copy fills x from src, which it may overlap, and returns the samples copied.
func (x IQ) Copy(src IQ) int {
	copy(x.Q, src.Q)
	return copy(x.I, src.I)
}

// Clear sets all samples to zero.
func (x IQ) Clear() {
	clear(x.I)
	clear(x.Q)
}
