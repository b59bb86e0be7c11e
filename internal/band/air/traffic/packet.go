package traffic

import (
	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
)

// Source is all that a [Tracker] needs to know of a protocol.
type Source struct {
	Protocol event.Protocol
	// Rank says whose fix is kept when several are of the same second: the lowest, from 0.
	Rank int
	// PeriodSeconds is how often the time in its packets repeats, or 0 if they tell all of it.
	PeriodSeconds float64
	// AllWishes tells that its packets can carry every wish for privacy. Without that, a
	// new aircraft is not shown until other protocols have had time to ask.
	AllWishes bool
}

// Wish is what a packet says about privacy.
type Wish uint8

// The wishes.
const (
	// NoWish is that of a packet that has no place for one.
	NoWish Wish = iota
	// Public is that of a packet whose flags are all clear.
	Public
	// Private asks that the aircraft be hidden.
	Private
	// Unread is that of a packet whose flags are there, but cannot be read yet.
	Unread
)

// Packet is what one burst said.
type Packet struct {
	aircraft.Arrival
	Source *Source
	// Address is the sender's, as it is written in events.
	Address string
	Wish    Wish
	// Relayed tells that somebody else has repeated the packet.
	Relayed bool
	// Fix is nil if the packet holds none, or it cannot be read yet. Its header and
	// its time are left to the Tracker.
	Fix *event.Position
	// Second is the Unix time of the fix, modulo the source's period.
	Second float64
	// LeadSeconds is how long after that the aircraft expects to be at the fix's place.
	LeadSeconds float64
}

// rank is lower for the better fix. Any that is heard directly beats a relayed one.
func (p *Packet) rank() int {
	const relayedRank = 100
	if p.Relayed {
		return relayedRank + p.Source.Rank
	}
	return p.Source.Rank
}

// Device is what an owner has registered for an address.
type Device struct {
	Registration, CompetitionNumber, Model string
	// NoTrack asks that the aircraft be hidden.
	NoTrack bool
	// Alias is set if the owner does not want to be identified. It takes the place of the address.
	Alias string
}
