package station

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

const (
	trailLength = 300 // fixes, which come about once a second
	// An aircraft leaves the map after this long unheard.
	aircraftKept = 2 * time.Minute
)

// Sky is what the map shows.
type Sky struct {
	// Position is the receiver's, if known.
	Position *geo.Point   `json:"position,omitempty"`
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
func (s *Station) Sky() Sky {
	view := Sky{Lines: []geo.Line{}, Circles: []geo.Circle{}, Aircraft: s.sky.current(s.Now())}
	for _, l := range s.lines {
		view.Position = cmp.Or(view.Position, l.Options.Position)
		view.Lines = appendNew(view.Lines, l.Options.Lines...)
		view.Circles = appendNew(view.Circles, l.Options.Circles...)
	}
	driver := s.db.DriverIn(0)
	for i := range view.Aircraft {
		a := &view.Aircraft[i]
		a.Driver = driver(roster.TransponderOf(a.Protocol, a.ID)).Name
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

// sky is the table of latest fixes, for use from any goroutine.
type sky struct {
	mu    sync.Mutex
	table *aircraft.Table
}

func (s *sky) add(p *event.Position) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.table == nil {
		s.table = aircraft.NewTable(aircraft.Limits{Life: aircraftKept, Aircraft: aircraft.MaxFollowed, Trail: trailLength})
	}
	s.table.Add(p, p.Time)
}

func (s *sky) current(now time.Time) []Aircraft {
	s.mu.Lock()
	defer s.mu.Unlock()
	heard := []Aircraft{}
	if s.table != nil {
		for _, entry := range s.table.Current(now) {
			heard = append(heard, Aircraft{Position: *entry.Fix, Trail: entry.Trail})
		}
	}
	return heard
}
