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
	// maxAircraft is the number of aircraft that a feed repeats every second.
	maxAircraft = 1000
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
type sky map[aircraft]sighting

type aircraft struct {
	addrType int
	id       string
}

// sighting ages from its arrival, not from the fix's Time. That is counted in
// samples, and falls behind the station's clock if a pipe loses some.
type sighting struct {
	fix     *event.Position
	arrived time.Time
}

func (s sky) add(p *event.Position, now time.Time) {
	key := aircraft{p.AddrType, p.ID}
	last, known := s[key]
	if !known {
		s.forget(now)
	}
	if (known && p.FixTime >= last.fix.FixTime) || (!known && len(s) < maxAircraft) {
		s[key] = sighting{p, now}
	}
}

func (s sky) forget(now time.Time) {
	maps.DeleteFunc(s, func(_ aircraft, last sighting) bool { return now.Sub(last.arrived) > aircraftLife })
}

func (s sky) current(now time.Time) (fixes []*event.Position) {
	s.forget(now)
	for _, last := range s {
		fixes = append(fixes, last.fix)
	}
	slices.SortFunc(fixes, func(a, b *event.Position) int {
		return cmp.Or(cmp.Compare(a.ID, b.ID), cmp.Compare(a.AddrType, b.AddrType))
	})
	return fixes
}
