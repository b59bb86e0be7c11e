package store

import (
	"context"
	"database/sql"
	"math"
	"time"
)

// span is a part of a run, as bounds on t_us.
type span struct{ run, firstUS, lastUS int64 }

// extent says when a run may have records, and how its clock is corrected.
type extent struct {
	span
	// The run's t_us plus something between these is a corrected time.
	leastUS, mostUS int64
}

// extent returns that of a run which may have records at any time.
func (c *correctedRun) extent() extent {
	var least, most float64
	for i, k := range c.curve() {
		if i == 0 {
			least, most = k.ShiftS, k.ShiftS
		}
		least, most = min(least, k.ShiftS), max(most, k.ShiftS)
	}
	start := c.Start.UnixMicro()
	return extent{span{c.UID, math.MinInt64, math.MaxInt64}, start + micros(least), start + micros(most)}
}

func (s *Store) openExtents() (extents []extent) {
	for _, run := range s.Runs() {
		extents = append(extents, s.clockOf(run.UID).extent())
	}
	return extents
}

// readExtents finds each run's first and last record. That pays in a store that
// no longer changes: an export then asks only the runs of each race, and not all.
func (s *Store) readExtents() ([]extent, error) {
	var extents []extent
	for _, e := range s.openExtents() {
		e.firstUS, e.lastUS = math.MaxInt64, math.MinInt64
		for _, table := range []string{"passings", "approaches", "timesyncs"} {
			var first, last sql.NullInt64
			err := each(context.Background(), s.reader, scanInto(&first, &last),
				`SELECT (SELECT min(t_us) FROM `+table+` WHERE run = ?1), (SELECT max(t_us) FROM `+table+` WHERE run = ?1)`, e.run)
			if err != nil {
				return nil, err
			}
			if first.Valid {
				e.firstUS, e.lastUS = min(e.firstUS, first.Int64), max(e.lastUS, last.Int64)
			}
		}
		extents = append(extents, e)
	}
	return extents, nil
}

// spans returns the parts of runs that take in all records between two corrected
// times. A zero end is open.
func (s *Store) spans(from, to time.Time) (spans []span, err error) {
	var extents []extent
	if s.extents == nil {
		extents = s.openExtents()
	} else if extents, err = s.extents(); err != nil {
		return nil, err
	}
	fromUS, toUS, open := from.UnixMicro(), to.UnixMicro(), to.IsZero()
	for _, e := range extents {
		part := span{e.run, max(e.firstUS, fromUS-e.mostUS), e.lastUS}
		if !open {
			part.lastUS = min(e.lastUS, toUS-e.leastUS)
		}
		if part.firstUS <= part.lastUS {
			spans = append(spans, part)
		}
	}
	return spans, nil
}
