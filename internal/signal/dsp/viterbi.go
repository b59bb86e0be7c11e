package dsp

import "math/bits"

const (
	viterbiStates = 256 // constraint length 9

	// MaxSoft is the largest soft symbol that a Viterbi takes. With MaxSteps it
	// keeps path metrics within 16 bits.
	MaxSoft = 127
	// MaxSteps is the longest message that a Viterbi takes, in bits.
	MaxSteps = 48

	unreachable = -16 * 2 * MaxSoft // further behind than any path can make up
)

// Viterbi decodes short messages in a rate-1/2 convolutional code of constraint
// length 9 that starts and ends in state 0. It keeps every path metric and no
// decisions, so it can name the runners-up as well as the best path.
type Viterbi struct {
	signs   [viterbiStates]int16
	metrics [MaxSteps + 1][viterbiStates]int16
	soft    []int16
}

// NewViterbi returns a decoder for two polynomials, over a register that takes
// each new bit at its low end. Both must have bits 0 and 8 set.
func NewViterbi(polynomials [2]uint) *Viterbi {
	v := &Viterbi{}
	for i := range v.signs {
		polynomial, state := polynomials[i/(viterbiStates/2)], uint(i%(viterbiStates/2))
		v.signs[i] = int16(2*(bits.OnesCount(state<<1&polynomial)&1) - 1)
	}
	for state := 1; state < viterbiStates; state++ {
		v.metrics[0][state] = unreachable
	}
	return v
}

// Path is a message, first bit highest, and how it fits the soft symbols.
type Path struct {
	Bits uint64
	// Metric is the sum of each soft symbol times the ±1 that the message sends.
	Metric int
}

// Run takes soft symbols, which are positive for a 1, and returns the best
// path's metric. It keeps soft until the next call.
func (v *Viterbi) Run(soft []int16) (metric int) {
	v.soft = soft
	trellis(v.metrics[:], soft, v.signs[:])
	return int(v.metrics[len(soft)/2][0])
}

// Best returns the best path of the last run.
func (v *Viterbi) Best() Path {
	steps := len(v.soft) / 2
	return Path{v.trace(steps, 0), int(v.metrics[steps][0])}
}

// RunnersUp appends the paths that leave best once and come within slack of its
// metric. The second best of all paths is one of them, if it is that near.
func (v *Viterbi) RunnersUp(paths []Path, best Path, slack int) []Path {
	steps := len(v.soft) / 2
	for step := steps; step > 8; step-- {
		later := steps - step
		state := uint8(best.Bits >> later)
		if signed := v.lead(step, state); int(max(signed, -signed)) <= slack {
			other := v.detour(best.Bits, step-1, state>>1|^uint8(signed>>8)&0x80)
			paths = append(paths, Path{other, best.Metric - int(max(signed, -signed))})
		}
	}
	return paths
}

// trace returns the bits of the best path that is in state after so many steps.
func (v *Viterbi) trace(steps int, state uint8) (message uint64) {
	for step := steps; step > 0; step-- {
		message |= uint64(state&1) << (uint(steps-step) % 64)
		state = state>>1 | uint8(v.lead(step, state)>>8)&0x80 // by its sign, since a branch would be a coin toss
	}
	return message
}

// detour returns the best path's message, but by way of another state after so many
// steps. It traces back only until it meets the best path again.
func (v *Viterbi) detour(best uint64, step int, state uint8) (message uint64) {
	message = best
	for later := uint(len(v.soft)/2-step) % 64; step > 0 && state != uint8(best>>later); step, later = step-1, (later+1)%64 {
		message = message&^(1<<later) | uint64(state&1)<<later
		state = state>>1 | uint8(v.lead(step, state)>>8)&0x80
	}
	return message
}

// lead returns by how much the path into state from the lower half of the states
// beats that from the upper half.
func (v *Viterbi) lead(step int, state uint8) int16 {
	j, before := state>>1, &v.metrics[step-1]
	return before[j] - before[j|0x80] + (v.soft[2*step-2]*v.signs[j]+v.soft[2*step-1]*v.signs[j|0x80])*int16(int8(2-4*(state&1)))
}
