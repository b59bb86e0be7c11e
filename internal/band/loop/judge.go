package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// A code's best message is only a guess: a CRC of 8 bits passes one bad frame
// in 256, and RC3 has none. So the message must also explain the symbols better
// than noise, a spur or some other BPSK would. All figures here are log
// likelihood ratios, in nats.
const (
	// overNoiseByChance is what searching a second of noise, 2.5 million starts,
	// gains by luck, on top of what the choice of a message gains.
	overNoiseByChance = 14.7
	// leastSurplus is how far beyond luck a new message must be, on every count.
	leastSurplus = 3.5
	// leastMargin is its least lead over the next valid message.
	leastMargin = 4
	// recentBonus is the head start of a message that was heard a moment ago.
	recentBonus = 10
	// recentChoices stands in for the choices of such a message.
	recentChoices = 6
	// sureCost is the most that the symbols may speak against a recent message for
	// it to be taken without decoding. Any other differs from it in too many.
	sureCost = 6
	// With provenEvidence behind it, a clear fit is enough.
	provenEvidence = 2.5 * MaxEvidence
	// A message that explains plainShare of the power needs no closer look. One
	// that is wrong in 8 symbols of 80 would explain 0.64, even with no noise.
	plainShare = 0.78
)

// verdict is the outcome of one try at a candidate.
type verdict int

const (
	hopeless verdict = iota
	doubtful         // another guess at the coil or the carrier may help
	accepted
)

// beginsWithPreamble reports whether the preamble is about as strong as the frame's
// other symbols.
func (d *demodulator) beginsWithPreamble(a *air) bool {
	return dsp.Dot(a.preamble[:], d.frame(a).I) > 0.55*preambleLen*d.amplitude
}

// blindFit says how much the frame looks like BPSK, before any decoding. It is
// about 0.55 on noise, 1 on a frame at -3 dB, and 1.5 at 0 dB.
func (d *demodulator) blindFit(a *air) float32 {
	frame := d.frame(a)
	preamble := dsp.Dot(a.preamble[:], frame.I)
	return (dsp.Dot(frame.I, frame.I) + preamble*preamble/preambleLen) / (float32(frame.Len()) * d.noise)
}

// judge decodes the symbols. If it accepts a message, sent spells its frame.
func (d *demodulator) judge(a *air, now float64) (message, verdict) {
	if !d.beginsWithPreamble(a) {
		return message{}, hopeless
	}
	copy(d.sent[edgeLen:], a.preamble[:])
	rival, share := d.recall(a, now)
	switch {
	case rival == nil && d.blindFit(a) < a.leastFit:
		return message{}, hopeless
	case rival != nil && rival.evidence > provenEvidence && share > plainShare:
		return rival.again(MaxEvidence, now), accepted
	}
	d.soften(a)

	var recalled fit
	if rival != nil {
		if recalled = d.fit(a); recalled.surplus <= recentChoices+leastSurplus {
			rival = nil
		} else if cost := float64(recalled.cost) / softPerNat; cost <= sureCost || rival.evidence > provenEvidence && recalled.surplus > 2*recentChoices+leastSurplus {
			return rival.again(min(recalled.surplus-a.choices, MaxEvidence-cost), now), accepted
		}
	}

	m := a.code.decode(d.soft[:a.messageLen], d.leastMetric(a))
	switch {
	case rival == nil:
	case m.valid && m.payload == rival.payload:
		return rival.again(min(recalled.surplus-a.choices, m.margin), now), accepted
	case m.valid && a.recent.find(m.payload) != nil: // it has the same head start
	case recalled.metric > m.metric-recentBonus*metricPerNat:
		return rival.again(0, now), accepted
	}
	if m.valid && m.margin > leastMargin {
		a.code.spell(d.spelled(a), m.payload)
		if surplus := d.fit(a).surplus - a.choices; surplus > leastSurplus {
			if m.evidence = min(surplus, m.margin); m.repeats {
				a.recent.note(m.payload, d.spelled(a), now)
			}
			return m, accepted
		}
	}
	return m, d.prospect(a, m)
}

// leastMetric returns the metric under which no new message could beat the noise.
func (d *demodulator) leastMetric(a *air) int {
	sum := sqrt(float32(overNoiseByChance+a.choices+leastSurplus) * float32(a.frameLen()) * d.noise)
	return int(max(0, 0.97*(sum-dsp.Dot(a.preamble[:], d.frame(a).I))*d.softScale))
}

// spelled returns the message's part of sent.
func (d *demodulator) spelled(a *air) []float32 { return d.sent[edgeLen+preambleLen:][:a.messageLen] }

// recall spells and returns the recent message that fits best, if it stands clear
// of the noise, and the share of the real part's power that it explains.
func (d *demodulator) recall(a *air, now float64) (rival *recentMessage, share float32) {
	heard := d.frame(a).I[preambleLen:]
	full := dsp.Dot(heard, heard) * float32(len(heard))
	rival, sum := a.recent.closest(heard, sqrt(plainShare*full), now)
	if rival == nil {
		return nil, 0
	}
	if copy(d.spelled(a), rival.symbols[:]); d.overNoise(a) <= recentChoices+leastSurplus {
		return nil, 0
	}
	return rival, sum * sum / full
}

// prospect tells from the best fit that the code found whether to try again.
// That pays only if few symbols are against it, as they would be against the truth.
func (d *demodulator) prospect(a *air, m message) verdict {
	if d.blindFit(a) < retryFit {
		return hopeless
	}
	var total int
	var expected float32
	for _, s := range d.soft[:a.messageLen] {
		size := max(s, -s)
		total, expected = total+int(size), expected+likelyCost[uint8(size)]
	}
	if cost := (total - m.metric) / 2; float32(cost) > expected+retrySlack*softPerNat {
		return hopeless
	}
	return doubtful
}

// These trade second tries against the frames that they would have saved.
const retryFit, retrySlack = 1.15, 1

// likelyCost is what a soft symbol of each size costs the true message, on average.
var likelyCost = func() (table [256]float32) {
	for size := range table {
		table[size] = float32(float64(size) / (1 + math.Exp(float64(size)/softPerNat)))
	}
	return table
}()

// fit is how well a frame explains what was heard.
type fit struct {
	// surplus is the least of its leads: over noise, less what luck gives, over
	// other BPSK, and over spurs.
	surplus float64
	// metric sums the soft symbols times its ±1, and cost those that speak against it.
	metric, cost int
}

// overNoise returns the lead of the frame in sent over noise, less what luck gives.
func (d *demodulator) overNoise(a *air) float64 {
	frame := d.frame(a)
	sum, n := dsp.Dot(frame.I, d.sent[edgeLen:]), float32(frame.Len())
	// The noise is the floor's, unless what the frame leaves unexplained is clearly more.
	noise := max(d.noise, 0.85*(d.power-sum*sum/(n*n)))
	return float64(max(sum, 0)*sum/(n*noise)) - overNoiseByChance
}

// fit weighs the frame in sent.
func (d *demodulator) fit(a *air) (f fit) {
	// Spurs that beat with each other look like BPSK whose sign seldom changes.
	const steady = 10
	var overBPSK float32
	var spurs int // the metric of the best such signal
	for lo := 0; lo < a.messageLen; lo += steady {
		var sum int
		soft := d.soft[lo:][:steady]
		for k, symbol := range d.spelled(a)[lo:][:steady] {
			favour := int(soft[k]) * int(symbol)
			overBPSK += symbolGain[uint8(maxSoft+favour)]
			f.metric, f.cost, sum = f.metric+favour, f.cost-min(favour, 0), sum+int(soft[k])
		}
		spurs += max(sum, -sum)
	}
	f.surplus = min(d.overNoise(a), float64(overBPSK), float64(f.metric-spurs)/metricPerNat)
	return f
}

// symbolGain is the log of twice the chance that a symbol was sent, given a soft
// value in its favour. No symbol is ever quite ruled out, for the sake of sparks
// and overlaps.
var symbolGain = func() (table [256]float32) {
	const outliers = 0.015
	for i := range table {
		chance := 1 / (1 + math.Exp(float64(maxSoft-i)/softPerNat))
		table[i] = float32(math.Log(2 * (outliers + (1-2*outliers)*chance)))
	}
	return table
}()
