package web

import (
	"net/http"

	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

func (s *Server) championships(*http.Request) (object, error) {
	return object{"championships": list(s.station.Championships())}, nil
}

func (s *Server) championship(r *http.Request, id int64) (meeting.Table, error) {
	return s.station.Championship(r.Context(), id)
}

func (s *Server) newChampionship(r *http.Request) (c meeting.Championship, err error) {
	if err := readJSON(r.Body, &c); err != nil {
		return c, err
	}
	return s.station.NewChampionship(c)
}

func (s *Server) changeChampionship(r *http.Request, id int64) (c meeting.Championship, err error) {
	if err := readJSON(r.Body, &c); err != nil {
		return c, err
	}
	return s.station.ChangeChampionship(id, c)
}

func (s *Server) deleteChampionship(r *http.Request) error {
	id, err := pathID(r, "championship")
	if err != nil {
		return err
	}
	return s.station.DeleteChampionship(id)
}
