package loop

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

// A code's best message is only a guess: a CRC of 8 bits passes one bad frame
// in 256, and RC3 has none. So the message must also explain the symbols better
// than noise, a spur or some other BPSK would, and explain all parts of the frame.
// The figures here are log likelihood ratios, in nats.
const (
	// leastMargin is a new message's least lead over the next valid one.
	leastMargin = 4
	// recentBonus is the head start of a message that was heard a moment ago.
	recentBonus = 10
	// recentChoices stands in for the choices of such a message.
	recentChoices = 6
	// sureCost is the most that the symbols may speak against a recent message for
	// it to be taken without decoding. Any other differs from it in too many.
	sureCost = 6
	// A message that explains plainShare of the power needs no closer look. One
	// that is wrong in 8 symbols of 80 would explain 0.64, even with no noise.
	plainShare = 0.78
)

// verdict is the outcome of one try at a candidate.
type verdict int

const (
	rejected      verdict = iota
	worthRetrying         // another guess at the coil or the carrier may help
	accepted
)

// read decodes the frame in segment, whose noise has the given power. If it accepts
// a message, sent holds the frame's symbols.
func (d *demodulator) read(segment dsp.IQ, c candidate, noise float32, now float64) (message, bool) {
	if d.start(segment, c, noise); !d.beginsWithPreamble() {
		return message{}, false
	}
	copy(d.sent[edgeLen:], d.params.preamble[:])
	known := d.closestRecent(now)
	if known != nil && known.stretch != 0 {
		d.retime(symbolTiming{d.timing.late, known.stretch})
	}
	match := d.match(known, now)
	if !match.sure {
		if known == nil && d.blindFit() < d.params.leastFit || !d.budget.allowsDecoding(c.strong) {
			return message{}, false
		}
		if d.retime(d.measureTiming(1)) {
			match = d.match(d.closestRecent(now), now)
		}
	}
	m, v := d.judge(match, now)
	if v == worthRetrying {
		// A near miss gets a second try, for a sharply tuned coil and a carrier that is off after all.
		d.coil++
		d.demodulate(true)
		m, v = d.judge(d.match(d.closestRecent(now), now), now)
	}
	if v == accepted {
		d.refine()
	}
	return m, v == accepted
}

// match is how well a recent message fits a frame. known is nil if none does.
type match struct {
	known *recentMessage
	fit
	// sure says that it can be taken without decoding, and with what evidence.
	sure     bool
	evidence float64
}

// closestRecent returns the recent message that fits best, and puts it in sent, if it
// stands clear of the noise.
func (d *demodulator) closestRecent(now float64) *recentMessage {
	heard := d.frame().I[preambleLen:]
	d.budget.spend(recentWork * d.params.recent.count)
	known := d.params.recent.closest(heard, d.plainSum(), now)
	if known == nil {
		return nil
	}
	if copy(d.messageSymbols(), known.symbols[:]); d.overNoise() <= recentChoices+leastSurplus {
		return nil
	}
	return known
}

// plainSum returns the correlation with which a message explains plainShare of the real part's power.
func (d *demodulator) plainSum() float32 {
	heard := d.frame().I[preambleLen:]
	return sqrt(plainShare * dsp.Dot(heard, heard) * float32(len(heard)))
}

// match weighs the recent message that is in sent.
func (d *demodulator) match(known *recentMessage, now float64) match {
	switch {
	case known == nil:
		return match{}
	case known.proven() && !known.hasNeighbours && dsp.Dot(d.messageSymbols(), d.frame().I[preambleLen:]) > d.plainSum():
		return match{known: known, sure: true, evidence: MaxEvidence}
	}
	f := d.fit()
	if f.surplus <= recentChoices+leastSurplus || !known.proven() && !(known.agreesWith(d.softSymbols(), now) && d.explainsEveryPart()) {
		return match{}
	}
	cost := float64(f.cost) / softPerNat
	fitsWell := cost <= sureCost || known.proven() && f.surplus > 2*recentChoices+leastSurplus
	return match{
		known: known, fit: f, evidence: min(f.surplus-d.params.choices, MaxEvidence-cost),
		sure: fitsWell && !known.hasNeighbours, // a neighbour's frame would fit well too
	}
}

// judge chooses between a recent message, a new one and none.
func (d *demodulator) judge(recent match, now float64) (message, verdict) {
	if recent.sure {
		return d.heardAgain(recent.known, recent.evidence, now), accepted
	}
	if !d.beginsWithPreamble() {
		return message{}, rejected
	}
	m := d.decode()
	switch known := recent.known; {
	case known == nil:
	case known.hasNeighbours && !known.proven() && (m.payload != known.payload || m.margin <= leastMargin):
		// It may be a wrong reading of its neighbour, and a head start would give it that car's faint frames.
	case m.valid && m.payload == known.payload:
		return d.heardAgain(known, min(recent.surplus-d.params.choices, m.margin), now), accepted
	case m.valid && d.params.recent.find(m.payload) != nil: // it has the same head start
	case recent.metric > m.metric-recentBonus*metricPerNat:
		return d.heardAgain(known, 0, now), accepted
	}
	if !m.valid {
		return m, d.verdictOnFailure(m)
	}

	// Even a wrong message is right in most symbols, and so shows the true timing.
	d.params.code.encodeSymbols(d.messageSymbols(), m.payload)
	timing := d.measureTiming(d.params.blocks())
	if d.retime(timing) {
		m = d.decode()
		d.params.code.encodeSymbols(d.messageSymbols(), m.payload)
	}
	if !d.acceptNew(&m, timing.stretch, now) {
		return m, d.verdictOnFailure(m)
	}
	d.timing = timing
	return m, accepted
}

func (d *demodulator) decode() message {
	m := d.params.code.decode(d.softSymbols(), d.leastMetric())
	d.budget.spendOnDecoding(m.work)
	return m
}

// acceptNew reports whether the frame alone shows m, which is in sent, and fills in its evidence.
func (d *demodulator) acceptNew(m *message, stretch float32, now float64) bool {
	if !m.valid || m.margin <= leastMargin {
		return false
	}
	surplus := d.fit().surplus - d.params.choices
	if surplus > leastSurplus {
		surplus = min(surplus, d.overLeadIn()-d.params.choices)
	}
	if surplus <= leastSurplus || !d.explainsEveryPart() {
		return false
	}
	if m.evidence = min(surplus, m.margin); !m.repeats {
		return true
	}
	first := d.params.recent.find(m.payload) == nil
	if first {
		d.budget.spend(trackWork)
	}
	known := d.params.recent.note(m.payload, d.messageSymbols(), now)
	known.stretch, known.stretchSNR = stretch, d.snr()
	known.hasNeighbours = m.hasNeighbours
	return known.proven() || known.agreesWith(d.softSymbols(), now) || first
}

// heardAgain accepts a recent message. As its car comes nearer, the stretch of its
// symbols is measured again, each time that the signal has doubled.
func (d *demodulator) heardAgain(known *recentMessage, evidence, now float64) message {
	if snr := d.snr(); snr > 2*known.stretchSNR {
		known.stretch, known.stretchSNR = d.measureTiming(d.params.blocks()).stretch, snr
	}
	if !known.repeated {
		known.repeated = true
		d.budget.spend(passingWork)
	}
	d.timing.stretch = known.stretch
	known.heard, known.evidence = now, known.evidence+max(evidence, 0)
	return message{payload: known.payload, evidence: evidence}
}

// snr is that of a symbol's real part. The coil's smear keeps it under 1/smearLeft.
func (d *demodulator) snr() float32 { return d.amplitude * d.amplitude / d.variance }

// messageSymbols returns the message's part of sent.
func (d *demodulator) messageSymbols() []float32 {
	return d.sent[edgeLen+preambleLen:][:d.params.messageLen]
}

// These trade second tries against the frames that they would have saved.
const retryFit, retrySlack = 1.15, 1

// verdictOnFailure tells from the best fit that the code found whether to try again.
// That pays only if few symbols are against it, as they would be against the truth.
func (d *demodulator) verdictOnFailure(m message) verdict {
	if d.coil == len(coilQs)-1 || d.blindFit() < retryFit {
		return rejected
	}
	var total int
	var expected float32
	for _, s := range d.softSymbols() {
		size := max(s, -s)
		total, expected = total+int(size), expected+likelyCost[uint8(size)]
	}
	if cost := (total - m.metric) / 2; float32(cost) > expected+retrySlack*softPerNat {
		return rejected
	}
	return worthRetrying
}
