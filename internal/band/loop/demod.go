package loop

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// softPerNat is the scale of a soft symbol, which is a log likelihood ratio.
	softPerNat = 8
	// metricPerNat follows, since a wrong symbol costs a metric twice its value.
	metricPerNat = 2 * softPerNat
	maxSoft      = 8 * softPerNat

	chunkSymbols = chunk / 2
	// smearLeft is the share of a symbol's power that acts as noise, when the coil is not the one guessed.
	smearLeft = 0.08
)

// demodulator turns a candidate's samples into soft symbols.
type demodulator struct {
	carrier *carrier
	bank    *equaliserBank
	budget  *workBudget

	// What is being read, and how.
	params      *protocolParams
	segment     dsp.IQ
	sampleNoise float32
	coil, level int
	timing      symbolTiming

	full       dsp.IQ // the equaliser's output, twice a symbol
	heard      dsp.IQ // and once a symbol, edges included, turned onto the real axis
	between    dsp.IQ // and midway between those
	turnedDown [maxSymbols/chunkSymbols + 1]bool
	soft       [maxMessage]int16
	softened   bool // soft is that of heard
	sent       [maxSymbols]float32

	turnsPerSymbol float64
	tone           dsp.IQ    // undoes those turns
	rotation       complex64 // and this the phase that is left
	amplitude      float32   // of a symbol in heard
	variance       float32   // of its real part
	power          float32   // of heard, over the frame
	noise          float32   // the part of that which the noise floor explains
}

func newDemodulator(budget *workBudget) *demodulator {
	return &demodulator{
		carrier: newCarrier(), bank: equalisers(), budget: budget,
		full: dsp.MakeIQ(2*maxSymbols + 1), heard: dsp.MakeIQ(maxSymbols), between: dsp.MakeIQ(maxSymbols), tone: dsp.MakeIQ(maxSymbols),
	}
}

// start demodulates a candidate as if it came from the usual transponder. noise is
// the power of the samples' noise.
func (d *demodulator) start(segment dsp.IQ, c candidate, noise float32) {
	d.params, d.segment, d.sampleNoise = c.params, segment, noise
	d.coil, d.level, d.timing = 0, 0, symbolTiming{late: c.fraction}
	if c.strong {
		d.level = 1
	}
	d.demodulate(!c.params.hasCrystal())
}

// symbolCount counts the frame's symbols and its edges'.
func (d *demodulator) symbolCount() int { return d.params.frameLen() + 2*edgeLen }

// frame returns the part of heard from the preamble to the message's end.
func (d *demodulator) frame() dsp.IQ { return d.heard.Slice(edgeLen, edgeLen+d.params.frameLen()) }

// symbols returns what the accepted frame sent, edges included, with 0 for silence.
func (d *demodulator) symbols() []float32 { return d.sent[:d.symbolCount()] }

// demodulate fills heard, and turns it so that a 1 lies on the positive real axis.
// Unless the carrier is sought, it is taken to be exact while the symbols allow that.
func (d *demodulator) demodulate(seekCarrier bool) {
	d.budget.spend(demodulationWork)
	d.equalise()
	frame, heard := d.frame(), d.heard.Slice(0, d.symbolCount())
	d.turnsPerSymbol, d.softened = 0, false
	if seekCarrier || !d.findAxis(frame) {
		d.budget.spend(carrierWork)
		if d.turnsPerSymbol = d.carrier.offset(frame, d.params.usualOffsetHz); d.turnsPerSymbol != 0 {
			dsp.Tone(d.tone.Slice(0, heard.Len()), -d.turnsPerSymbol)
			dsp.Mix(heard, heard, d.tone, 1)
		}
		d.findAxis(frame)
	}
	dsp.Scale(heard, heard, d.rotation)
}

// stepAt returns how late the chunk that begins with heard's symbol k is taken, in
// steps of the equalisers.
func (d *demodulator) stepAt(k int) int {
	const most = (segmentMargin - 1) * timingSteps
	late := d.timing.at(float32(k-edgeLen) + (chunkSymbols-1)/2.0)
	return min(max(int(late*timingSteps+(most+0.5)), 0), 2*most) - most
}

// equalise fills full and heard. It turns down any chunk that is much louder than
// the rest, for there another frame or a spark lies on top.
func (d *demodulator) equalise() {
	const tolerated = 2
	count := d.symbolCount()
	full, equalisers := d.full.Slice(0, 2*count), &d.bank[d.coil][d.level]
	for lo, hi := 0, count; lo < count; lo = hi {
		step := d.stepAt(lo)
		if d.timing.stretch != 0 {
			hi = lo + chunkSymbols
			for hi < count && d.stepAt(hi) == step {
				hi += chunkSymbols
			}
			hi = min(hi, count)
		}
		e, samples := equaliserAt(equalisers, step)
		first := segmentMargin + trimmed + 2*lo + samples
		dsp.FilterIQ(full.Slice(2*lo, 2*hi), d.segment.Slice(first, d.segment.Len()), e.taps[:], 1)
		d.noise = d.sampleNoise * e.noiseGain
	}

	var all [len(d.turnedDown)]float32
	energy := all[:count/chunkSymbols]
	dsp.Energies(energy, full)
	// The harmonic mean hardly notices the loud chunks.
	var inverse float32
	least := chunk * d.noise / 2
	for _, e := range energy[1 : len(energy)-1] {
		if e < least {
			e = least
		}
		inverse += 1 / e
	}
	limit := tolerated * float32(len(energy)-2) / inverse
	for n, e := range energy {
		if d.turnedDown[n] = e > limit; e > limit {
			loud := full.Slice(n*chunk, (n+1)*chunk)
			dsp.Scale(loud, loud, complex(limit/e, 0))
		}
	}
	dsp.Evens(d.heard.I[:count], full.I)
	dsp.Evens(d.heard.Q[:count], full.Q)
}

// findAxis measures the principal axis of the symbols' scatter, along which they lie.
// It reports whether noise explains what lies across it. If not, the carrier may be turning.
func (d *demodulator) findAxis(frame dsp.IQ) bool {
	ii, qq, iq := dsp.Dot(frame.I, frame.I), dsp.Dot(frame.Q, frame.Q), dsp.Dot(frame.I, frame.Q)
	spread := float32(math.Sqrt(float64(ii-qq)*float64(ii-qq)+4*float64(iq)*float64(iq))) + leastNoise
	cos, sin := sqrt(max(0, 1+(ii-qq)/spread)/2), sqrt(max(0, 1-(ii-qq)/spread)/2)
	if iq < 0 {
		sin = -sin
	}
	if preamble := d.params.preamble[:]; cos*dsp.Dot(preamble, frame.I)+sin*dsp.Dot(preamble, frame.Q) < 0 {
		cos, sin = -cos, -sin
	}
	d.rotation = complex(cos, -sin)

	// The imaginary part holds only noise, and the real part as much again.
	along, across := (ii+qq+spread)/float32(2*frame.Len()), max(0, ii+qq-spread)/float32(2*frame.Len())
	signal := max(along-across, 0.35*along, leastNoise)
	d.power, d.amplitude, d.variance = along+across, sqrt(signal), across+smearLeft*signal
	return across < acrossLevel*d.noise/2+smearLeft*signal
}

// softScale converts from heard to soft.
func (d *demodulator) softScale() float32 { return softPerNat * 2 * d.amplitude / d.variance }

// softSymbols returns the message's symbols.
func (d *demodulator) softSymbols() []int16 {
	soft := d.soft[:d.params.messageLen]
	if !d.softened {
		scale := d.softScale()
		for k, v := range d.frame().I[preambleLen:][:len(soft)] {
			// Adding the bound first makes the conversion round to nearest.
			soft[k] = int16(min(max(int32(v*scale+(maxSoft+0.5)), 0), 2*maxSoft) - maxSoft)
		}
		d.softened = true
	}
	return soft
}

// worthUndoing returns the carrier's offset, in turns a sample, and the stretch. Each
// is 0 if ignoring it would leave under 1 % of the accepted frame behind, and that
// well under the noise.
func (d *demodulator) worthUndoing() (turnsPerSample, stretch float64) {
	matters := func(turnsPerSymbol float64) bool {
		swing := 2 * math.Pi * turnsPerSymbol * float64(d.params.frameLen())
		left := float32(swing * swing / 12)
		return left > 0.01 || left*d.power > d.noise/4
	}
	if matters(d.turnsPerSymbol) {
		turnsPerSample = d.turnsPerSymbol / 2
	}
	const rmsFrequency = 0.25 // of a filtered frame, in turns a symbol
	if matters(rmsFrequency * float64(d.timing.stretch)) {
		stretch = float64(d.timing.stretch)
	}
	return turnsPerSample, stretch
}

// offsetHz returns the carrier's offset.
func (d *demodulator) offsetHz() float64 {
	return d.turnsPerSymbol * symbolRate / float64(1+d.timing.stretch)
}

// refine uses the accepted symbols to find what is left of the carrier's offset,
// and reads the lead-in and the tail, so that they can be cancelled too.
func (d *demodulator) refine() {
	frame, sent, half := d.frame(), d.sent[edgeLen:], d.params.frameLen()/2
	phase := func(lo int) complex128 {
		return complex(float64(dsp.Dot(frame.I[lo:][:half], sent[lo:])), float64(dsp.Dot(frame.Q[lo:][:half], sent[lo:])))
	}
	d.turnsPerSymbol += cmplx.Phase(phase(half)*cmplx.Conj(phase(0))) / (2 * math.Pi * float64(half))

	for _, edge := range [...]struct{ first, step int }{{edgeLen - 1, -1}, {edgeLen + frame.Len(), 1}} {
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
