package loop

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// symbolTiming says where a frame's symbols peak, against places two samples apart
// that begin at its candidate's.
type symbolTiming struct {
	// late is in samples, at the middle of the preamble.
	late float32
	// stretch is the share by which the symbols are too long.
	stretch float32
}

const preambleMiddle = (preambleLen - 1) / 2.0

// at returns how many samples late symbol k is, counted from the preamble's first.
func (t symbolTiming) at(k float32) float32 { return t.late + 2*t.stretch*(k-preambleMiddle) }

const (
	// Timing is measured in blocks as long as the preamble. Within one, the greatest
	// stretch moves the symbols by a tenth each way.
	blockLen  = preambleLen
	maxBlocks = (preambleLen + maxMessage) / blockLen
	// A stretch is sought in steps that leave -33 dB of a cancelled frame, up to 1.2 %.
	stretchStep, stretchSteps = 0.001, 12
	// slowCloneStretch is that of openAST, whose eight symbols take 129 clocks and not 128.
	slowCloneStretch = 1.0 / 128
	// These costs, in nats, are what such a stretch must gain to be believed.
	slowCloneCost, otherStretchCost = 2, 6
	// leastDrift over a frame, in symbols, leaves -40 dB of it when it is ignored.
	leastDrift = 0.025
)

// timingClues holds what each block says of its timing. If its symbols are τ of a
// symbol late, their log likelihood is the real part of clue·exp(-2πi·τ).
type timingClues [maxBlocks]complex128

// best returns the likeliest timing of a frame whose carrier is off by the given turns a symbol.
func (c *timingClues) best(turnsPerSymbol float64, p *protocolParams) symbolTiming {
	var most, stretch float64
	var best complex128
	try := func(s, cost float64) {
		// Horner's rule turns each block back to the preamble's timing.
		var sum complex128
		back := complex128(dsp.Phasor(-s * blockLen))
		for b := p.blocks() - 1; b >= 0; b-- {
			sum = sum*back + c[b]
		}
		if score := math.Sqrt(norm(sum)) - cost; score > most {
			most, stretch, best = score, s, sum
		}
	}
	try(0, 0)
	// One oscillator usually makes both the carrier and the symbols.
	if together := -turnsPerSymbol * symbolRate / carrierHz; math.Abs(together)*float64(p.frameLen()) > leastDrift {
		try(together, 0)
	}
	var ceiling float64 // no timing scores more
	for _, clue := range c[:p.blocks()] {
		ceiling += math.Sqrt(norm(clue))
	}
	if p.hasSlowClones && ceiling-slowCloneCost > most {
		try(slowCloneStretch, slowCloneCost)
	}
	for step := -stretchSteps; step <= stretchSteps && ceiling-otherStretchCost > most; step++ {
		try(float64(step)*stretchStep, otherStretchCost)
	}
	return symbolTiming{late: float32(cmplx.Phase(best) / math.Pi), stretch: float32(stretch)}
}

// measureTiming returns the timing that fits heard best. It takes the first blocks
// to be those in sent, and knows nothing of the rest.
func (d *demodulator) measureTiming(knownBlocks int) symbolTiming {
	d.budget.spend(timingWork)
	// Midway between two unlike symbols the signal is 0, if they were taken on time.
	between := d.between.Slice(0, d.symbolCount())
	dsp.Evens(between.I, d.full.I[1:])
	dsp.Evens(between.Q, d.full.Q[1:])
	if d.turnsPerSymbol != 0 {
		dsp.Mix(between, between, d.tone, d.rotation*dsp.Phasor(-d.turnsPerSymbol/2))
	} else {
		dsp.Scale(between, between, d.rotation)
	}

	var clues timingClues
	for b := range d.params.blocks() {
		first := edgeLen + b*blockLen
		var clue complex64
		if b < knownBlocks {
			clue = d.knownClue(d.sent[first:][:blockLen], between.I[first:][:blockLen-1])
		} else {
			clue = d.blindClue((*[blockLen + 1]float32)(d.heard.I[first:]), (*[blockLen]float32)(between.I[first:]))
		}
		// The clue is about the places where the symbols were taken, and those were rounded.
		steps := d.stepAt(first) + d.stepAt(first+blockLen/2)
		clues[b] = complex128(clue) * halfStepTurns[steps&(len(halfStepTurns)-1)]
	}
	return clues.best(d.turnsPerSymbol, d.params)
}

// halfStepTurns divides a symbol into halves of the equalisers' steps.
var halfStepTurns = func() (turns [4 * timingSteps]complex128) {
	for i := range turns {
		turns[i] = complex128(dsp.Phasor(float64(i) / float64(len(turns))))
	}
	return turns
}()

// pulseSlope is the slope of a real change of sign, against that of a sine at half the symbol rate.
const pulseSlope = 0.9

// knownClue works from the changes of sign in sent. Around each, the signal is near A·cos(π(t-τ)).
func (d *demodulator) knownClue(sent, between []float32) complex64 {
	var changes, miss float32
	for k, v := range between {
		change := sent[k] - sent[k+1]
		changes, miss = changes+change*change/4, miss+change*v/2
	}
	cos, sin := changes*d.amplitude, miss/pulseSlope
	sureness := pulseSlope * changes * d.amplitude * d.amplitude / (4 * d.variance) / (cos*cos + sin*sin + leastNoise*leastNoise)
	return complex((cos*cos-sin*sin)*sureness, 2*cos*sin*sureness)
}

// blindClue works from the power of the real part, which peaks once a symbol (Lee, 2002).
func (d *demodulator) blindClue(on *[blockLen + 1]float32, between *[blockLen]float32) complex64 {
	var cos, sin float32
	for k, v := range between {
		cos, sin = cos+on[k]*on[k]-v*v, sin+v*(on[k]-on[k+1])
	}
	signal := d.amplitude * d.amplitude
	sureness := signal / d.variance / (4 * (d.variance + signal))
	return complex(cos*sureness, sin*sureness/pulseSlope)
}

// retime takes the symbols again, and reports true, if t moves them by a step or more.
func (d *demodulator) retime(t symbolTiming) bool {
	last := float32(d.params.frameLen())
	if moved := max(abs(t.at(0)-d.timing.at(0)), abs(t.at(last)-d.timing.at(last))); moved < 1.0/timingSteps {
		return false
	}
	d.timing = t
	d.demodulate(d.turnsPerSymbol != 0)
	return true
}

func abs(x float32) float32 { return max(x, -x) }
