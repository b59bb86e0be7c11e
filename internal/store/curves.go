package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
)

// keptCurves is the number of latest passings whose curves are kept, and likewise of approaches.
const keptCurves = 10_000

func encodeCurve(curve []event.CurvePoint) []byte {
	points, _ := binary.Append(nil, binary.LittleEndian, curve) // points have a fixed size
	return points
}

func pruneCurves(end position) change {
	return statement(`DELETE FROM curves WHERE seq <= ?`, end.seq-keptCurves)
}

// Curve returns how a passing's level rose and fell, or nil if that is not kept.
func (s *Store) Curve(ctx context.Context, seq int64) ([]event.CurvePoint, error) {
	_, unsaved := s.tail()
	for _, r := range unsaved {
		if p, ok := r.Event.(*event.Passing); ok && r.Seq == seq {
			return p.Curve, nil
		}
	}
	return s.readCurve(ctx, `SELECT points FROM curves WHERE seq = ?`, seq)
}

func (s *Store) readCurve(ctx context.Context, query string, key int64) (curve []event.CurvePoint, err error) {
	err = each(ctx, s.reader, func(rows *sql.Rows) error {
		var points []byte
		if err := rows.Scan(&points); err != nil {
			return err
		}
		curve = make([]event.CurvePoint, len(points)/binary.Size(event.CurvePoint{}))
		_, err := binary.Decode(points, binary.LittleEndian, curve)
		return err
	}, query, key)
	return curve, err
}

// LatestOfLine returns up to limit of a line's latest passings on disk, oldest
// first, with their curves. It looks no further back than curves are kept.
func (s *Store) LatestOfLine(ctx context.Context, line string, limit int) ([]event.Passing, error) {
	saved, _ := s.tail()
	var records []Record
	err := s.scanPassings(ctx, appendTo(&records), `seq > ? AND line = ? ORDER BY seq DESC LIMIT ?`, saved.seq-keptCurves, line, limit)
	if err != nil {
		return nil, err
	}
	var passings []event.Passing
	for _, r := range slices.Backward(records) {
		p := *r.Event.(*event.Passing)
		if p.Curve, err = s.Curve(ctx, r.Seq); err != nil {
			return nil, err
		}
		passings = append(passings, p)
	}
	return passings, nil
}
