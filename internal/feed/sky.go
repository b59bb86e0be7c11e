package feed

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

const (
	// MaxAircraft is the number of aircraft that a feed repeats every second.
	MaxAircraft = 1000
	// aircraftLife is how long a fix is repeated. It bridges the gaps of a radio
	// that hears only some of the hopping channels; a longer time would show an
	// aircraft far from where it is.
	aircraftLife = 10 * time.Second
)

// Airborne guesses whether an aircraft is flying, which its fix does not say. It
// errs towards yes, since displays hide what is on the ground: a balloon or a
// paraglider in a headwind may well stand still.
func Airborne(p *event.Position) bool {
	const helicopter, parachutist, hangGlider, paraglider, balloon, airship, drone = 3, 4, 6, 7, 11, 12, 13
	switch p.AircraftType {
	case helicopter, parachutist, hangGlider, paraglider, balloon, airship, drone:
		return true
	}
	return p.SpeedMPS >= 0.5 || math.Abs(p.ClimbMPS) >= 0.5
}

// sky holds the last fix of each aircraft.
type sky map[aircraft]*event.Position

type aircraft struct {
	addrType int
	id       string
}

func (s sky) add(p *event.Position, now time.Time) {
	key := aircraft{p.AddrType, p.ID}
	last, known := s[key]
	if !known {
		s.forget(now)
	}
	if (known && p.FixTime >= last.FixTime) || (!known && len(s) < MaxAircraft) {
		s[key] = p
	}
}

func (s sky) forget(now time.Time) {
	maps.DeleteFunc(s, func(_ aircraft, p *event.Position) bool { return now.Sub(p.Time) > aircraftLife })
}

func (s sky) current(now time.Time) []*event.Position {
	s.forget(now)
	return slices.SortedFunc(maps.Values(s), func(a, b *event.Position) int {
		return cmp.Or(cmp.Compare(a.ID, b.ID), cmp.Compare(a.AddrType, b.AddrType))
	})
}
