package infrared

import (
	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// foundPacket is an iLap packet on the tape.
type foundPacket struct {
	reading
	// view is the one that its amplitude is measured in.
	view *view
	// origin is the lanes' count at the first sample of its window.
	origin    int64
	amplitude float32
	hz        float64 // of its carrier, in the lane
	// subtracted is what has been taken off the carrier's lane, along its window.
	subtracted   [2][windowLen]float32
	isSubtracted bool
}

// place returns where on the tape a packet's window begins.
func (s *packetSearch) place(p *foundPacket) int { return int(p.origin - s.origin) }

// window returns the carrier's lane for a window's trace.
func (s *packetSearch) window(origin int) dsp.IQ {
	return s.carrier.Slice(origin, origin+windowLen+cellLen)
}

// demodulate tries the ways to read the window at origin, from the most sensitive
// to the most forgiving, until one leaves no doubt.
func (s *packetSearch) demodulate(v *view, origin int, sharp bool) (best reading) {
	trace := v.trace[origin:][:windowLen]
	if v.sign == 0 {
		if best = s.readUnpaused(s.lock.follow(s.window(origin)), true); best.odds > sureOdds || s.budget < retryReserve {
			return best
		}
	}
	if best.odds == 0 || sharp {
		if r := s.readUnpaused(trace, sharp || v.sign != 0); r.odds >= best.odds {
			best = r
		}
	}
	if best.odds > sureOdds || !sharp {
		return best
	}
	s.budget -= readWork
	if times, ok := pausedTimes(trace); ok {
		// Noise is not what spoils a strong packet, so nothing short of sure will do.
		if r := s.slice(trace, times); r.odds > sureOdds {
			return r
		}
		if r, ok := readInvalid(trace, times); ok && s.looksLikeILap(&r, v, origin) {
			return r
		}
	}
	return best
}

// readUnpaused reads a trace at one steady baud rate. If that leaves doubt, it may
// read it again with each edge followed.
func (s *packetSearch) readUnpaused(trace []float32, mayTrack bool) reading {
	steady := s.slice(trace, steadyTimes(trace))
	if steady.odds > sureOdds || !mayTrack || !steady.framed || s.budget < retryReserve {
		return steady
	}
	s.budget -= trackWork
	tracked := s.slice(trace, s.tracker.follow(trace, steady.lit, steady.dark))
	if tracked.odds /= trackedDiscount; tracked.odds > max(steady.odds, leastOdds) {
		return tracked
	}
	return steady
}

func (s *packetSearch) slice(trace []float32, times cellTimes) reading {
	r := s.slicer.read(trace, times)
	s.budget -= readWork + workBudget(s.slicer.tried/triesPerWork)
	return r
}

// measure finds a packet's amplitude and frequency. The levels of one passing must
// compare, so they are the carrier's if it is there, whichever view found the packet.
func (s *packetSearch) measure(p *foundPacket) {
	p.amplitude = p.lit
	if p.view.sign != 0 {
		p.amplitude -= p.dark
	}
	if s.lock == nil {
		return
	}
	if p.view.sign != 0 {
		cells := p.packet.Cells()
		if lit, _ := p.times.levels(s.lock.follow(s.window(s.place(p))), &cells); lit > splatter*p.amplitude {
			p.amplitude, p.view = lit, s.views[0]
		}
	}
	p.hz = s.lock.hz
}

// describe makes a packet's frame.
func (s *packetSearch) describe(p *foundPacket) Frame {
	f := Frame{Doubtful: p.odds < sureOdds, needsRepeat: p.odds < frameOdds}
	f.Protocol = event.ILap
	if number, err := ilap.Decode(p.packet); err == nil {
		f.ID = ILapID(number)
	} else {
		f.ID, f.Invalid, f.needsRepeat = p.packet.String(), &Fault{p.packet.Complement().String(), err}, true
	}
	// A trace's sample n covers the lane from n-½ to n+3½.
	origin, cells := float64(p.origin), p.packet.Cells()
	f.T = max(0, origin+float64(p.times.at[0]+(cellLen-1-p.times.cellLen)/2)) / fastRate
	f.Middle = (origin + float64(p.times.centre(&cells)) + (cellLen-1)/2.0) / fastRate
	f.setLevels(float64(p.amplitude), s.noise(p.view))
	if p.view.sign == 0 {
		f.FreqOffsetHz = fastCentreHz + p.hz - ilap.CarrierHz
	}
	return f
}
