package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"

	"github.com/lapwing-timing/lapwing/event"
)

// Record is a passing, an approach or a time code in the log, or a position beside it.
type Record struct {
	// N numbers the log. Origin is the record's N at the station that heard it.
	N, Origin int64
	// Seq numbers the passings alone, with no gap but for those that a full disk
	// has lost. It is zero for other events.
	Seq int64
	Run Run
	// Event has its T on the run's clock. It must not be changed.
	Event event.Event
}

// Append stores a station's own records, and returns those of the log with their
// numbers. A record without an event only begins its run. Positions and curves are dropped while the disk fails; the rest waits
// in memory.
func (s *Store) Append(reading ClockReading, records []Record) []Record {
	s.writing.Lock()
	defer s.writing.Unlock()
	var changes []change
	var logged []Record
	runs := newRuns{}
	end := s.last
	for _, r := range records {
		runs.note(s, r.Run)
		position, isPosition := r.Event.(*event.Position)
		if isPosition && s.failure == nil {
			changes = append(changes, savePosition(r.Run, position))
		}
		if isPosition || r.Event == nil {
			continue
		}
		r.Origin = end.n + 1
		r, end = number(r, end)
		if p := passingIn(r.Event); p != nil && s.failure != nil {
			p.Curve = nil
		}
		logged = append(logged, r)
		changes = append(changes, func(tx *batchTx) error {
			_, err := r.save(tx)
			return err
		})
	}
	for _, run := range runs {
		changes = append(changes, run.save)
	}
	if len(changes) > 0 || len(s.backlog) == 0 { // idle readings would pile up behind a failure
		changes = append(changes, reading.save, pruneCurves(end))
	}
	err := s.try(changes)
	if err != nil {
		s.spare.note(end.seq)
	}
	s.settle(err, func() {
		runs.show(s, logged)
		s.reading, s.last, s.unsaved = reading, end, append(s.unsaved, logged...)
	})
	return logged
}

// Import stores other stations' records in one transaction, and returns those
// that were new. Unlike [Store.Append] it fails with the disk, since the sender
// still has them.
func (s *Store) Import(records []Record) ([]Record, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := s.flush(); err != nil {
		return nil, err
	}
	var logged []Record
	runs, lasts := newRuns{}, map[string]Record{}
	end := s.last
	s.backlog = []change{func(tx *batchTx) error {
		for _, r := range records {
			r.Run.Local = false
			r.Run = runs.note(s, r.Run)
			r, next := number(r, end)
			fresh, err := r.save(tx)
			if err != nil {
				return err
			}
			if lasts[r.Run.Station] = r; fresh {
				logged, end = append(logged, r), next
			}
		}
		for _, run := range runs {
			if err := run.save(tx); err != nil {
				return err
			}
		}
		for station, r := range lasts {
			if _, err := tx.exec(`INSERT OR REPLACE INTO peers VALUES (?, ?, ?)`, station, r.Run.UID, r.Origin); err != nil {
				return err
			}
		}
		return nil
	}}
	err := s.writeBacklog()
	s.backlog = nil
	s.settle(err, func() {
		if err == nil {
			runs.show(s, logged)
			s.last = end
		}
	})
	if err != nil {
		return nil, err
	}
	return logged, nil
}

// Validate says why a record from another station cannot be stored.
func (r Record) Validate() error {
	switch r.Event.(type) {
	case *event.Passing, *event.Approach, *event.TimeSync:
	default:
		return fmt.Errorf("a record holds a passing, an approach or a time code, not %T", r.Event)
	}
	if t := r.Event.Head().T; r.Run.UID == 0 || r.Origin < 1 || !(math.Abs(t) < math.MaxInt64/1e9) {
		return fmt.Errorf("record %d of run %d at %v s needs a run, an origin and a time", r.Origin, r.Run.UID, t)
	}
	return nil
}

// newRuns gathers the runs that a write brings.
type newRuns map[int64]Run

// note returns the run as it is known, or will be.
func (n newRuns) note(s *Store, run Run) Run {
	if c := s.runs[run.UID]; c != nil {
		return c.Run
	}
	if _, ok := n[run.UID]; !ok {
		run.Start = fromMicros(run.Start.UnixMicro())
		n[run.UID] = run
	}
	return n[run.UID]
}

// show lets readers see the runs, and find the records that came with them.
func (n newRuns) show(s *Store, logged []Record) {
	for uid, run := range n {
		s.runs[uid] = newCorrectedRun(run)
	}
	for _, r := range logged {
		s.runs[r.Run.UID].extend(r.Event.Head().T)
	}
}

// number gives a record the place after end, and a copy of its event as it
// would be read back.
func number(r Record, end position) (Record, position) {
	end.n++
	r.N, r.Seq = end.n, 0
	switch e := r.Event.(type) {
	case *event.Passing:
		end.seq++
		r.Seq, r.Event = end.seq, new(*e)
	case *event.Approach:
		r.Event = new(*e)
	case *event.TimeSync:
		r.Event = new(*e)
	}
	if p := passingIn(r.Event); p != nil {
		p.Line, p.RSSIdB, p.SpeedMPS = r.Run.Label(p.Line), finite(p.RSSIdB), finite(p.SpeedMPS)
	}
	h := r.Event.Head()
	h.T, h.Time = seconds(micros(h.T)), r.Run.At(h.T)
	return r, end
}

// passingIn returns the fields that passings and approaches share, or nil for another event.
func passingIn(e event.Event) *event.Passing {
	if a, ok := e.(*event.Approach); ok {
		return &a.Passing
	}
	p, _ := e.(*event.Passing)
	return p
}

// finite turns what neither SQLite nor JSON can hold into zero.
func finite(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}

// save inserts a record of the log, and reports whether it was new.
func (r Record) save(tx *batchTx) (fresh bool, err error) {
	switch e := r.Event.(type) {
	case *event.TimeSync:
		return tx.exec(`INSERT INTO timesyncs VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (run, origin) DO NOTHING`,
			r.N, r.Run.UID, r.Origin, micros(e.T), string(e.Protocol), e.ID, int64(e.Timecode))
	case *event.Approach:
		return r.saveApproach(tx, e)
	case *event.Passing:
		fresh, err = tx.exec(`INSERT INTO passings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (run, origin) DO NOTHING`,
			r.Seq, r.N, r.Run.UID, r.Origin, micros(e.T), string(e.Protocol), e.ID, e.Line, int64(e.Hits), e.RSSIdB, e.SpeedMPS)
		if fresh && len(e.Curve) > 0 {
			_, err = tx.exec(`INSERT OR REPLACE INTO curves VALUES (?, ?)`, r.Seq, encodeCurve(e.Curve))
		}
	}
	return fresh, err
}

// Mark names a record at the station that heard it.
type Mark struct{ Run, Origin int64 }

// Peers returns the last record that was imported from each station.
func (s *Store) Peers(ctx context.Context) (map[string]Mark, error) {
	peers := map[string]Mark{}
	return peers, each(ctx, s.reader, func(rows *sql.Rows) error {
		var station string
		var m Mark
		err := rows.Scan(&station, &m.Run, &m.Origin)
		peers[station] = m
		return err
	}, `SELECT station, run, origin FROM peers`)
}
