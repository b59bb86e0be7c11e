package traffic

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
)

const (
	// maxHeld bounds the fixes, and the frames, that wait for one aircraft.
	maxHeld = 128
	// betterSeconds is how long a fix waits for a better one of the same second, if it was
	// relayed or its aircraft has sent such within the last activeSeconds. All are sent within 1.2 s.
	betterSeconds, activeSeconds = 1.2, 10
)

// track is the fixes of one aircraft, one for each second.
type track struct {
	first float64 // T
	// best is the lowest rank that has been heard lately, at bestAt.
	best   int
	bestAt float64
	// The types are those of the best fix ever, so that they do not change with the protocol.
	addrType, aircraftType, typesRank int
	altM                              int // the last that was known
	// latest came last, and told is the last that was emitted. held come after that, in order.
	latest, told *Packet
	held         []*Packet
	timing
}

// trackOf returns the track of a packet's aircraft, which it makes if need be.
func (t *Tracker) trackOf(s *sender, p *Packet) *track {
	var found *track
	for _, tr := range s.tracks {
		last := *tr.latest.Fix
		last.AddrType = tr.addrType
		seconds := min(math.Abs(t.clock.moment(p)-t.clock.moment(tr.latest)), aircraft.ForgetSeconds)
		if aircraft.Same(&last, p.Fix, seconds) && (found == nil || tr.addrType == p.Fix.AddrType && aircraft.Reaches(&last, p.Fix, seconds)) {
			found = tr
		}
	}
	if found == nil {
		const addressTypes = 4
		found = &track{first: p.T, best: math.MaxInt, typesRank: math.MaxInt}
		s.tracks = append(s.tracks[max(0, len(s.tracks)+1-addressTypes):], found)
	}
	return found
}

// add holds a fix, unless a better one of its second is known or a later one has been told.
func (tr *track) add(c *fixClock, p *Packet) {
	if p.rank() <= tr.best || p.T > tr.bestAt+activeSeconds {
		tr.best, tr.bestAt = p.rank(), p.T
	}
	if tr.latest = p; p.rank() <= tr.typesRank {
		tr.addrType, tr.aircraftType, tr.typesRank = p.Fix.AddrType, p.Fix.AircraftType, p.rank()
	}
	second := c.second(p)
	if tr.told != nil {
		if late := c.second(tr.told) - second; late >= 0 && late < aircraft.ForgetSeconds {
			return
		}
	}
	i, found := slices.BinarySearchFunc(tr.held, second, func(held *Packet, second int64) int { return cmp.Compare(c.second(held), second) })
	switch {
	case !found:
		tr.held = slices.Insert(tr.held, i, p)
		tr.held = tr.held[max(0, len(tr.held)-maxHeld):]
	case p.rank() < tr.held[i].rank():
		tr.held[i] = p
	}
}

// takeDue removes the fixes for which nothing better can come any more, and returns them in order.
func (tr *track) takeDue(c *fixClock, now float64, final bool) (due []*Packet) {
	if !c.inDoubt {
		// A fix from the future has the wrong time, and would shut the better ones out.
		tr.held = slices.DeleteFunc(tr.held, func(p *Packet) bool { return p.rank() > tr.best && c.lead(p) > maxLeadSeconds })
	}
	for i, p := range slices.Backward(tr.held) {
		if final || tr.isDue(c, p, now) {
			due, tr.held, tr.told = tr.held[:i+1], tr.held[i+1:], p
			break
		}
	}
	return due
}

func (tr *track) isDue(c *fixClock, p *Packet, now float64) bool {
	switch {
	case p.rank() == 0:
		return true
	case c.inDoubt && p.Source.PeriodSeconds > 0, math.Abs(now-tr.first) < newSeconds:
		return false
	}
	return p.rank() <= tr.best && !p.Relayed || math.Abs(now-p.T) > betterSeconds
}
