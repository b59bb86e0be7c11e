package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/dsp"
)

// A code's best message is only a guess: a CRC of 8 bits passes one bad frame
// in 256, and RC3 has none. So the message must also explain the symbols better
// than noise would, and better than some other BPSK would. All figures here are
// log likelihood ratios, in nats.
const (
	// overNoiseByChance is what searching a second of noise, 2.5 million starts,
	// gains by luck, on top of what the choice of a message gains.
	overNoiseByChance = 14.7
	// leastSurplus is how far beyond luck a new message must be, on both counts.
	leastSurplus = 3.5
	// leastMargin is its least lead over the next valid message.
	leastMargin = 3
	// recentBonus is the head start of a message that was heard a moment ago.
	recentBonus = 10
	// recentChoices stands in for the choices of such a message.
	recentChoices = 6
	// leastBlindFit spares the codes most of the candidates that noise makes.
	leastBlindFit = 0.78
)

// verdict is the outcome of one try at a candidate.
type verdict int

const (
	hopeless verdict = iota
	doubtful         // another guess at the timing or the coil may help
	accepted
)

// blindFit says how much the frame looks like BPSK that begins with the
// preamble, before any decoding. Noise gives about 0.5, and a frame at -3 dB 1.
func (d *demodulator) blindFit(a *air) float32 {
	frame := d.frame(a)
	along, preamble := dsp.Dot(frame.I, frame.I), dsp.Dot(a.preamble[:], frame.I)
	if preamble < 0.4*preambleLen*d.amplitude {
		return 0
	}
	return (along + preamble*preamble/preambleLen) / (float32(frame.Len()) * d.noise)
}

// judge decodes the soft symbols. If it accepts a message, sent spells its frame.
func (d *demodulator) judge(a *air, now float64) (message, verdict) {
	soft, spelled := d.soft[:a.messageLen], d.sent[edgeLen+preambleLen:][:a.messageLen]
	copy(d.sent[edgeLen:], a.preamble[:])
	m := a.code.decode(soft)

	known := a.recent.find(m.payload)
	if !m.valid || known == nil {
		if rival := a.recent.closest(d.frame(a).I[preambleLen:], now); rival != nil {
			copy(spelled, rival.symbols[:])
			if metric(soft, spelled) > m.metric-recentBonus*metricPerNat && d.surplus(a, recentChoices) > leastSurplus {
				rival.heard = now
				return message{payload: rival.payload}, accepted
			}
		}
	}
	if !m.valid {
		return m, d.prospect(a, m)
	}

	if known != nil {
		copy(spelled, known.symbols[:])
	} else {
		a.code.spell(spelled, m.payload)
	}
	surplus := d.surplus(a, m.choices)
	switch {
	case surplus > leastSurplus && m.margin > leastMargin:
		m.evidence = min(surplus, m.margin)
	case known == nil || surplus+m.choices-recentChoices <= leastSurplus:
		return m, d.prospect(a, m)
	}
	if m.repeats {
		a.recent.note(m.payload, spelled, now)
	}
	return m, accepted
}

// prospect tells from the best fit that the code found whether to try again.
func (d *demodulator) prospect(a *air, m message) verdict {
	sum := float32(m.metric)/d.softScale + dsp.Dot(a.preamble[:], d.frame(a).I)
	if sum*sum/(float32(a.frameLen())*d.noise) < 34 {
		return hopeless
	}
	return doubtful
}

// surplus returns by how much the frame in sent beats what luck gives, with so
// many choices, on noise or on other BPSK, whichever is the closer call.
func (d *demodulator) surplus(a *air, choices float64) float64 {
	frame, sent := d.frame(a), d.sent[edgeLen:]
	sum, n := dsp.Dot(frame.I, sent), float32(frame.Len())
	// The noise is the floor's, unless what the frame leaves unexplained is clearly more.
	noise := max(d.noise, 0.85*(d.power-sum*sum/(n*n)))
	overNoise := float64(max(sum, 0)*sum/(n*noise)) - overNoiseByChance

	var overBPSK float32
	for k, s := range d.soft[:a.messageLen] {
		overBPSK += symbolGain[maxSoft+int(s)*int(sent[preambleLen+k])]
	}
	return min(overNoise, float64(overBPSK)) - choices
}

// symbolGain is the log of twice the chance that a symbol was sent, given a soft
// value in its favour. No symbol is ever quite ruled out, for the sake of sparks
// and overlaps.
var symbolGain = func() (table [2*maxSoft + 1]float32) {
	const outliers = 0.015
	for i := range table {
		chance := 1 / (1 + math.Exp(float64(maxSoft-i)/softPerNat))
		table[i] = float32(math.Log(2 * (outliers + (1-2*outliers)*chance)))
	}
	return table
}()

func metric(soft []int16, symbols []float32) (sum int) {
	for k, s := range soft {
		sum += int(s) * int(symbols[k])
	}
	return sum
}
