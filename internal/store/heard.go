package store

import (
	"context"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

// HeardBetween returns each line's passings between two times, without curves. All
// of a run's passings get the same clock correction, so its lap times stay as it measured them.
func (s *Store) HeardBetween(ctx context.Context, from, to time.Time) (map[string][]event.Passing, error) {
	byLine := map[string][]event.Passing{}
	shifts := map[int64]time.Duration{}
	err := s.between(ctx, from, to, s.scanPassings, func(r Record) {
		stored, isPassing := r.Event.(*event.Passing)
		if !isPassing {
			return
		}
		p := *stored
		heard := r.Run.At(p.T)
		if _, known := shifts[r.Run.UID]; !known {
			shifts[r.Run.UID] = s.StationTime(r.Run.UID, p.T).Sub(heard)
		}
		p.Time, p.Curve = heard.Add(shifts[r.Run.UID]), nil
		if !p.Time.Before(from) && !p.Time.After(to) {
			byLine[p.Line] = append(byLine[p.Line], p)
		}
	})
	return byLine, err
}
