// Package gliding holds what tasks and flight logs share: a fix, and the day that it belongs to.
// Nothing under it reads a clock or a disk, so recorded flights and the live sky go through the same code.
package gliding

import (
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
)

// Fix is where an aircraft was at one time.
type Fix struct {
	Time time.Time
	geo.Point
	// HeightM is above sea level.
	HeightM float64
	Engine  Engine
}

// Engine is what a flight recorder's sensor says of the engine. The radio says nothing of it.
type Engine uint8

// The states of an engine.
const (
	EngineUnknown Engine = iota
	EngineOff
	EngineOn
)

// Day is a flying day. It runs from midnight to midnight by the sun, so it needs
// no time zone, and does not change during a flight as the day in UTC does in half the world.
type Day struct {
	// Date is written as 2026-06-21.
	Date       string
	Begin, End time.Time
}

// DayAt returns the day that holds a time at a longitude.
func DayAt(t time.Time, lon float64) Day {
	sunAhead := time.Duration(lon/15*3600) * time.Second
	date := t.UTC().Add(sunAhead).Truncate(24 * time.Hour)
	begin := date.Add(-sunAhead)
	return Day{date.Format(time.DateOnly), begin, begin.Add(24 * time.Hour)}
}

// Holds reports whether a time is within the day.
func (d Day) Holds(t time.Time) bool { return !t.Before(d.Begin) && t.Before(d.End) }
