package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Margin is how far outside a race its passings are looked for, so that a clock
// correction of less than this can still move them in.
const Margin = time.Minute

// Heats returns all races, oldest first.
func (s *Store) Heats() []race.Setup {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return append([]race.Setup{}, s.heats...)
}

// Heat returns one race, or the latest for id zero.
func (s *Store) Heat(id int64) (race.Setup, bool) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for _, h := range slices.Backward(s.heats) {
		if h.ID == id || id == 0 {
			return h, true
		}
	}
	return race.Setup{}, false
}

// SaveHeat stores a race, as a new one if its ID is zero, and returns it as
// stored. Its rules must be valid.
func (s *Store) SaveHeat(h race.Setup) race.Setup {
	s.writing.Lock()
	defer s.writing.Unlock()
	h, show, save := s.putHeat(h)
	s.commit(show, save)
	return h
}

// putHeat returns a race as it will be stored, what shows it to readers, and what saves it.
func (s *Store) putHeat(h race.Setup) (race.Setup, func(), change) {
	if latest, _ := s.Heat(0); h.ID == 0 {
		h.ID = latest.ID + 1
	}
	start, stop := toColumn(h.Start), toColumn(h.Stop)
	h.Start, h.Stop, h.Delay = fromColumn(start), fromColumn(stop), h.Delay.Truncate(time.Microsecond)
	rules, _ := json.Marshal(h.Rules) // valid rules hold no NaN
	format := 2
	if h.TakesLateCars {
		format = 1
	}
	return h, func() {
		if old := s.heat(h.ID); old != nil {
			*old = h
		} else {
			s.heats = append(s.heats, h)
		}
	}, statement(`INSERT OR REPLACE INTO races VALUES (?, ?, ?, ?, ?, ?, ?)`, h.ID, string(rules), start, stop, h.Delay.Microseconds(), h.RerunOf, format)
}

// SaveTimes stores when a saved race starts and stops, and returns it as stored.
// Its rules stay as they were saved, whatever corrections have made of them.
func (s *Store) SaveTimes(h race.Setup) race.Setup {
	s.writing.Lock()
	defer s.writing.Unlock()
	start, stop := toColumn(h.Start), toColumn(h.Stop)
	h.Start, h.Stop, h.Delay = fromColumn(start), fromColumn(stop), h.Delay.Truncate(time.Microsecond)
	s.commit(func() { *s.heat(h.ID) = h },
		statement(`UPDATE races SET start_us = ?, stop_us = ?, delay_us = ? WHERE id = ?`, start, stop, h.Delay.Microseconds(), h.ID))
	return h
}

// heat returns a race among s.heats, or nil. The caller holds s.mu.
func (s *Store) heat(id int64) *race.Setup {
	i, found := slices.BinarySearchFunc(s.heats, id, func(h race.Setup, id int64) int { return cmp.Compare(h.ID, id) })
	if !found {
		return nil
	}
	return &s.heats[i]
}

func toColumn(t time.Time) sql.NullInt64 {
	return sql.NullInt64{Int64: t.UnixMicro(), Valid: !t.IsZero()}
}

func fromColumn(us sql.NullInt64) time.Time {
	if !us.Valid {
		return time.Time{}
	}
	return fromMicros(us.Int64)
}

// AddCorrection stores a marshal's decision, and returns it as stored.
func (s *Store) AddCorrection(c race.Correction) race.Correction {
	s.writing.Lock()
	defer s.writing.Unlock()
	c.ID, c.Made = s.lastCorrection+1, fromMicros(c.Made.UnixMicro())
	s.commit(func() { s.keepCorrection(c) },
		statement(`INSERT OR IGNORE INTO corrections VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			c.ID, c.Race, c.Made.UnixMicro(), string(c.Action), c.Car, c.Ref, c.AtS, c.Seconds, c.Laps, c.Note, c.To, c.Name, c.EntryID))
	return c
}

// Corrections returns those of a race. They must not be changed.
func (s *Store) Corrections(raceID int64) []race.Correction {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Clip(s.corrections[raceID])
}

// NamesAreASCII reports whether every name that a transponder has had on disk is in ASCII.
func (s *Store) NamesAreASCII(ctx context.Context) (ascii bool) {
	err := each(ctx, s.reader, scanInto(&ascii), `SELECT NOT EXISTS (SELECT 1 FROM names WHERE length(name) < octet_length(name))`)
	return ascii && err == nil
}

// LastCorrection returns the id of the latest correction to any race, or zero.
func (s *Store) LastCorrection() int64 {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.lastCorrection
}

// keepCorrection also applies it to the list of races, which so shows new names and void races.
func (s *Store) keepCorrection(c race.Correction) {
	s.corrections[c.Race], s.lastCorrection = append(s.corrections[c.Race], c), c.ID
	if h := s.heat(c.Race); h != nil {
		*h = h.Corrected(c)
	}
}

// Race gathers a heat's passings and corrections.
func (s *Store) Race(ctx context.Context, h race.Setup) (*race.Race, error) {
	r := race.New(h, s.DriverIn(h.ID))
	var to time.Time
	if !h.Stop.IsZero() {
		to = h.Stop.Add(Margin)
	}
	if !h.Start.IsZero() {
		if err := s.between(ctx, h.Start.Add(-Margin), to, s.scanPassings, func(record Record) { s.Enter(r, record) }); err != nil {
			return nil, err
		}
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	for _, c := range s.corrections[h.ID] {
		r.Correct(c)
	}
	return r, nil
}

// Enter gives a race a stored record, if that is a passing from about its time.
func (s *Store) Enter(r *race.Race, record Record) {
	p, ok := record.Event.(*event.Passing)
	c := s.clockOf(record.Run.UID)
	if !ok || c == nil {
		return
	}
	at, h := s.Corrected(c.UID, p.T), r.Setup()
	if at.Before(h.Start.Add(-Margin)) || !h.Stop.IsZero() && at.After(h.Stop.Add(Margin)) {
		return
	}
	r.Add(race.Passing{Seq: record.Seq, Transponder: roster.TransponderOf(p.Protocol, p.ID), Line: p.Line, Time: p.Time, T: p.T, Clock: c})
}

// Name records drivers' names, which hold from a race on.
func (s *Store) Name(fromRace int64, drivers ...roster.Driver) {
	s.writing.Lock()
	defer s.writing.Unlock()
	changes := make([]change, len(drivers))
	for i, d := range drivers {
		changes[i] = statement(`INSERT INTO names (from_race, transponder, name, format) VALUES (?, ?, ?, 2)`, fromRace, d.Transponder, d.Name)
	}
	s.commit(func() {
		for _, d := range drivers {
			s.names.Add(fromRace, d)
		}
	}, changes...)
}

// Drivers returns who has which transponder now, by name.
func (s *Store) Drivers() []roster.Driver {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.names.Drivers()
}

// DriverIn returns a function that finds the driver of a transponder in a race,
// or as of now for race zero.
func (s *Store) DriverIn(raceID int64) func(roster.Transponder) roster.Driver {
	return func(t roster.Transponder) roster.Driver {
		s.mu.RLock()
		defer s.mu.RUnlock()
		return s.names.Driver(raceID, t)
	}
}

func (s *Store) loadRaces(db querier) error {
	ctx := context.Background()
	return errors.Join(
		each(ctx, db, func(rows *sql.Rows) error {
			var h race.Setup
			var rules []byte
			var start, stop sql.NullInt64
			var delayUS int64
			err := errors.Join(rows.Scan(&h.ID, &rules, &start, &stop, &delayUS, &h.RerunOf, &h.TakesLateCars), json.Unmarshal(rules, &h.Rules))
			h.Start, h.Stop, h.Delay = fromColumn(start), fromColumn(stop), time.Duration(delayUS)*time.Microsecond
			s.heats = append(s.heats, h)
			return err
		}, `SELECT id, rules, start_us, stop_us, delay_us, rerun_of, format = 1 FROM races ORDER BY id`),
		each(ctx, db, func(rows *sql.Rows) error {
			var c race.Correction
			var madeUS int64
			err := rows.Scan(&c.ID, &c.Race, &madeUS, &c.Action, &c.Car, &c.Ref, &c.AtS, &c.Seconds, &c.Laps, &c.Note, &c.To, &c.Name, &c.EntryID)
			c.Made = fromMicros(madeUS)
			s.keepCorrection(c)
			return err
		}, `SELECT id, race, made_us, action, transponder, ref, at_s, seconds, laps, note, to_car, name, entry_id FROM corrections ORDER BY id`),
		each(ctx, db, func(rows *sql.Rows) error {
			var fromRace, format int64
			var d roster.Driver
			err := rows.Scan(&fromRace, &d.Transponder, &d.Name, &format)
			if format == 1 {
				s.names.AddFromFormat1(fromRace, d)
			} else {
				s.names.Add(fromRace, d)
			}
			return err
		}, `SELECT from_race, transponder, name, format FROM names ORDER BY id`),
	)
}
