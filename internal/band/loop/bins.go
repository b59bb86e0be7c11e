package loop

import (
	"iter"
	"math/bits"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// binSet has a bit for each bin of a spectrum.
type binSet [binWords]uint64

const binWords = spectrumLen / dsp.MarkLen

// all yields the bins in rising order.
func (s *binSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for n, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(n*dsp.MarkLen + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// widen adds the neighbours of each bin.
func (s *binSet) widen() {
	var below uint64
	for n, word := range s {
		var above uint64
		if n+1 < len(s) {
			above = s[n+1]
		}
		s[n] = word | word<<1 | word>>1 | below>>(dsp.MarkLen-1) | above<<(dsp.MarkLen-1)
		below = word
	}
}

// fillRuns adds each run of neighbouring bins in runs that holds one of its own.
// All its bins must be in runs.
func (s *binSet) fillRuns(runs *binSet) {
	// An addition carries a bin up to the end of its run.
	var carry uint64
	for n, run := range runs {
		var sum uint64
		sum, carry = bits.Add64(run, s[n], carry)
		s[n] |= run &^ sum
	}
	// The way down takes steps of 1, 2, 4 and so on, each as far as the run is unbroken.
	var above uint64
	for n := len(s) - 1; n >= 0; n-- {
		unbroken := runs[n]
		word := s[n] | above<<(dsp.MarkLen-1)&unbroken
		for step := uint(1); step < dsp.MarkLen; step *= 2 {
			word |= word >> step & unbroken
			unbroken &= unbroken >> step
		}
		s[n], above = word, word
	}
}
