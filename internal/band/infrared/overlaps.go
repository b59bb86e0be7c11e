package infrared

import (
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// fitError is about the power that subtracting a packet leaves, over that of its
// lit cells. What is fainter than that cannot be read.
const fitError = 5e-4

// uncover subtracts each packet of the chunk from the carrier's lane, and searches
// again where it may have hidden another. Then it takes their light out of the
// level, where it would hide aRCiTimer and ERLT.
func (s *packetSearch) uncover() {
	s.slicer.overlapped = true
	for done := 0; done < len(s.packets); {
		round := len(s.packets)
		for i := done; i < round; i++ {
			s.subtract(&s.packets[i])
		}
		// What one search finds must be subtracted before the next, so only a
		// search that finds nothing lets the round go on.
		for ; done < round && len(s.packets) == round; done++ {
			s.searchAround(&s.packets[done])
		}
	}
	s.slicer.overlapped = false
	for i := range s.packets {
		if p := &s.packets[i]; p.view.sign == 0 {
			s.finish(p)
		}
	}
}

func (p *foundPacket) model() dsp.IQ { return dsp.IQ{I: p.subtracted[0][:], Q: p.subtracted[1][:]} }

// subtract fits a packet to the carrier's lane and takes it off, unless that is done.
func (s *packetSearch) subtract(p *foundPacket) {
	if p.view.sign != 0 || p.isSubtracted {
		return
	}
	s.budget -= cancelWork
	window := s.window(s.place(p)).Slice(0, windowLen)
	s.canceller.fit(p.model(), window, &p.reading, p.hz, float32(p.view.floor.power()))
	dsp.AddScaled(window, p.model(), -1)
	p.isSubtracted = true
}

// searchAround looks for packets that overlap one, if any power is left there.
func (s *packetSearch) searchAround(p *foundPacket) {
	if p.view.sign != 0 || s.budget <= 0 {
		return
	}
	start, least := s.place(p)+windowLead, packetPower*float32(p.view.floor.power())
	power := func(from, to int) float32 {
		from = max(0, from)
		return dsp.Energy(s.carrier.Slice(from, to)) / float32(to-from)
	}
	end := start + int(p.times.at[ilap.PacketCells-1]) - windowLead
	if power(start, end) < least+fitError*p.amplitude*p.amplitude &&
		power(start-packetLen/2, start-cellLen) < least && power(end+cellLen, min(end+packetLen/2, s.carrier.Len())) < least {
		return
	}
	s.budget -= readWork
	from, to := max(start-overlapLen, windowLead), min(start+overlapLen, s.before+s.chunk+overlapLen)
	s.scoreCarrier(from, to)
	s.scan(s.views[:1], from, to) // the level still holds the packets that were subtracted
}

// finish reads and measures a packet again now that those which overlap it are gone, and
// takes its light out of the level.
func (s *packetSearch) finish(p *foundPacket) {
	origin := s.place(p)
	window := s.window(origin)
	dsp.AddScaled(window.Slice(0, windowLen), p.model(), 1)
	trace := s.lock.follow(window)
	s.canceller.removeLight(s.level.Slice(origin, origin+windowLen), s.lock.inPhase(), &p.times)
	if !s.overlapped(p) {
		dsp.AddScaled(window.Slice(0, windowLen), p.model(), -1)
		return
	}
	cells := p.packet.Cells()
	if lit, _ := p.times.levels(trace, &cells); lit > p.amplitude/2 { // else the carrier's phase does not hold
		p.amplitude, p.hz = lit, s.lock.hz
	}
	if p.odds < sureOdds {
		if r := s.readUnpaused(trace, true); r.packet == p.packet && r.odds > p.odds {
			p.reading = r
		}
	}
	p.isSubtracted = false
	s.subtract(p)
}

func (s *packetSearch) overlapped(p *foundPacket) bool {
	for i := range s.packets {
		if q := &s.packets[i]; q != p && max(q.origin-p.origin, p.origin-q.origin) < overlapLen {
			return true
		}
	}
	return false
}
