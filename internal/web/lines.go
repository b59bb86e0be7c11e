package web

import (
	"net/http"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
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
	passings, err := s.station.Recorder.Passings(r.Context(), after, int(min(limit, maxPassings)))
	return object{"passings": list(passings)}, err
}

func (s *Server) curve(r *http.Request) (object, error) {
	seq, err := wholeNumber("a passing's seq", r.PathValue("seq"), 0)
	if err != nil {
		return nil, err
	}
	if seq == 0 || seq > s.station.Recorder.LastSeq() {
		return nil, refuse(http.StatusNotFound, "no curve is kept for passing %d", seq)
	}
	curve, err := s.station.Recorder.Curve(r.Context(), seq)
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

// withLine calls use with the line of samples in the path.
func withLine[T any](s *Server, r *http.Request, use func(*lines.Decoding) (T, error)) (answer T, err error) {
	line, err := s.station.Lines.Decoding(r.PathValue("line"))
	if err != nil {
		return answer, err
	}
	return use(line)
}

// onLine makes an endpoint that acts on the line of samples in the path.
func (s *Server) onLine(act func(*lines.Decoding) error) endpoint {
	return doing(func(r *http.Request) error {
		_, err := withLine(s, r, func(line *lines.Decoding) (any, error) { return nil, act(line) })
		return err
	})
}

func learn(on bool) func(*lines.Decoding) error {
	return func(line *lines.Decoding) error { return line.Learn(on) }
}

func (s *Server) saveRecent(r *http.Request) (object, error) {
	path, err := withLine(s, r, (*lines.Decoding).SaveRecent)
	return object{"path": path}, err
}
