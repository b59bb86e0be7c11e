package loop

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/dsp"
)

const (
	// Squares are summed in groups of four symbols: over those, twice the largest
	// carrier error turns by less than a quarter.
	groupLen  = 4
	maxGroups = (preambleLen + maxMessage) / groupLen
	// offsetStepHz leaves at most 8° of error at a frame's ends.
	offsetStepHz = 1e3
	maxSteps     = 36
	// crystalBonus, in nats, is what a search over frequency must gain before a
	// crystal is believed to be off.
	crystalBonus = 2.5
)

// carrier finds a frame's frequency and phase without knowing its symbols.
// Squaring BPSK leaves a tone at twice the carrier's offset.
type carrier struct {
	turns [maxGroups]dsp.IQ // for each group, what undoes each offset
	sums  dsp.IQ
	power [2*maxSteps + 8]float32
}

func newCarrier() *carrier {
	c := &carrier{}
	c.sums = dsp.MakeIQ(len(c.power))
	for g := range c.turns {
		c.turns[g] = dsp.MakeIQ(len(c.power))
		perStep := -2 * offsetStepHz / symbolRate * (groupLen*float64(g) + (groupLen-1)/2.0)
		for i := range c.power {
			c.turns[g].Set(i, dsp.Phasor(perStep*float64(i-maxSteps)))
		}
	}
	return c
}

// find returns the offset in turns a symbol, and the phase at the first symbol,
// which may be half a turn out.
func (c *carrier) find(symbols dsp.IQ, a *air) (turnsPerSymbol float64, phase complex64) {
	steps := int(a.reachHz / offsetStepHz)
	lo, n := maxSteps-steps, (2*steps+8)&^7
	sums := c.sums.Slice(0, n)
	sums.Clear()
	var total float32
	for g := range symbols.Len() / groupLen {
		var re, im float32
		qs := symbols.Q[g*groupLen:][:groupLen]
		for k, i := range symbols.I[g*groupLen:][:groupLen] {
			re, im = re+i*i-qs[k]*qs[k], im+2*i*qs[k]
		}
		total += re*re + im*im
		dsp.AddScaled(sums, c.turns[g].Slice(lo, lo+n), complex(re, im))
	}
	power := c.power[:n]
	dsp.Power(power, sums)
	if a.crystal {
		power[steps] += crystalBonus * total
	}
	best := steps
	for i, p := range power[:2*steps+1] {
		if p > power[best] {
			best = i
		}
	}
	root := cmplx.Sqrt(complex128(sums.At(best)))
	if root == 0 {
		return 0, 1
	}
	return float64(best-steps) * offsetStepHz / symbolRate, complex64(root * complex(1/math.Sqrt(norm(root)), 0))
}
