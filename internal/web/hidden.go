package web

import (
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/practice"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

// Race control counts every passing, so that a stored race keeps its standings.
// An aircraft that must not be shown is taken out here, on the way to the page.

// withoutHidden leaves the others in their places.
func (s *Server) withoutHidden(standings race.Standings) race.Standings {
	hides := s.station.Recorder.Owners.HidesLabel
	standings.Rows = without(standings.Rows, func(r race.Row) bool { return hides(r.Car) || slices.ContainsFunc(r.Spares, hides) })
	standings.Strays = without(standings.Strays, func(stray race.Stray) bool { return hides(stray.Car) })
	standings.Corrections = without(standings.Corrections, func(c race.Correction) bool { return hides(c.Car) || hides(c.To) })
	return standings
}

func (s *Server) heardAndShown() []control.Heard {
	return without(s.control.Snapshot().Heard(), func(h control.Heard) bool { return s.station.Recorder.Owners.Hides(h.Protocol, h.ID) })
}

// shownBests is for the laps that aircraft have flown in races.
func (s *Server) shownBests(bests []practice.Best) []practice.Best {
	return without(bests, func(b practice.Best) bool { return s.station.Recorder.Owners.HidesLabel(b.Car) })
}

// without leaves its argument unchanged, since a snapshot is shared.
func without[T any](items []T, hidden func(T) bool) []T {
	if !slices.ContainsFunc(items, hidden) {
		return items
	}
	return slices.DeleteFunc(slices.Clone(items), hidden)
}
