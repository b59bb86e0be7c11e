package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"iter"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

// savePosition keeps one fix an aircraft and second, whichever source heard it first.
func savePosition(run Run, p *event.Position) change {
	return statement(`INSERT OR IGNORE INTO positions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		p.ID, p.FixTime, run.UID, micros(p.T), string(p.Protocol), p.Lat, p.Lon, p.AltM,
		p.SpeedMPS, p.ClimbMPS, p.CourseDeg, p.TurnDPS, p.AircraftType, p.AddrType, p.Stealth, p.NoTrack, p.AltUnknown, p.Relayed)
}

// Positions yields the fixes of one aircraft, or of all for an empty id, in the
// order of their times. An error is the last thing yielded.
func (s *Store) Positions(ctx context.Context, id string) iter.Seq2[event.Position, error] {
	return s.positions(ctx, `?1 IN ('', transponder)`, id)
}

// PositionsBetween is like [Store.Positions], for the fixes from one time until before another.
func (s *Store) PositionsBetween(ctx context.Context, id string, from, to time.Time) iter.Seq2[event.Position, error] {
	return s.positions(ctx, `?1 IN ('', transponder) AND fix_time >= ?2 AND fix_time < ?3`, id, from.Unix(), to.Unix())
}

// PositionsSpan returns the oldest position and the latest, or nil for both.
func (s *Store) PositionsSpan(ctx context.Context) (oldest, latest *event.Position, err error) {
	for p, err := range s.positions(ctx, `fix_time IN ((SELECT min(fix_time) FROM positions), (SELECT max(fix_time) FROM positions))`) {
		if err != nil {
			return nil, nil, err
		}
		oldest, latest = cmp.Or(oldest, &p), &p
	}
	return oldest, latest, nil
}

// DeletePositionsBefore returns what deletes all positions from before a time.
func DeletePositionsBefore(t time.Time) Rows {
	return Rows{statement(`DELETE FROM positions WHERE fix_time < ?`, t.Unix())}
}

func (s *Store) positions(ctx context.Context, where string, args ...any) iter.Seq2[event.Position, error] {
	return func(yield func(event.Position, error) bool) {
		enough := errors.New("the caller has had enough")
		err := each(ctx, s.reader, func(rows *sql.Rows) error {
			var p event.Position
			r := Record{Event: &p}
			var tUS int64
			err := rows.Scan(&p.ID, &p.FixTime, &r.Run.UID, &tUS, (*string)(&p.Protocol), &p.Lat, &p.Lon, &p.AltM,
				&p.SpeedMPS, &p.ClimbMPS, &p.CourseDeg, &p.TurnDPS, &p.AircraftType, &p.AddrType, &p.Stealth, &p.NoTrack, &p.AltUnknown, &p.Relayed)
			if err != nil {
				return err
			}
			if s.placed(r, tUS); !yield(p, nil) {
				return enough
			}
			return nil
		}, `SELECT transponder, fix_time, run, t_us, protocol, lat, lon, alt_m,
			speed_mps, climb_mps, course_deg, turn_dps, aircraft_type, addr_type, stealth, no_track, alt_unknown, relayed
			FROM positions WHERE `+where+` ORDER BY fix_time, transponder`, args...)
		if err != nil && !errors.Is(err, enough) {
			yield(event.Position{}, err)
		}
	}
}
