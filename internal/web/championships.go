package web

import (
	"net/http"

	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

func (s *Server) championships(*http.Request) (object, error) {
	return object{"championships": list(s.control.Snapshot().Championships)}, nil
}

func (s *Server) championship(r *http.Request, id int64) (meeting.Table, error) {
	return s.control.Snapshot().Table(r.Context(), id)
}

func (s *Server) newChampionship(r *http.Request) (c meeting.Championship, err error) {
	if err := readJSON(r.Body, &c); err != nil {
		return c, err
	}
	return control.NewChampionship(c).Commit(r.Context(), s.control)
}

func (s *Server) changeChampionship(r *http.Request, id int64) (c meeting.Championship, err error) {
	if err := readJSON(r.Body, &c); err != nil {
		return c, err
	}
	return control.ChangeChampionship(id, c).Commit(r.Context(), s.control)
}
