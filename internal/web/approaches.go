package web

import "net/http"

// maxApproaches is how many of a race's latest approaches an answer holds.
const maxApproaches = 5000

func (s *Server) approaches(r *http.Request, id int64) (object, error) {
	approaches, err := s.control.Snapshot().Approaches(r.Context(), id)
	return object{"approaches": list(latest(approaches, maxApproaches))}, err
}

func (s *Server) approachCurve(r *http.Request) (object, error) {
	n, err := wholeNumber("an approach's n", r.PathValue("n"), 0)
	if err != nil {
		return nil, err
	}
	curve, err := s.station.Recorder.ApproachCurve(r.Context(), n)
	return curveAnswer(curve), err
}
