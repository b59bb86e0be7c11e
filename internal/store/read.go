package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Passing is a stored passing. Its Line is as [Run.Label] gives it, and its
// times are as heard, with no clock correction.
type Passing struct {
	Seq int64
	// Run is the UID of its run, which Station heard.
	Run     int64
	Station string
	event.Passing
}

// MarshalJSON returns the passing's event, with its seq.
func (p Passing) MarshalJSON() ([]byte, error) {
	object, err := event.Marshal(&p.Passing)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(object[:len(object)-1], `,"seq":%d}`, p.Seq), nil
}

// LastSeq returns the number of the latest passing, or zero.
func (s *Store) LastSeq() int64 {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.last.seq
}

// LastN returns the number of the log's latest record, or zero.
func (s *Store) LastN() int64 {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.last.n
}

// tail returns where the file's part of the log ends, and the records after it.
// Queries stop there, so that a write under way shows nothing early or twice.
func (s *Store) tail() (position, []Record) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.saved, s.unsaved
}

// Passings returns up to limit passings that follow seq after, without curves.
func (s *Store) Passings(ctx context.Context, after int64, limit int) ([]Passing, error) {
	limit = max(limit, 0)
	saved, unsaved := s.tail()
	var records []Record
	if after < saved.seq {
		if err := s.scanPassings(ctx, appendTo(&records), `seq > ? AND seq <= ? ORDER BY seq LIMIT ?`, after, saved.seq, limit); err != nil {
			return nil, err
		}
	}
	for _, r := range unsaved {
		if r.Seq > max(after, 0) && len(records) < limit {
			records = append(records, r)
		}
	}
	passings := make([]Passing, len(records))
	for i, r := range records {
		passings[i] = Passing{r.Seq, r.Run.UID, r.Run.Station, *r.Event.(*event.Passing)}
		passings[i].Curve = nil
	}
	return passings, nil
}

// Records returns up to limit records of the log that follow number after.
func (s *Store) Records(ctx context.Context, after int64, limit int) ([]Record, error) {
	saved, unsaved := s.tail()
	var records []Record
	if after < saved.n {
		// The log has no gaps, so the first limit records lie within this range.
		const within = `n > ? AND n <= ?`
		last := min(saved.n, max(after, 0)+int64(limit))
		err := errors.Join(
			s.scanPassings(ctx, appendTo(&records), within, after, last),
			s.scanApproaches(ctx, appendTo(&records), within, after, last),
			s.scanTimeSyncs(ctx, appendTo(&records), within, after, last))
		if err != nil {
			return nil, err
		}
		slices.SortFunc(records, inLogOrder)
	}
	for _, r := range unsaved {
		if r.N > after && len(records) < limit {
			records = append(records, r)
		}
	}
	return records, nil
}

// TimeSyncs returns the time codes from about a corrected time on, in the log's order.
func (s *Store) TimeSyncs(ctx context.Context, since time.Time) ([]Record, error) {
	var records []Record
	err := s.between(ctx, since, time.Time{}, s.scanTimeSyncs, func(r Record) {
		if _, ok := r.Event.(*event.TimeSync); ok {
			records = append(records, r)
		}
	})
	slices.SortFunc(records, inLogOrder)
	return records, err
}

// PassingsBetween visits the passings between two times of the station. A zero end is open.
func (s *Store) PassingsBetween(ctx context.Context, from, to time.Time, visit func(race.Passing)) error {
	return s.between(ctx, from, to, s.scanPassings, func(r Record) {
		at := s.StationTime(r.Run.UID, r.Event.Head().T)
		if r.Seq != 0 && !at.Before(from) && (to.IsZero() || !at.After(to)) {
			visit(s.RacePassing(r))
		}
	})
}

// PassingsAfter visits the passings that follow seq after, in order.
func (s *Store) PassingsAfter(ctx context.Context, after int64, visit func(race.Passing)) error {
	saved, unsaved := s.tail()
	if after < saved.seq {
		err := s.scanPassings(ctx, func(r Record) { visit(s.RacePassing(r)) }, `seq > ? AND seq <= ? ORDER BY seq`, after, saved.seq)
		if err != nil {
			return err
		}
	}
	for _, r := range unsaved {
		if r.Seq > after {
			visit(s.RacePassing(r))
		}
	}
	return nil
}

// RacePassing returns a stored passing with the clock that timed it.
func (s *Store) RacePassing(r Record) race.Passing {
	p := r.Event.(*event.Passing)
	return race.Passing{Seq: r.Seq, Transponder: roster.TransponderOf(p.Protocol, p.ID), Line: p.Line, Time: p.Time, T: p.T, Clock: s.clockOf(r.Run.UID)}
}

// scanner visits those rows of one table that meet a condition.
type scanner func(ctx context.Context, visit func(Record), where string, args ...any) error

// between visits one table's records between two corrected times, and perhaps
// some just outside. It also visits all unsaved records, of any table.
func (s *Store) between(ctx context.Context, from, to time.Time, scan scanner, visit func(Record)) error {
	saved, unsaved := s.tail()
	for _, part := range s.spans(from, to) {
		// The plus keeps SQLite from choosing the index on n.
		if err := scan(ctx, visit, `run = ? AND t_us BETWEEN ? AND ? AND +n <= ?`, part.run, part.firstUS, part.lastUS, saved.n); err != nil {
			return err
		}
	}
	for _, r := range unsaved {
		visit(r)
	}
	return nil
}

func appendTo(records *[]Record) func(Record) {
	return func(r Record) { *records = append(*records, r) }
}

func inLogOrder(a, b Record) int { return cmp.Compare(a.N, b.N) }

func (s *Store) scanPassings(ctx context.Context, visit func(Record), where string, args ...any) error {
	return each(ctx, s.reader, func(rows *sql.Rows) error {
		p := new(event.Passing)
		r := Record{Event: p}
		var tUS int64
		err := rows.Scan(&r.Seq, &r.N, &r.Run.UID, &r.Origin, &tUS, (*string)(&p.Protocol), &p.ID, &p.Line, &p.Hits, &p.RSSIdB, &p.SpeedMPS)
		if err == nil {
			visit(s.placed(r, tUS))
		}
		return err
	}, `SELECT seq, n, run, origin, t_us, protocol, transponder, line, hits, rssi_db, speed_mps FROM passings WHERE `+where, args...)
}

func (s *Store) scanTimeSyncs(ctx context.Context, visit func(Record), where string, args ...any) error {
	return each(ctx, s.reader, func(rows *sql.Rows) error {
		code := new(event.TimeSync)
		r := Record{Event: code}
		var tUS int64
		err := rows.Scan(&r.N, &r.Run.UID, &r.Origin, &tUS, (*string)(&code.Protocol), &code.ID, &code.Timecode)
		if err == nil {
			visit(s.placed(r, tUS))
		}
		return err
	}, `SELECT n, run, origin, t_us, protocol, transponder, timecode FROM timesyncs WHERE `+where, args...)
}

// placed fills in the run and the times of a record that was read.
func (s *Store) placed(r Record, tUS int64) Record {
	h := r.Event.Head()
	h.T = seconds(tUS)
	if c := s.clockOf(r.Run.UID); c != nil {
		r.Run, h.Time = c.Run, c.At(h.T)
	}
	return r
}
