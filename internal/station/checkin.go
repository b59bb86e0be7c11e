package station

import (
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// checkInWithin is how old a passing may be, when the station learns of it, and
// still show that the car is at the track with a working transponder.
const checkInWithin = 10 * time.Minute

// checkIn tells the current race of a transponder that was heard on any line,
// whether it crossed or not. The caller holds s.raceMu.
func (s *Station) checkIn(r store.Record) {
	var heard event.Header
	switch e := r.Event.(type) {
	case *event.Passing:
		heard = e.Header
	case *event.Approach:
		heard = e.Header
	default:
		return
	}
	if s.Now().Sub(s.db.Corrected(r.Run.UID, heard.T)) < checkInWithin {
		s.current.CheckIn(roster.TransponderOf(heard.Protocol, heard.ID))
	}
}

// resumeCheckIn takes, after a restart, those that have passed since the race before.
func (s *Station) resumeCheckIn() {
	since := s.Now().Add(-checkInWithin)
	for _, h := range s.db.Heats() {
		if h.Stop.After(since) {
			since = h.Stop
		}
	}
	for _, h := range s.sightings.all() {
		if s.current != nil && h.Last.After(since) {
			s.current.CheckIn(h.sender())
		}
	}
}
