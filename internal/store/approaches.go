package store

import (
	"context"
	"database/sql"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
)

func (r Record) saveApproach(tx *batchTx, a *event.Approach) (fresh bool, err error) {
	fresh, err = tx.exec(`INSERT INTO approaches VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (run, origin) DO NOTHING`,
		r.N, r.Run.UID, r.Origin, micros(a.T), string(a.Protocol), a.ID, a.Line, int64(a.Hits), a.RSSIdB, a.SpeedMPS, string(a.Why), string(a.Cause))
	if !fresh || len(a.Curve) == 0 {
		return fresh, err
	}
	if _, err = tx.exec(`INSERT OR REPLACE INTO approach_curves (n, points) VALUES (?, ?)`, r.N, encodeCurve(a.Curve)); err == nil {
		_, err = tx.exec(`DELETE FROM approach_curves WHERE id <= (SELECT max(id) FROM approach_curves) - ?`, keptCurves)
	}
	return fresh, err
}

func (s *Store) scanApproaches(ctx context.Context, visit func(Record), where string, args ...any) error {
	return each(ctx, s.reader, func(rows *sql.Rows) error {
		a := new(event.Approach)
		r := Record{Event: a}
		var tUS int64
		err := rows.Scan(&r.N, &r.Run.UID, &r.Origin, &tUS, (*string)(&a.Protocol), &a.ID, &a.Line, &a.Hits, &a.RSSIdB, &a.SpeedMPS,
			(*string)(&a.Why), (*string)(&a.Cause))
		if err == nil {
			visit(s.placed(r, tUS))
		}
		return err
	}, `SELECT n, run, origin, t_us, protocol, transponder, line, hits, rssi_db, speed_mps, why, cause FROM approaches WHERE `+where, args...)
}

// Approaches returns those at a race's finish lines from its start until its stop, in no order.
func (s *Store) Approaches(ctx context.Context, h race.Setup) (approaches []race.Approach, err error) {
	if h.Start.IsZero() {
		return nil, nil
	}
	err = s.between(ctx, h.Start, h.Stop, s.scanApproaches, func(r Record) {
		a, ok := r.Event.(*event.Approach)
		if !ok || !h.Rules.EndsLap(a.Line) {
			return
		}
		if at := s.StationTime(r.Run.UID, a.T); at.After(h.Start) && (h.Stop.IsZero() || !at.After(h.Stop)) {
			approaches = append(approaches, race.Approach{
				N: r.N, AtS: seconds(micros(h.ClockS(at))),
				Protocol: a.Protocol, ID: a.ID, Line: a.Line, Hits: a.Hits, RSSIdB: a.RSSIdB, Why: a.Why, Cause: a.Cause,
			})
		}
	})
	return approaches, err
}

// ApproachCurve returns how the level of the approach with number n in the log
// rose and fell, or nil if that is not kept.
func (s *Store) ApproachCurve(ctx context.Context, n int64) ([]event.CurvePoint, error) {
	return s.readCurve(ctx, `SELECT points FROM approach_curves WHERE n = ?`, n)
}
