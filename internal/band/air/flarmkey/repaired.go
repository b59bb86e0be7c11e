package flarmkey

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
)

// repairedScore is what a pair needs if one of its packets was repaired. It allows
// for an aircraft that is far off or does one odd thing, but not for both.
const repairedScore = 14

// believes reports whether another packet confirms a repaired one. If none does
// yet, it is kept in case one comes.
//
// A wrong repair in the encrypted part deciphers to noise, which passes for the same
// aircraft about once in 2^30. One in the clear part may leave the place much as it
// was, so that part must be alike to the bit.
func (s *Search) believes(h Heard) bool {
	agrees := func(other Heard) bool { return s.agree(other, h) }
	if a := s.senders[keyOf(h.Packet)]; a != nil {
		fix, ok := a.continues(&s.clock, h)
		hasSent := func(other Heard) bool { return sameHead(other.Packet, h.Packet) }
		if ok && fix.Spare == a.last.Spare && math.Abs(h.T-a.last.T) <= aircraft.AgreeSeconds && slices.ContainsFunc(a.recent, hasSent) ||
			slices.ContainsFunc(a.held(), agrees) {
			return true
		}
	}
	if slices.ContainsFunc(s.unproven, agrees) {
		return true
	}
	for range readings(h, s.clock.offset, s.clock.ref()) { // most wrong repairs have none
		s.unproven = append(s.unproven[max(0, len(s.unproven)+1-aircraft.MaxUnproven):], h)
		break
	}
	return false
}

// agree reports whether two different packets are of one aircraft by the present clock.
func (s *Search) agree(earlier, later Heard) bool {
	apart := math.Abs(later.T - earlier.T)
	if apart < aircraft.MinApartSeconds || apart > aircraft.AgreeSeconds || !sameHead(earlier.Packet, later.Packet) || earlier.Packet == later.Packet {
		return false
	}
	return s.clock.score(packetPair{earlier, later}, s.clock.offset).score >= repairedScore
}
