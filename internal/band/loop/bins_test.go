package loop

import (
	"math/rand/v2"
	"testing"
)

func (s *binSet) has(bin int) bool {
	return bin >= 0 && bin < spectrumLen && s[bin/64]>>(bin%64)&1 == 1
}

func (s *binSet) add(bin int) { s[bin/64] |= 1 << (bin % 64) }

// The runs are from a bin to several words long.
func TestBinSetsAgreeWithOneBinAtATime(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		var runs, seeds binSet
		for bin := range spectrumLen {
			if random.IntN(2+trial) > 0 {
				runs.add(bin)
			}
			if runs.has(bin) && random.IntN(5+trial) == 0 {
				seeds.add(bin)
			}
		}
		var wantWide, wantFilled binSet
		for seed := range seeds.all() {
			for bin := max(seed-1, 0); bin <= min(seed+1, spectrumLen-1); bin++ {
				wantWide.add(bin)
			}
			for _, step := range []int{-1, 1} {
				for bin := seed; runs.has(bin); bin += step {
					wantFilled.add(bin)
				}
			}
		}
		wide, filled := seeds, seeds
		wide.widen()
		filled.fillRuns(&runs)
		if wide != wantWide || filled != wantFilled {
			t.Fatalf("%X within %X is widened to %X, and filled to %X", seeds, runs, wide, filled)
		}
	}
}
