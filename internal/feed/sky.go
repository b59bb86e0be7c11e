package feed

import (
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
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

// newSky returns the table of what a feed repeats. Its fixes age from their arrival, not
// from their Time. That is counted in samples, and falls behind the station's clock if a pipe loses some.
func newSky() *aircraft.Table {
	return aircraft.NewTable(aircraft.Limits{Life: aircraftLife, Aircraft: MaxAircraft})
}
