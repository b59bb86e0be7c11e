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

// read decodes the frame in segment. noise is the power of its samples' noise.
func (d *demodulator) read(segment dsp.IQ, c candidate, noise float32, now float64) (message, bool) {
	level, step := 0, min(max(int((c.fraction+1)*timingSteps+0.5), 0), 2*timingSteps)
	if c.strong {
		level = 1
	}
	// The first try is for the usual transponder. A near miss gets a second, for a
	// sharply tuned coil and a carrier that is off after all.
	for coil := range coilQs {
		d.equalise(segment, c.air, &d.bank[coil][level][step], noise)
		d.lock(c.air, coil > 0 || !c.air.crystal)
		switch m, verdict := d.judge(c.air, now); verdict {
		case accepted:
			d.refine(c.air)
			return m, true
		case hopeless:
			return message{}, false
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
	const perChunk, tolerated = chunk / 2, 2
	count := len(d.symbols(a))
	full := d.full.Slice(0, 2*count)
	dsp.Filter(full.I, segment.I[trimmed:], e.taps[:], 1)
	dsp.Filter(full.Q, segment.Q[trimmed:], e.taps[:], 1)
	d.noise = noise * e.noiseGain

	heard := d.heard.Slice(0, count)
	dsp.Evens(heard.I, full.I)
	dsp.Evens(heard.Q, full.Q)

	var all [maxSymbols / perChunk]float32
	energy := all[:count/perChunk]
	dsp.Energies(energy, full)
	// The harmonic mean hardly notices the loud chunks.
	var inverse float32
	for _, e := range energy[1 : len(energy)-1] {
		inverse += 1 / max(e, chunk*d.noise/2)
	}
	limit := tolerated * float32(len(energy)-2) / inverse
	for n, e := range energy {
		if e > limit {
			loud := heard.Slice(n*perChunk, (n+1)*perChunk)
			dsp.Scale(loud, loud, complex(limit/e, 0))
		}
	}
}

// lock turns heard so that a 1 lies on the positive real axis.
func (d *demodulator) lock(a *air, anyOffset bool) {
	frame, heard := d.frame(a), d.heard.Slice(0, len(d.symbols(a)))
	if d.turnsPerSymbol = 0; anyOffset {
		d.turnsPerSymbol = d.carrier.offset(frame, a)
	}
	if d.turnsPerSymbol != 0 {
		dsp.Tone(d.tone.Slice(0, heard.Len()), -d.turnsPerSymbol)
		dsp.Mix(heard, heard, d.tone, 1)
	}
	// The symbols lie along the principal axis of their scatter.
	ii, qq, iq := dsp.Dot(frame.I, frame.I), dsp.Dot(frame.Q, frame.Q), dsp.Dot(frame.I, frame.Q)
	spread := float32(math.Sqrt(float64(ii-qq)*float64(ii-qq)+4*float64(iq)*float64(iq))) + leastNoise
	cos, sin := sqrt(max(0, 1+(ii-qq)/spread)/2), sqrt(max(0, 1-(ii-qq)/spread)/2)
	if iq < 0 {
		sin = -sin
	}
	if cos*dsp.Dot(a.preamble[:], frame.I)+sin*dsp.Dot(a.preamble[:], frame.Q) < 0 {
		cos, sin = -cos, -sin
	}
	dsp.Scale(heard, heard, complex(cos, -sin))

	// The imaginary part holds only noise, and the real part as much again.
	along, across := (ii+qq+spread)/float32(2*frame.Len()), max(0, ii+qq-spread)/float32(2*frame.Len())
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

// turnsWorthUndoing returns the carrier's offset, or 0 if ignoring it would leave
// under 1 % of the accepted frame behind, and that well under the noise.
func (d *demodulator) turnsWorthUndoing(a *air) float64 {
	swing := 2 * math.Pi * d.turnsPerSymbol * float64(a.frameLen())
	if left := float32(swing * swing / 12); left < 0.01 && left*d.power < d.noise/4 {
		return 0
	}
	return d.turnsPerSymbol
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
