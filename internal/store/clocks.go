package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
)

// Run is one unbroken sample clock: a source from when it is opened until its
// count of samples starts over.
type Run struct {
	// UID is random, and names the run at every station.
	UID     int64
	Station string
	Line    string
	// Start is the time of the first sample on its station's clock, to a microsecond.
	Start time.Time
	// Local tells a run of this station from one that was forwarded to it.
	Local bool
}

// NewRun returns a local run with a fresh UID.
func NewRun(station, line string, start time.Time) Run {
	return Run{UID: 1 + rand.Int64N(math.MaxInt64), Station: station, Line: line, Start: fromMicros(start.UnixMicro()), Local: true}
}

// At returns the time of the run's second t, uncorrected.
func (r Run) At(t float64) time.Time { return fromMicros(r.Start.UnixMicro() + micros(t)) }

// Label returns the name by which one of the run's lines is known here.
func (r Run) Label(line string) string {
	if line = cmp.Or(line, r.Line); r.Local {
		return line
	}
	return r.Station + "/" + line
}

func micros(s float64) int64        { return int64(math.Round(s * 1e6)) }
func seconds(us int64) float64      { return float64(us) / 1e6 }
func fromMicros(us int64) time.Time { return time.UnixMicro(us).UTC() }

// correctedRun is a run with its corrections.
type correctedRun struct {
	Run
	knots atomic.Pointer[clocksync.Curve] // never changed in place
	extent
}

func newCorrectedRun(run Run) *correctedRun {
	c := &correctedRun{Run: run, extent: extent{firstUS: math.MaxInt64, lastUS: math.MinInt64}}
	c.setCurve(nil)
	return c
}

func (c *correctedRun) setCurve(curve clocksync.Curve) {
	least := curve.At(0).ShiftS
	most := least
	for _, k := range curve {
		least, most = min(least, k.ShiftS), max(most, k.ShiftS)
	}
	c.leastUS, c.mostUS = c.Start.UnixMicro()+micros(least), c.Start.UnixMicro()+micros(most)
	c.knots.Store(&curve)
}

func (c *correctedRun) curve() clocksync.Curve { return *c.knots.Load() }

// Shift implements [race.SampleClock].
func (c *correctedRun) Shift(t float64) (shiftS, errorS float64) {
	k := c.curve().At(t)
	if k.Basis == "" || k.Basis == clocksync.Wall {
		return k.ShiftS, math.Inf(1)
	}
	return k.ShiftS, k.ErrorS
}

func (r Run) save(tx *batchTx) error {
	_, err := tx.exec(`INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?, ?)`, r.UID, r.Station, r.Line, r.Start.UnixMicro(), r.Local)
	return err
}

// clockOf returns a run's clock, or nil.
func (s *Store) clockOf(uid int64) *correctedRun {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.runs[uid]
}

// Runs returns all runs, in the order of their starts.
func (s *Store) Runs() []Run {
	s.mu.RLock()
	defer s.mu.RUnlock()
	runs := make([]Run, 0, len(s.runs))
	for _, c := range s.runs {
		runs = append(runs, c.Run)
	}
	slices.SortFunc(runs, func(a, b Run) int { return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(a.UID, b.UID)) })
	return runs
}

// Knots returns the corrections of a run's clock. They must not be changed.
func (s *Store) Knots(run int64) clocksync.Curve {
	if c := s.clockOf(run); c != nil {
		return slices.Clip(c.curve())
	}
	return nil
}

// StationTime returns the station's time at a stored run's second t. Races, the lines' health
// and the radar all go by it. It is the zero time for a run that has not been stored.
func (s *Store) StationTime(run int64, t float64) time.Time {
	if c := s.clockOf(run); c != nil {
		return c.At(t + c.curve().At(t).ShiftS)
	}
	return time.Time{}
}

// Realigned tells how a clock's corrections have changed.
type Realigned struct {
	Clock race.SampleClock
	// FromT is the earliest time on the clock whose shift may differ.
	FromT float64
	// From is the earliest corrected time that it bears on, before or after the change.
	From time.Time
	// ByS is the largest change in a shift.
	ByS float64
}

// SetKnots replaces each run's knots from the first given one on. It passes over
// a run that has not been stored, since nothing is timed by that.
func (s *Store) SetKnots(knots map[int64][]clocksync.Knot) ([]Realigned, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	var changes []change
	var moves []Realigned
	curves := map[*correctedRun]clocksync.Curve{}
	for uid, fresh := range knots {
		c := s.runs[uid]
		if c == nil || len(fresh) == 0 {
			continue
		}
		old := c.curve()
		kept := sort.Search(len(old), func(i int) bool { return old[i].T >= fresh[0].T })
		curves[c] = slices.Concat(old[:kept], fresh)
		move := Realigned{Clock: c, FromT: math.Inf(-1)}
		if kept > 0 {
			move.FromT = old[kept-1].T
		}
		changes = append(changes, statement(`DELETE FROM knots WHERE run = ? AND t_s >= ?`, uid, fresh[0].T))
		for i, k := range fresh {
			if !(math.Abs(k.T)+math.Abs(k.ShiftS) < math.MaxInt64/1e6 && k.ErrorS >= 0) || i > 0 && k.T < fresh[i-1].T {
				return nil, fmt.Errorf("the clock correction %+v of %s is out of range or out of order", k, c.Label(""))
			}
			move.ByS = max(move.ByS, math.Abs(k.ShiftS-old.At(k.T).ShiftS))
			changes = append(changes, statement(`INSERT OR REPLACE INTO knots VALUES (?, ?, ?, ?, ?)`, uid, k.T, k.ShiftS, k.ErrorS, string(k.Basis)))
		}
		t := max(move.FromT, 0)
		move.From = c.At(t + min(old.At(t).ShiftS, curves[c].At(t).ShiftS) - move.ByS)
		moves = append(moves, move)
	}
	if len(moves) > 0 {
		s.commit(func() {
			for c, curve := range curves {
				c.setCurve(curve)
			}
		}, changes...)
	}
	return moves, nil
}

func (s *Store) loadClocks(db querier) error {
	s.runs = map[int64]*correctedRun{}
	curves := map[int64]clocksync.Curve{}
	err := each(context.Background(), db, func(rows *sql.Rows) error {
		var uid int64
		var k clocksync.Knot
		err := rows.Scan(&uid, &k.T, &k.ShiftS, &k.ErrorS, &k.Basis)
		curves[uid] = append(curves[uid], k)
		return err
	}, `SELECT run, t_s, shift_s, error_s, basis FROM knots ORDER BY run, t_s`)
	return errors.Join(err, each(context.Background(), db, func(rows *sql.Rows) error {
		var run Run
		var startUS int64
		err := rows.Scan(&run.UID, &run.Station, &run.Line, &startUS, &run.Local)
		run.Start = fromMicros(startUS)
		s.runs[run.UID] = newCorrectedRun(run)
		s.runs[run.UID].setCurve(curves[run.UID])
		return err
	}, `SELECT uid, station, line, start_us, local FROM runs`))
}
