package loop

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/dsp"
)

const (
	// softPerNat is the scale of a soft symbol, which is a log likelihood ratio.
	softPerNat = 8
	// metricPerNat follows, since a wrong symbol costs a metric twice its value.
	metricPerNat = 2 * softPerNat
	maxSoft      = 8 * softPerNat
)

// demodulator reads a candidate's symbols and has its code decode them.
type demodulator struct {
	carrier *carrier
	bank    *equaliserBank
	full    dsp.IQ // the equaliser's output at every sample
	heard   dsp.IQ // and at every symbol, edges included, turned onto the real axis
	tone    dsp.IQ
	soft    [maxMessage]int16
	sent    [maxSymbols]float32

	turnsPerSymbol float64
	amplitude      float32 // of a symbol in heard
	softScale      float32 // from heard to soft
	power          float32 // of heard, over the frame
	noise          float32 // the part of that which the noise floor explains
}

func newDemodulator() *demodulator {
	return &demodulator{
		carrier: newCarrier(), bank: equalisers(),
		full: dsp.MakeIQ(2 * maxSymbols), heard: dsp.MakeIQ(maxSymbols), tone: dsp.MakeIQ(maxSymbols),
	}
}

// tries are the guesses at coil and timing, in turn. A weak preamble gives its
// timing only to an eighth of a symbol, and says next to nothing of the coil.
var tries = [...]struct{ coil, lateSteps int }{{0, 0}, {1, 0}, {0, -2}, {0, 2}}

// read decodes the frame in segment. noise is the power of its samples' noise.
func (d *demodulator) read(segment dsp.IQ, c candidate, noise float32, now float64) (message, bool) {
	level, guesses := 0, tries[:]
	if c.power > 4*noise {
		level, guesses = 1, tries[:2]
	}
	for _, try := range guesses {
		step := int(c.fraction*timingSteps+timingSteps+0.5) + try.lateSteps
		d.equalise(segment, c.air, &d.bank[try.coil][level][min(max(step, 0), 2*timingSteps)], noise)
		d.lock(c.air)
		if d.blindFit(c.air) < leastBlindFit {
			break
		}
		d.soften(c.air)
		m, verdict := d.judge(c.air, now)
		if verdict == accepted {
			d.refine(c.air)
			return m, true
		}
		if verdict == hopeless {
			break
		}
	}
	return message{}, false
}

// frame returns the part of heard from the preamble to the message's end.
func (d *demodulator) frame(a *air) dsp.IQ { return d.heard.Slice(edgeLen, edgeLen+a.frameLen()) }

// symbols returns what the accepted frame sent, edges included, with 0 for silence.
func (d *demodulator) symbols(a *air) []float32 { return d.sent[:a.frameLen()+2*edgeLen] }

// equalise fills heard. It turns down any chunk that is much louder than the
// rest, for there another frame or a spark lies on top.
func (d *demodulator) equalise(segment dsp.IQ, a *air, e *equaliser, noise float32) {
	const perChunk, tolerated = chunk / 2, 1.8
	count := len(d.symbols(a))
	full := d.full.Slice(0, 2*count)
	dsp.Filter(full.I, segment.I, e.taps[:], 1)
	dsp.Filter(full.Q, segment.Q, e.taps[:], 1)
	d.noise = noise * e.noiseGain

	var energy, sorted [maxSymbols / perChunk]float32
	chunks := count / perChunk
	dsp.Energies(energy[:chunks], full)
	inner := sorted[:copy(sorted[:], energy[1:1+a.frameLen()/perChunk])]
	slices.Sort(inner)
	limit := tolerated*inner[len(inner)*2/5] + leastNoise
	for k := 0; k < count; k += perChunk {
		weight := float32(1)
		if e := energy[min(k/perChunk, chunks-1)]; e > limit {
			weight = limit / e
		}
		for n := k; n < min(k+perChunk, count); n++ {
			d.heard.I[n], d.heard.Q[n] = full.I[2*n]*weight, full.Q[2*n]*weight
		}
	}
}

// lock turns heard so that a 1 lies on the positive real axis.
func (d *demodulator) lock(a *air) {
	frame := d.frame(a)
	turns, phase := d.carrier.find(frame, a)
	heard, tone := d.heard.Slice(0, len(d.symbols(a))), d.tone.Slice(0, len(d.symbols(a)))
	dsp.Tone(tone, -turns)
	dsp.Mix(heard, heard, tone, conj(phase*tone.At(edgeLen)))
	if dsp.Dot(a.preamble[:], frame.I) < 0 {
		dsp.Affine(heard.I, heard.I, -1, 0)
		dsp.Affine(heard.Q, heard.Q, -1, 0)
	}
	d.turnsPerSymbol = turns

	// The imaginary part holds only noise, and the real part as much again.
	along, across := dsp.Dot(frame.I, frame.I)/float32(frame.Len()), dsp.Dot(frame.Q, frame.Q)/float32(frame.Len())
	signal := max(along-across, 0.35*along, leastNoise)
	const smearLeft = 0.08 // by a coil that is not the one guessed
	d.power, d.amplitude = along+across, sqrt(signal)
	d.softScale = softPerNat * 2 * d.amplitude / (across + smearLeft*signal)
}

func (d *demodulator) soften(a *air) {
	for k, v := range d.frame(a).I[preambleLen:] {
		// Adding the bound first makes the conversion round to nearest.
		d.soft[k] = int16(min(max(int32(v*d.softScale+(maxSoft+0.5)), 0), 2*maxSoft) - maxSoft)
	}
}

// refine uses the accepted symbols to find what is left of the carrier's offset,
// and reads the lead-in and the tail, so that they can be cancelled too.
func (d *demodulator) refine(a *air) {
	frame, sent, half := d.frame(a), d.sent[edgeLen:], a.frameLen()/2
	phase := func(lo int) complex128 {
		return complex(float64(dsp.Dot(frame.I[lo:][:half], sent[lo:])), float64(dsp.Dot(frame.Q[lo:][:half], sent[lo:])))
	}
	d.turnsPerSymbol += cmplx.Phase(phase(half)*cmplx.Conj(phase(0))) / (2 * math.Pi * float64(half))

	for _, edge := range [...]struct{ first, step int }{{edgeLen - 1, -1}, {edgeLen + a.frameLen(), 1}} {
		on := true
		for n := range edgeLen {
			k := edge.first + n*edge.step
			v := d.heard.I[k]
			on = on && v*v > d.amplitude*d.amplitude/4
			if d.sent[k] = 0; on {
				d.sent[k] = float32(math.Copysign(1, float64(v)))
			}
		}
	}
}
