// Package aircraft says which fixes are of one aircraft, and keeps the latest of each.
//
// An aircraft is known by its 24-bit address, whatever the protocol: that is the
// ID of its events, and its number in the record and the roster. Addresses of
// different types are given out separately, so two aircraft may share one. But one
// sender may also give its address a different type on each protocol. Only their
// places tell the two cases apart.
package aircraft

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

// Same reports whether two fixes, so many seconds apart, are of one aircraft.
func Same(a, b *event.Position, seconds float64) bool {
	return a.ID == b.ID && (a.AddrType == b.AddrType || Reaches(a, b, seconds))
}

// Reaches reports whether an aircraft can fly from one fix's place to the other's
// in so many seconds. It is generous: it has to tell a track from noise or from a
// jump, not to judge the flying. Heights are left out, as their datums may differ.
func Reaches(a, b *event.Position, seconds float64) bool {
	return Point(a).Distance(Point(b)) <= ReachM(min(a.SpeedMPS, b.SpeedMPS), seconds)
}

// ReachM returns how far an aircraft that reports a speed can have flown.
func ReachM(speedMPS, seconds float64) float64 { return 60 + 1.5*max(speedMPS, 60)*math.Abs(seconds) }

// ClimbM returns how far an aircraft that reports a climb can have risen or sunk.
func ClimbM(climbMPS, seconds float64) float64 {
	return 50 + 1.5*max(math.Abs(climbMPS), 20)*math.Abs(seconds)
}

// Point returns a fix's place.
func Point(p *event.Position) geo.Point { return geo.Point{Lat: p.Lat, Lon: p.Lon} }
