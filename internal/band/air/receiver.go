// Package air turns a radio's samples into the packets of FLARM, ADS-L and OGN
// trackers. It takes their sync words, lengths and checks as data.
//
// In all three, a bit is two chips of GFSK that take the carrier's phase out by
// nearly half a turn and back again, one way for a 0 and the other for a 1. Seen
// from the right frequency and phase, a burst is therefore two separate signals:
//
//	real part       the same for every bit: a pilot, which is two steady tones at ±50 kHz
//	imaginary part  a pulse whose sign is the bit
//
// The receiver looks for the pair of tones in one short spectrum of the whole
// band every few milliseconds, and does nothing more while the air is quiet. A
// pair gives a burst's frequency, whatever the radio's error. That frequency
// alone is then filtered out, steady carriers and bursts that are already known
// are subtracted, the sync word gives the protocol and the time, the pilot gives
// the phase, and the bits are read with a matched filter and repaired against their check.
package air

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/framing"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const (
	bitRate = 50e3
	pilotHz = 50e3
	// burstBits counts the shortest preamble, the sync word and the longest body.
	burstBits    = leadBits + maxFrameBits
	burstSeconds = burstBits / bitRate
)

// Burst is one packet as it was heard.
type Burst struct {
	Protocol event.Protocol
	// Body is what followed the sync word. It passes its check, and is valid only during the call that delivers it.
	Body []byte
	// T is the start of the shortest preamble, in seconds since the first sample.
	T float64
	// Repaired tells that bits were changed to satisfy the check. Some change always
	// does, so such a packet is only a guess until its contents bear it out.
	Repaired bool
	// RSSIdB is relative to full scale, and SNRdB is Eb/N0.
	RSSIdB, SNRdB float64
	// OffsetHz is how far above ChannelHz the burst seemed to be.
	ChannelHz, OffsetHz float64
	// Swapped tells that the radio's I and Q were the wrong way round.
	Swapped bool
}

// Receiver listens to every channel in a stream of samples.
type Receiver struct {
	signal    sample.Signal
	deliver   func(Burst) bool
	history   *history
	protocols []*decider
	delivered body
	// search looks at the whole band, and beneath at what a strong burst leaves
	// when it is subtracted.
	search, beneath     *search
	tuner               *tuner
	demod               *demodulator
	cleaner             *cleaner
	hop                 int64     // samples from one spectrum to the next
	now                 int64     // the sample in the middle of the next spectrum
	recent              []reading // that later candidates may overlap
	postponed           []candidate
	detected            int64
	normalIQ, swappedIQ int64 // bursts that needed no repair, and speak for each
}

// A candidate that is postponed waits this many hops, in which all that
// overlaps it is seen.
const postponeHops = 2

// normalIQProof is how many bursts, with none against them, show that I and Q are
// the right way round. The channels' images are then no longer searched.
const normalIQProof = 20

// New returns a Receiver for a signal that [Check] accepts. It calls deliver for
// each burst, from within its own methods. A repaired burst that is not believed
// may come again, read better.
func New(signal sample.Signal, framings []framing.Framing, deliver func(Burst) (believed bool)) *Receiver {
	r := &Receiver{
		signal: signal, deliver: deliver, demod: newDemodulator(), cleaner: newCleaner(),
		search:  newSearch(signal.Rate, zones(signal, true)),
		beneath: newSearch(basebandRate, []zone{{-2 * maxSenderHz, 2 * maxSenderHz}}),
		tuner:   newTuner(signal.Rate),
	}
	shortest := burstSeconds
	for _, f := range framings {
		d := newDecider(f)
		r.protocols, shortest = append(r.protocols, d), min(shortest, d.seconds())
	}
	// The taper hides a window's ends, so a burst need only cover three quarters of one.
	r.hop = int64(shortest*signal.Rate) - r.halfWindow()
	r.now = r.halfWindow()
	// A postponed burst can bring to light another, which began a whole burst earlier.
	r.history = newHistory(signal.Rate, 3*r.tuner.reach+postponeHops*int(r.hop), max(r.search.size(), tunerBlock))
	return r
}

// Detected counts the sync words found so far.
func (r *Receiver) Detected() int64 { return r.detected }

// NoiseDB returns the noise in the 200 kHz of a channel, relative to full scale.
func (r *Receiver) NoiseDB() float64 { return dsp.PowerDB(r.search.noisePerHz * basebandRate) }

// Seconds returns the moment that the search has come to.
func (r *Receiver) Seconds() float64 { return r.seconds(r.now) }

// Receive takes the next samples.
func (r *Receiver) Receive(x dsp.IQ) {
	for x.Len() > 0 {
		n := r.history.add(x.Slice(0, min(x.Len(), r.wanted())))
		if x = x.Slice(n, x.Len()); r.wanted() == 0 {
			r.look()
			r.advance()
		}
	}
}

// Skip finishes with the samples so far, and moves the clock over some that
// were lost. At the end of a stream, call it with 0.
func (r *Receiver) Skip(samples int64) {
	end := r.history.end
	for r.now < end || len(r.postponed) > 0 {
		r.history.pad(r.wanted())
		if r.now < end {
			r.look()
		}
		r.advance()
	}
	r.history.restart(end + samples)
	r.now = end + samples + r.halfWindow()
}

func (r *Receiver) halfWindow() int64 { return int64(r.search.size() / 2) }

// wanted returns how many more samples complete any burst in the next spectrum.
func (r *Receiver) wanted() int {
	return int(r.now-r.history.end) + r.tuner.reach + r.history.unfinished()
}

// look reads the bursts that show in the next spectrum, strongest first.
func (r *Receiver) look() {
	for _, c := range r.search.scan(r.history.piece(r.now-r.halfWindow(), r.search.size())) {
		c.at, c.tried = r.now, r.now
		if !r.attempt(c) {
			r.postponed = append(r.postponed, c)
		}
	}
}

// advance takes up the postponed candidates that are due, and moves on by a hop.
// One that has failed is tried again only if a burst that spoilt it has been read since.
func (r *Receiver) advance() {
	due := func(c candidate) bool { return c.at <= r.now-postponeHops*r.hop }
	for i := slices.IndexFunc(r.postponed, due); i >= 0; i = slices.IndexFunc(r.postponed, due) {
		c := r.postponed[i]
		r.postponed = slices.Delete(r.postponed, i, i+1)
		helps := func(k reading) bool { return k.readAt >= c.tried && k.disturbs(c.hz, r.seconds(c.at)) }
		if c.buried || slices.ContainsFunc(r.recent, helps) {
			r.attempt(c)
		}
	}
	r.now += r.hop
	forgotten := r.seconds(r.now-(postponeHops+1)*r.hop) - 3*burstSeconds
	r.recent = slices.DeleteFunc(r.recent, func(k reading) bool { return k.t < forgotten })
}

// attempt tries to read a burst at c, and reports whether that settles it.
func (r *Receiver) attempt(c candidate) bool {
	middle := r.seconds(c.at)
	if slices.ContainsFunc(r.recent, func(k reading) bool { return !k.unsure && k.explains(c.hz, middle) }) {
		return true
	}
	r.tuner.tune(r.history, c.at, c.hz)
	start := r.seconds(r.tuner.from)
	for _, hz := range r.search.carriersNear(c.hz) {
		r.cleaner.removeCarrier(r.tuner.atLeast(maxBaseband), hz-c.hz)
	}
	for i := range r.recent {
		if k := &r.recent[i]; k.disturbs(c.hz, middle) {
			r.cleaner.removeBurst(r.tuner.atLeast(maxBaseband), k, start, c.hz)
		}
	}
	protocol, first := r.demod.findSync(r.tuner.atLeast(syncSpan), r.protocols)
	if protocol == nil {
		return false
	}
	y := r.tuner.atLeast(first + maxFrameLen + samplesPerBit)
	got, soft := r.demod.read(y, first, protocol)
	if soft == nil {
		return false
	}
	got.readAt, got.t, got.hz = r.now, got.t+start, got.hz+c.hz
	got.body, got.unsure = signsOf(soft), protocol.repairer.syndrome(soft) != 0
	got.measure(r.search.noisePerHz)
	isNew := r.accept(&got, soft)
	if isNew && !got.unsure && got.snrDB > buryingDB && !c.buried {
		r.cleaner.removeBurst(y, &got, start, c.hz)
		r.lookBeneath(y, start, c.hz, &got)
	}
	return !got.unsure
}

// lookBeneath seeks weaker bursts under one that has been
// subtracted from y. Any that overlaps it covers one of its ends.
func (r *Receiver) lookBeneath(y dsp.IQ, start, hz float64, k *reading) {
	size, first := r.beneath.size(), int((k.t-start)*basebandRate)
	for _, lo := range []int{first + leadBits*samplesPerBit, first + k.protocol.Bits()*samplesPerBit - size - 1} {
		for _, c := range r.beneath.scan(y.Slice(max(lo, 0), max(lo, 0)+size)) {
			c.at = int64((start + float64(lo+size/2)/basebandRate) * r.signal.Rate)
			c.hz, c.buried = c.hz+hz, true
			r.postponed = append(r.postponed, c)
		}
	}
}

// accept passes a reading on and reports true, unless it is a second sight of
// the same burst: in the next spectrum, or as the mirror image that a cheap radio makes.
func (r *Receiver) accept(got *reading, soft []float32) bool {
	if r.isKnown(got) {
		return false
	}
	if !got.unsure {
		b := r.burst(got)
		r.deliver(b)
		r.tally(got.swapped || math.Abs(b.OffsetHz) > toleranceHz(b.ChannelHz))
	} else if !r.repair(got, soft) {
		return false
	}
	if !slices.ContainsFunc(r.recent, got.isSameBurst) {
		r.detected++
	}
	got.protocol.remember(got, soft)
	r.recent = append(r.recent, *got)
	return true
}

// repair offers the bodies that a reading may have had, until one is believed. It
// reports false if that shows the reading to be the image of another.
func (r *Receiver) repair(got *reading, soft []float32) (isNew bool) {
	for got.body = range got.protocol.repairs(soft, got.t) {
		if r.isKnown(got) {
			return false
		}
		if r.deliver(r.burst(got)) {
			got.unsure = false
			break
		}
	}
	return true
}

// isKnown reports whether a reading is of a burst that has been believed.
func (r *Receiver) isKnown(got *reading) bool {
	return slices.ContainsFunc(r.recent, func(k reading) bool { return !k.unsure && got.isSameBurst(k) })
}

func (r *Receiver) burst(k *reading) Burst {
	hz := r.signal.FreqHz + k.hz
	if k.swapped {
		hz = r.signal.FreqHz - k.hz
	}
	channelHz := nearestChannel(hz)
	r.delivered = k.body
	return Burst{
		Protocol: k.protocol.Protocol, Body: r.delivered[:k.protocol.Len], T: k.t, Repaired: k.unsure,
		RSSIdB: dsp.PowerDB(k.power), SNRdB: k.snrDB, ChannelHz: channelHz, OffsetHz: hz - channelHz, Swapped: k.swapped,
	}
}

// tally counts a burst, which speaks for swapped I and Q if it was upside down or far from its channel.
func (r *Receiver) tally(swapped bool) {
	if swapped {
		r.swappedIQ++
	} else if r.normalIQ++; r.normalIQ == normalIQProof && r.swappedIQ == 0 {
		r.search.confine(zones(r.signal, false), r.search.binHz)
	}
}

func (r *Receiver) seconds(sample int64) float64 { return float64(sample) / r.signal.Rate }
