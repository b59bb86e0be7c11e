// Package air turns a radio's samples into FLARM packets.
//
// A FLARM bit is two chips of GFSK that take the carrier's phase out by nearly
// half a turn and back again, one way for a 0 and the other for a 1. Seen from
// the right frequency and phase, a burst is therefore two separate signals:
//
//	real part       the same for every bit: a pilot, which is two steady tones at ±50 kHz
//	imaginary part  a pulse whose sign is the bit
//
// The receiver looks for the pair of tones in one short spectrum of the whole
// band every few milliseconds, and does nothing more while the air is quiet. A
// pair gives a burst's frequency, whatever the radio's error. That frequency
// alone is then filtered out, steady carriers and bursts that are already known
// are subtracted, the sync word gives the time and the pilot the phase, and the
// bits are read with a matched filter and repaired against the CRC.
package air

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/dsp"
	"github.com/lapwing-timing/lapwing/internal/sample"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const (
	bitRate = 50e3
	pilotHz = 50e3
	// burstBits counts the shortest preamble, the sync word, the packet and the CRC.
	burstBits    = leadBits + frameBits
	burstSeconds = burstBits / bitRate
)

// Burst is one packet as it was heard.
type Burst struct {
	Packet flarm.Packet
	// T is the start of the shortest preamble, in seconds since the first sample.
	T float64
	// Repaired counts the bits that were changed to satisfy the CRC. Some change
	// always does, so a repaired packet is only a guess until its contents bear it out.
	Repaired int
	// RSSIdB is relative to full scale, and SNRdB is Eb/N0.
	RSSIdB, SNRdB float64
	// OffsetHz is how far above ChannelHz the burst seemed to be.
	ChannelHz, OffsetHz float64
	// Swapped tells that the radio's I and Q were the wrong way round.
	Swapped bool
}

// Receiver listens to every FLARM channel in a stream of samples.
type Receiver struct {
	signal   sample.Signal
	deliver  func(Burst)
	history  *history
	search   *search
	tuner    *tuner
	demod    *demodulator
	cleaner  *cleaner
	window   int64     // the first sample of the next spectrum
	recent   []reading // that later candidates may overlap
	failed   []candidate
	detected int64
}

// New returns a Receiver that calls deliver for each burst, from within its own methods.
func New(signal sample.Signal, deliver func(Burst)) (*Receiver, error) {
	if err := Check(signal); err != nil {
		return nil, err
	}
	r := &Receiver{signal: signal, deliver: deliver, search: newSearch(signal), demod: newDemodulator(), cleaner: newCleaner()}
	r.tuner = newTuner(signal.Rate, r.search.size())
	r.history = newHistory(r.retryDelay() + 2*r.search.hop + r.tuner.span)
	return r, nil
}

// Detected counts the sync words found so far.
func (r *Receiver) Detected() int64 { return r.detected }

// NoiseDB returns the noise in the 200 kHz of a channel, relative to full scale.
func (r *Receiver) NoiseDB() float64 { return decibels(r.search.noisePerHz * basebandRate) }

// Receive takes the next samples.
func (r *Receiver) Receive(x dsp.IQ) {
	for x.Len() > 0 {
		n := min(x.Len(), int(r.due()-r.history.end()))
		r.history.add(x.Slice(0, n))
		if x = x.Slice(n, x.Len()); r.history.end() == r.due() {
			r.look()
		}
	}
}

// Skip finishes with the samples so far, and moves the clock over some that
// were lost. At the end of a stream, call it with 0.
func (r *Receiver) Skip(samples int64) {
	end := r.history.end()
	for r.window+int64(r.search.size()) <= end {
		r.history.pad(int(r.due() - r.history.end()))
		r.look()
	}
	r.retry(math.MaxInt64)
	r.window = end + samples
	r.history.restart(r.window)
}

// due returns the sample by which any burst in the next spectrum is over.
func (r *Receiver) due() int64 { return r.window - int64(r.tuner.before) + int64(r.tuner.span) }

// look reads the bursts that show in the next spectrum, strongest first.
func (r *Receiver) look() {
	for _, c := range r.search.scan(r.history.slice(r.window, r.search.size())) {
		c.window = r.window
		if !r.attempt(c) {
			r.failed = append(r.failed, c)
		}
	}
	r.retry(r.window - int64(r.retryDelay()))
	r.window += int64(r.search.hop)
	forgotten := r.seconds(r.window-int64(r.retryDelay()+r.search.hop)) - 3*burstSeconds
	r.recent = slices.DeleteFunc(r.recent, func(old reading) bool { return old.t < forgotten })
}

// retryDelay is how many samples later all that overlaps a burst has been seen.
func (r *Receiver) retryDelay() int { return r.search.hop }

// retry gives a second chance to the candidates up to a window that failed, if
// a burst that may have spoilt them has since been read.
func (r *Receiver) retry(window int64) {
	for len(r.failed) > 0 && r.failed[0].window <= window {
		c := r.failed[0]
		r.failed = slices.Delete(r.failed, 0, 1)
		if slices.ContainsFunc(r.recent, func(k reading) bool { return k.window > c.window && k.disturbs(c.hz) }) {
			r.attempt(c)
		}
	}
}

// attempt tries to read a burst at c, and reports whether that settles it.
func (r *Receiver) attempt(c candidate) bool {
	from, to := r.seconds(c.window), r.seconds(c.window+int64(r.search.size()))
	if slices.ContainsFunc(r.recent, func(k reading) bool { return k.repaired == 0 && k.explains(c.hz, from, to) }) {
		return true
	}
	first := c.window - int64(r.tuner.before)
	y := r.tuner.tune(r.history.slice(first, r.tuner.span), c.hz)
	for _, k := range r.recent {
		if k.disturbs(c.hz) {
			r.cleaner.removeBurst(y, k.bits(), k.t-r.seconds(first), k.hz-c.hz)
		}
	}
	for _, hz := range r.search.carriersNear(c.hz) {
		r.cleaner.removeCarrier(y, hz-c.hz)
	}
	got, found := r.demod.read(y)
	if !found {
		return false
	}
	got.window, got.t, got.hz = r.window, got.t+r.seconds(first), got.hz+c.hz
	r.accept(got)
	return got.repaired == 0
}

// accept passes a reading on, unless it is a second sight of the same burst: in
// the next spectrum, or as the mirror image that a cheap radio makes.
func (r *Receiver) accept(got reading) {
	seen := false
	for i, k := range r.recent {
		if math.Abs(k.t-got.t) > 2/bitRate {
			continue
		}
		if k.packet == got.packet {
			r.recent[i].repaired = min(k.repaired, got.repaired)
			return
		}
		seen = seen || math.Abs(k.hz-got.hz) < sameBurstHz
	}
	if !seen {
		r.detected++
	}
	noise := r.search.noisePerHz
	power := max(got.power-noise*basebandRate, got.power/10)
	got.snrDB = decibels(power / (noise * bitRate))
	r.recent = append(r.recent, got)

	hz := r.signal.FreqHz + got.hz
	if got.swapped {
		hz = r.signal.FreqHz - got.hz
	}
	channelHz := nearestChannel(hz)
	r.deliver(Burst{
		Packet: got.packet, T: got.t, Repaired: got.repaired, RSSIdB: decibels(power), SNRdB: got.snrDB,
		ChannelHz: channelHz, OffsetHz: hz - channelHz, Swapped: got.swapped,
	})
}

func (r *Receiver) seconds(sample int64) float64 { return float64(sample) / r.signal.Rate }

func decibels(power float64) float64 { return 10 * math.Log10(max(power, 1e-20)) }
