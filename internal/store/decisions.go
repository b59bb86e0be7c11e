package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
)

// Rows are what [Store.Save] writes.
type Rows []change

// Save writes rows in one transaction, with a reading of the station's clock, so that
// a station that restarts never takes up a time from before them.
func (s *Store) Save(reading ClockReading, rows Rows) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.commit(func() { s.reading = reading }, append(rows, reading.save)...)
}

// RowsOf returns the rows of changes that have been checked, and so hold no NaN.
func RowsOf(changes ...club.Change) (rows Rows) {
	add := func(query string, args ...any) { rows = append(rows, statement(query, args...)) }
	for _, c := range changes {
		for _, r := range c.Races {
			add(`INSERT OR REPLACE INTO races VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
				r.ID, asJSON(r.Rules), toColumn(r.Start), toColumn(r.Stop), r.Delay.Microseconds(), r.RerunOf, rulesFormat(r.TakesLateCars), r.Meeting, r.Key)
		}
		for _, c := range c.Corrections {
			add(`INSERT OR REPLACE INTO corrections VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
				c.ID, c.Race, c.Made.UnixMicro(), string(c.Action), c.Car, c.Ref, c.AtS, c.Seconds, c.Laps, c.Note, c.To, c.Name, c.EntryID)
		}
		for _, n := range c.Namings {
			add(`INSERT OR REPLACE INTO names VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
				n.ID, n.FromRace, n.Transponder, n.Name, rulesFormat(n.Format1), toColumn(n.Since), n.Member, n.Class)
		}
		for _, m := range c.Members {
			add(`INSERT OR REPLACE INTO members VALUES (?, ?)`, m.ID, asJSON(m))
		}
		for _, l := range c.Layouts {
			add(`INSERT OR REPLACE INTO layouts VALUES (?, ?, ?)`, l.ID, l.Name, l.Since.UnixMicro())
		}
		for _, id := range c.DeletedLayouts {
			add(`DELETE FROM layouts WHERE id = ?`, id)
		}
		for _, s := range c.Strikes {
			add(`INSERT OR REPLACE INTO struck_laps VALUES (?, ?)`, s.Ref, s.Struck)
		}
		for _, m := range c.Meetings {
			add(`INSERT OR REPLACE INTO meetings VALUES (?, ?)`, m.ID, asJSON(m))
		}
		for _, championship := range c.Championships {
			add(`INSERT OR REPLACE INTO championships VALUES (?, ?)`, championship.ID, asJSON(championship))
		}
		for _, id := range c.DeletedMeetings {
			add(`DELETE FROM meetings WHERE id = ?`, id)
		}
		for _, id := range c.DeletedChampionships {
			add(`DELETE FROM championships WHERE id = ?`, id)
		}
	}
	return rows
}

// rulesFormat returns the format by whose rules a row is scored.
func rulesFormat(first bool) int {
	if first {
		return 1
	}
	return 2
}

func asJSON(value any) string {
	document, _ := json.Marshal(value) // only a NaN would fail
	return string(document)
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

// Decided returns all that had been decided when the store was opened.
func (s *Store) Decided() *club.State { return s.decided }

func (s *Store) loadDecisions(db querier) error {
	var all club.Change
	err := errors.Join(
		collect(db, &all.Races, scanRace, `SELECT id, rules, start_us, stop_us, delay_us, rerun_of, format = 1, meeting, key FROM races ORDER BY id`),
		collect(db, &all.Corrections, scanCorrection, `SELECT id, race, made_us, action, transponder, ref, at_s, seconds, laps, note, to_car, name, entry_id FROM corrections ORDER BY id`),
		collect(db, &all.Namings, scanNaming, selectNamings),
		collect(db, &all.Members, scanDocument, `SELECT id, document FROM members ORDER BY id`),
		collect(db, &all.Layouts, scanLayout, `SELECT id, name, since_us FROM layouts ORDER BY id`),
		collect(db, &all.Strikes, scanStrike, `SELECT seq, struck FROM struck_laps`),
		collect(db, &all.Meetings, scanDocument, `SELECT id, document FROM meetings ORDER BY id`),
		collect(db, &all.Championships, scanDocument, `SELECT id, document FROM championships ORDER BY id`),
	)
	if err == nil {
		s.decided = club.State{}.With(all)
	}
	return err
}

// collect appends an item to a list for each row of a query.
func collect[T any](db querier, list *[]T, scan func(*sql.Rows, *T) error, query string) error {
	return each(context.Background(), db, func(rows *sql.Rows) error {
		var item T
		err := scan(rows, &item)
		*list = append(*list, item)
		return err
	}, query)
}

func scanRace(rows *sql.Rows, r *race.Setup) error {
	var rules []byte
	var start, stop sql.NullInt64
	var delayUS int64
	err := rows.Scan(&r.ID, &rules, &start, &stop, &delayUS, &r.RerunOf, &r.TakesLateCars, &r.Meeting, &r.Key)
	r.Start, r.Stop, r.Delay = fromColumn(start), fromColumn(stop), time.Duration(delayUS)*time.Microsecond
	return errors.Join(err, json.Unmarshal(rules, &r.Rules))
}

func scanCorrection(rows *sql.Rows, c *race.Correction) error {
	var madeUS int64
	err := rows.Scan(&c.ID, &c.Race, &madeUS, &c.Action, &c.Car, &c.Ref, &c.AtS, &c.Seconds, &c.Laps, &c.Note, &c.To, &c.Name, &c.EntryID)
	c.Made = fromMicros(madeUS)
	return err
}

func scanDocument[T any](rows *sql.Rows, value *T) error {
	var id int64
	var document []byte
	if err := errors.Join(rows.Scan(&id, &document), json.Unmarshal(document, value)); err != nil {
		return fmt.Errorf("member, meeting or championship %d: %w", id, err)
	}
	return nil
}
