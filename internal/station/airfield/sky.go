package airfield

import (
	"cmp"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

const (
	trailLength = 300 // fixes, which come about once a second
	// An aircraft leaves the map after this long unheard.
	aircraftKept = 2 * time.Minute
)

// Sky is what the map shows.
type Sky struct {
	// Position is the receiver's, if known.
	Position *geo.Point `json:"position,omitempty"`
	// GeoidM is the height of sea level above the ellipsoid, which all lines share.
	GeoidM   float64      `json:"geoid_height_m,omitzero"`
	Lines    []geo.Line   `json:"lines"`
	Circles  []geo.Circle `json:"circles"`
	Aircraft []Aircraft   `json:"aircraft"`
}

// Aircraft is the latest fix of one aircraft, and the way that it came.
type Aircraft struct {
	event.Position
	Driver string `json:"driver"`
	// Trail ends with the latest fix. It must not be changed.
	Trail []geo.Point `json:"trail"`
}

// Sky returns the map, with the aircraft that have been heard lately.
func (a *Airfield) Sky() Sky {
	a.takeNews()
	view, names := a.site, &a.control.Snapshot().Names
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, entry := range a.aircraft.Current(a.status.Now()) {
		if a.recorder.Owners.Hides(entry.Fix.Protocol, entry.Fix.ID) {
			continue
		}
		driver := names.Driver(0, roster.TransponderOf(entry.Fix.Protocol, entry.Fix.ID))
		view.Aircraft = append(view.Aircraft, Aircraft{*entry.Fix, driver.Name, entry.Trail})
	}
	return view
}

// emptySky returns the map that the lines' settings give.
func emptySky(all []lines.Line) Sky {
	view := Sky{Lines: []geo.Line{}, Circles: []geo.Circle{}, Aircraft: []Aircraft{}}
	for _, l := range all {
		view.Position = cmp.Or(view.Position, l.Options.Position)
		view.GeoidM = l.Options.GeoidM
		view.Lines = appendNew(view.Lines, l.Options.Lines...)
		view.Circles = appendNew(view.Circles, l.Options.Circles...)
	}
	return view
}

// appendNew appends those items that list does not hold.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
