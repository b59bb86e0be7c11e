package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"
)

// span is a part of a run, as bounds on t_us.
type span struct{ run, firstUS, lastUS int64 }

// extent says when a run has records, so that reading a race asks only the runs of its time.
type extent struct {
	firstUS, lastUS int64
	// The run's t_us plus something between these is the station's time.
	leastUS, mostUS int64
}

// extend takes in a record at the run's second t.
func (e *extent) extend(t float64) {
	e.firstUS, e.lastUS = min(e.firstUS, micros(t)), max(e.lastUS, micros(t))
}

// spans returns the parts of runs that take in all records between two times of the station.
// A zero end is open.
func (s *Store) spans(from, to time.Time) (spans []span) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for uid, run := range s.runs {
		part := span{uid, max(run.firstUS, from.UnixMicro()-run.mostUS), run.lastUS}
		if !to.IsZero() {
			part.lastUS = min(run.lastUS, to.UnixMicro()-run.leastUS)
		}
		if part.firstUS <= part.lastUS {
			spans = append(spans, part)
		}
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.run, b.run) })
	return spans
}

// Extents returns the times between which each run has records.
func (s *Store) Extents() (extents [][2]time.Time) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for _, run := range s.runs {
		if run.firstUS <= run.lastUS {
			extents = append(extents, [2]time.Time{fromMicros(run.firstUS + run.leastUS), fromMicros(run.lastUS + run.mostUS)})
		}
	}
	return extents
}

// loadExtents finds each run's first and last record.
func (s *Store) loadExtents(db querier) (err error) {
	for _, table := range []string{"passings", "approaches", "timesyncs"} {
		err = errors.Join(err, each(context.Background(), db, func(rows *sql.Rows) error {
			var uid int64
			var first, last sql.NullInt64
			err := rows.Scan(&uid, &first, &last)
			if first.Valid {
				s.runs[uid].extend(seconds(first.Int64))
				s.runs[uid].extend(seconds(last.Int64))
			}
			return err
		}, `SELECT uid, (SELECT min(t_us) FROM `+table+` WHERE run = uid), (SELECT max(t_us) FROM `+table+` WHERE run = uid) FROM runs`))
	}
	return err
}
