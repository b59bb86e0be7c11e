package web

import (
	"errors"
	"net/http"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station"
)

const (
	usualPassings = 1000 // in one answer
	maxPassings   = 10_000
)

func (s *Server) passings(r *http.Request) (object, error) {
	query := r.URL.Query()
	after, err := wholeNumber("after", query.Get("after"), 0)
	if err != nil {
		return nil, err
	}
	limit, err := wholeNumber("limit", query.Get("limit"), usualPassings)
	if err != nil {
		return nil, err
	}
	passings, err := s.station.Passings(r.Context(), after, int(min(limit, maxPassings)))
	return object{"passings": list(passings)}, err
}

func (s *Server) curve(r *http.Request) (object, error) {
	seq, err := wholeNumber("a passing's seq", r.PathValue("seq"), 0)
	if err != nil {
		return nil, err
	}
	curve, err := s.station.Curve(r.Context(), seq)
	if errors.Is(err, station.ErrNotFound) && seq > 0 && seq <= s.station.LastSeq() {
		err = nil // the passing is there, but has no curve
	}
	return curveAnswer(curve), err
}

func curveAnswer(curve []event.CurvePoint) object {
	type point struct {
		OffsetS float32 `json:"offset_s"`
		RSSIdB  float32 `json:"rssi_db"`
	}
	points := make([]point, len(curve))
	for i, p := range curve {
		points[i] = point(p)
	}
	return object{"curve": points}
}

func (s *Server) learn(on bool) func(*http.Request) error {
	return func(r *http.Request) error { return s.station.Learn(r.PathValue("line"), on) }
}

func (s *Server) saveRecent(r *http.Request) (object, error) {
	path, err := s.station.SaveRecent(r.PathValue("line"))
	return object{"path": path}, err
}
