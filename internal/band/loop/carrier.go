package loop

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

const (
	// Squares are summed in groups of four symbols. Over those, twice a carrier
	// error of 50 kHz turns by a third, and loses 1.5 dB.
	groupLen  = 4
	maxGroups = (preambleLen + maxMessage) / groupLen
	// The peak of the search is three steps wide on each side, so a parabola finds its top.
	offsetStepHz = 2e3
	offsetSteps  = 64
	// ReachHz is how far off a carrier can be, for a frame that is not faint to be read.
	ReachHz = 50e3
	// unusualOffsetCost, in nats, is what an offset outside a protocol's usual range
	// must gain over one inside it.
	unusualOffsetCost = 3.5
)

// carrier finds a frame's frequency without knowing its symbols.
// Squaring BPSK leaves a tone at twice the carrier's offset.
type carrier struct {
	// A row of rotations, for each part of each group, holds what 1 there adds to the
	// real sums of all offsets, and then to the imaginary sums.
	rotations [2 * maxGroups * 2 * offsetSteps]float32
	squares   dsp.IQ
	sums      [2 * offsetSteps]float32
	power     [offsetSteps]float32
}

func newCarrier() *carrier {
	c := &carrier{squares: dsp.MakeIQ(maxGroups * groupLen)}
	row := func(n int) dsp.IQ { return halves(c.rotations[n*2*offsetSteps:][:2*offsetSteps]) }
	for g := range maxGroups {
		perStep := -2 * offsetStepHz / symbolRate * groupLen * float64(g)
		dsp.Tone(row(2*g), perStep)
		dsp.Scale(row(2*g), row(2*g), dsp.Phasor(-offsetSteps/2*perStep))
		dsp.Scale(row(2*g+1), row(2*g), 1i)
	}
	return c
}

func halves(x []float32) dsp.IQ { return dsp.IQ{I: x[:len(x)/2], Q: x[len(x)/2:]} }

// offset returns the carrier's offset, in turns a symbol. It is usually within usualHz.
func (c *carrier) offset(symbols dsp.IQ, usualHz float64) float64 {
	squares := c.squares.Slice(0, symbols.Len())
	dsp.Mix(squares, symbols, symbols, 1)
	var all [2 * maxGroups]float32
	groups := all[:2*(symbols.Len()/groupLen)]
	for g := range len(groups) / 2 {
		i, q := (*[groupLen]float32)(squares.I[g*groupLen:]), (*[groupLen]float32)(squares.Q[g*groupLen:])
		groups[2*g], groups[2*g+1] = (i[0]+i[1])+(i[2]+i[3]), (q[0]+q[1])+(q[2]+q[3])
	}
	dsp.Filter(c.sums[:], c.rotations[:], groups, len(c.sums))
	dsp.Power(c.power[:], halves(c.sums[:]))

	// On noise, a power over the groups' energy is a log likelihood ratio.
	const centre = offsetSteps / 2
	usual := int(usualHz / offsetStepHz)
	best := c.peak(centre-usual, centre+usual+1)
	if level := c.power[best] + unusualOffsetCost*dsp.Dot(groups, groups); dsp.FirstAbove(c.power[:], level) < offsetSteps {
		best = c.peak(1, offsetSteps-1)
	} else if usual == 0 {
		return 0
	}
	top := parabolaTop(sqrt(c.power[best-1]), sqrt(c.power[best]), sqrt(c.power[best+1]))
	return (float64(best-centre) + float64(top)) * offsetStepHz / symbolRate
}

// peak returns the strongest offset from lo up to hi.
func (c *carrier) peak(lo, hi int) int {
	best, most := lo, c.power[lo]
	for i, power := range c.power[lo:hi] {
		if power > most {
			best, most = lo+i, power
		}
	}
	return best
}

// parabolaTop returns where three values peak, from the middle one, and at most a step away.
func parabolaTop(before, middle, after float32) float32 {
	return min(max((after-before)/(2*max(2*middle-before-after, leastNoise)), -1), 1)
}
