package dsp

import (
	"cmp"
	"math/bits"
	"slices"
	"testing"
)

var polynomials = [2]uint{0x1AF, 0x11D}

// With eight message bits, every path can be scored directly.
func TestViterbiFindsTheTwoBestPaths(t *testing.T) {
	const steps = 8 + 8
	v := NewViterbi(polynomials)
	best := func(a, b Path) int { return cmp.Compare(b.Metric, a.Metric) }
	for seed := range uint64(50) {
		soft := newInputs(seed, steps).soft[:2*steps]
		metric := func(message uint64) (sum int) {
			for i, s := range soft {
				sum += int(s) * (2*(bits.OnesCount(uint(message>>(steps-1-i/2))&polynomials[i%2])&1) - 1)
			}
			return sum
		}
		var all []Path
		for message := range uint64(256) {
			all = append(all, Path{message << 8, metric(message << 8)})
		}
		slices.SortFunc(all, best)

		v.Run(soft)
		first := v.Best()
		found := v.RunnersUp([]Path{first}, first, 2000)
		slices.SortFunc(found, best)
		if found[0].Metric != all[0].Metric || found[1].Metric != all[1].Metric {
			t.Fatalf("seed %d: found %v, want %v", seed, found[:2], all[:2])
		}
		for _, p := range found {
			if metric(p.Bits) != p.Metric {
				t.Fatalf("seed %d: path %X claims %d and scores %d", seed, p.Bits, p.Metric, metric(p.Bits))
			}
		}
	}
}
