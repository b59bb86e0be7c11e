package clocksync

import (
	"math"
	"slices"
)

// lossErrorS is how far a clock may jump when its radio loses samples. The gap
// is measured by when buffers arrive, and their least delay varies by about this.
const lossErrorS = 2e-3

// unchecked returns those of a clock's losses that too few transponders have sent
// codes on both sides of for a jump to show. One from before the first code has
// nothing to jump from.
func unchecked(losses []float64, codes []Code) (left []float64) {
	first := map[string]float64{}
	for _, c := range slices.Backward(codes) {
		first[c.Transponder] = c.T
	}
	for _, loss := range losses {
		if len(codes) == 0 || loss < codes[0].T {
			continue
		}
		witnesses := map[string]bool{}
		for _, c := range between(codes, loss, loss+windowS) {
			if first[c.Transponder] < loss {
				witnesses[c.Transponder] = true
			}
			if len(witnesses) == minWitnesses {
				break
			}
		}
		if len(witnesses) < minWitnesses {
			left = append(left, loss)
		}
	}
	return left
}

// lossDoubt returns the error that an unchecked loss adds to a clock's reading,
// for as long as a window can hold codes from before it.
func (e *Estimate) lossDoubt(clock int, t float64) float64 {
	losses := e.unchecked[clock]
	if next, _ := slices.BinarySearch(losses, math.Nextafter(t, math.Inf(1))); next > 0 && t-losses[next-1] < windowS {
		return lossErrorS
	}
	return 0
}
