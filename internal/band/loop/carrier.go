package loop

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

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

// carrier finds a frame's frequency without knowing its symbols.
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
		perStep := -2 * offsetStepHz / symbolRate * groupLen * float64(g)
		dsp.Tone(c.turns[g], perStep)
		dsp.Scale(c.turns[g], c.turns[g], dsp.Phasor(-maxSteps*perStep))
	}
	return c
}

// offset returns the carrier's offset, in turns a symbol.
func (c *carrier) offset(symbols dsp.IQ, a *air) float64 {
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
	return float64(best-steps) * offsetStepHz / symbolRate
}
