// Package infrared finds the packets of iLap, aRCiTimer and ERLT transponders
// in the light on a gate.
//
//	samples ─┬─ 452.5 kHz ± 75 ─────┬─ packetSearch: iLap
//	         └─ level, 0 to 75 kHz ─┘    │
//	                  ┌── the level, less iLap's light
//	                  ├─ 40 kHz ± 7 ──────┬─ pulseSearch: aRCiTimer, ERLT
//	                  └─ level, to 7 kHz ─┘
//
// Each search looks at the carrier's envelope, and at the level both ways up. So
// nobody need say whether a receiver chip has taken the carrier off, or which
// way its output swings. Thresholds follow the noise and each packet's own
// brightness, so the samples may have any scale.
//
// A gate whose chip feeds a serial port has no samples, and needs only a [UART].
package infrared

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// Limits on the sample rate.
const (
	// minRate serves for aRCiTimer and ERLT behind a receiver chip.
	minRate = 16e3
	// minILapRate serves for iLap behind a chip, and for the others' carriers.
	minILapRate = 96e3
	// MinCarrierRate serves for iLap's carrier in real samples. Up to about 1.2 MS/s,
	// its image costs some weak packets, and those on the highest carriers.
	MinCarrierRate = 960e3
	// maxIQRate bounds the filters for a radio's samples. Real ones are thinned first.
	maxIQRate = 100e6
)

// DelayS is the longest that the filters and searches hold a packet back.
const DelayS = 0.04

// Protocols are those that a [Receiver] knows.
var Protocols = protocols.Infrared.Protocols()

// Frame is one packet.
type Frame struct {
	event.Frame
	// Middle is the time for which the frame's level stands: its light's centre.
	Middle float64
	// Doubtful marks a frame so weak that it should not make a passing alone.
	Doubtful bool
	// Invalid, unless it is nil, marks a clear packet that breaks its protocol's
	// rules and has come more than once. ID is then the packet, and no number.
	Invalid *Fault

	needsRepeat bool
}

// Fault says what is wrong with a packet.
type Fault struct {
	// Setting is what the transponder has been set to: an iLap code as Betaflight
	// shows it, or an ERLT number.
	Setting string
	Err     error
}

// ILapID returns an iLap number as events have it, with all seven digits.
func ILapID(number uint32) string { return protocols.Of(event.ILap).ID(number) }

// Stats are a receiver's totals.
type Stats struct {
	// NoiseDB is the level at which a frame's SNR would be 0 dB.
	NoiseDB float64
	// Detected counts what looked like a packet, and Decoded what was one.
	Detected, Decoded int64
}

// Heard returns those protocols that a stream can carry, or else says why it can
// carry none.
func Heard(s sample.Signal) ([]event.Protocol, error) {
	switch {
	case s.Encoding == sample.UART:
		return Protocols[:1], nil
	case s.Encoding == sample.Hex:
		return nil, errors.New("infrared needs samples or the bytes of a UART, not hex text: `lapwing inspect ilap` reads a single code")
	case s.Encoding.IsIQ() && !passes(s, ilap.CarrierHz, 20e3):
		return nil, fmt.Errorf("infrared needs a band that holds 460 kHz clear of its edges, such as --freq 500k --rate 1.2M, and this one is %.10g to %.10g kHz",
			(s.FreqHz-s.Rate/2)/1e3, (s.FreqHz+s.Rate/2)/1e3)
	case s.Encoding.IsIQ() && s.Rate > maxIQRate:
		return nil, fmt.Errorf("a sample rate of %.10g MS/s is too high for infrared: check --rate", s.Rate/1e6)
	case s.Encoding.IsIQ() && !passes(s, slowCentreHz, slowStopHz):
		return Protocols[:1], nil
	case !(s.Rate >= minRate):
		return nil, TooSlow(s.Rate)
	case s.Encoding.IsReal() && s.Rate < minILapRate:
		return Protocols[1:], nil
	}
	return Protocols, nil
}

// passes reports whether a radio lets through a carrier and its sidebands. Those
// faster than an RTL-SDR have analogue filters, which take a fifth of the band.
func passes(s sample.Signal, carrierHz, sidebandHz float64) bool {
	if s.Rate > 3.2e6 {
		s.Rate *= 0.8
	}
	return s.Holds(carrierHz-sidebandHz, carrierHz+sidebandHz)
}

// TooSlow says which sample rates the protocols need.
func TooSlow(rate float64) error {
	return fmt.Errorf("a sample rate of %.10g Hz is too low for iLap, which needs %g kS/s from a photodiode or %g kS/s behind a receiver chip; aRCiTimer and ERLT need %g kS/s behind a chip",
		rate, MinCarrierRate/1e3, minILapRate/1e3, minRate/1e3)
}

// Receiver turns samples into frames.
type Receiver struct {
	rate    float64
	front   *frontEnd
	packets *packetSearch // nil without iLap
	pulses  *pulseSearch  // nil without the other two
	repeats repeats
	emit    func(Frame)
	lost    int64 // samples of gaps that the searches did not see
	stats   Stats
}

// New returns a Receiver for some of the protocols that [Heard] allows. It calls
// emit from within its own methods, with each transponder's frames in order.
func New(signal sample.Signal, protocols []event.Protocol, emit func(Frame)) *Receiver {
	r := &Receiver{rate: signal.Rate, emit: emit}
	wantILap, codes := slices.Contains(protocols, event.ILap), pulseCodes(protocols)
	r.front = newFrontEnd(signal, wantILap, len(codes) > 0)
	if wantILap {
		r.packets = newPacketSearch(r.front.fast != nil, signal.Encoding.IsReal(), &r.stats, r.found)
	}
	if len(codes) > 0 {
		r.pulses = newPulseSearch(codes, signal.Encoding.IsReal(), &r.stats, r.found)
	}
	return r
}

// Real takes the next real samples.
func (r *Receiver) Real(x []float32) {
	for piece := range slices.Chunk(x, pieceLen) {
		r.search(r.front.takeReal(piece))
	}
}

// IQ takes the next samples of a radio.
func (r *Receiver) IQ(x dsp.IQ) {
	for lo := 0; lo < x.Len(); lo += pieceLen {
		r.search(r.front.takeIQ(x.Slice(lo, min(lo+pieceLen, x.Len()))))
	}
}

// Skip moves the clock over samples that were lost. Their start is filled with
// silence, which brings out all frames before the clock jumps.
func (r *Receiver) Skip(samples int64) {
	fill := min(samples, r.drainLen())
	for left := fill; left > 0; left -= pieceLen {
		r.search(r.front.takeSilence(int(min(left, pieceLen))))
	}
	r.lost += samples - fill
}

// Flush ends the stream.
func (r *Receiver) Flush() { r.Skip(r.drainLen()) }

func (r *Receiver) drainLen() int64 { return int64(DelayS * r.rate) }

// Stats returns the totals so far.
func (r *Receiver) Stats() Stats {
	s := r.stats
	if r.packets != nil {
		s.NoiseDB = dsp.PowerDB(max(r.packets.noise(r.packets.views[0]), leastPower))
	} else {
		s.NoiseDB = dsp.PowerDB(r.pulses.views[0].floor.power())
	}
	return s
}

func (r *Receiver) search(l lanes) {
	if r.packets != nil {
		r.packets.record(l, r.searchPackets)
	} else {
		r.searchPulses(l.level, l.silent)
	}
}

func (r *Receiver) searchPackets() {
	r.packets.search()
	if r.pulses != nil {
		r.packets.release(r.searchPulses)
	}
}

func (r *Receiver) searchPulses(level dsp.IQ, silent bool) {
	r.pulses.record(r.front.slowLanes(level, silent), r.pulses.search)
}

func (r *Receiver) found(f Frame) {
	f.T += float64(r.lost) / r.rate
	f.Middle += float64(r.lost) / r.rate
	r.repeats.add(f, r.accept)
}

func (r *Receiver) accept(f Frame) {
	if f.Invalid == nil {
		r.stats.Decoded++
	}
	r.emit(f)
}

// setLevels fills in a frame's levels from its amplitude and the noise's power.
func (f *Frame) setLevels(amplitude, noise float64) {
	f.RSSIdB = dsp.AmplitudeDB(amplitude)
	f.SNRdB = f.RSSIdB - dsp.PowerDB(max(noise, leastPower))
}
