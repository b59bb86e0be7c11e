package web

import (
	"net/http"
	"strconv"

	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/race"
)

func (s *Server) setup(*http.Request) (object, error) {
	return object{"rules": s.station.Rules(), "lines": s.station.LineNames()}, nil
}

func (s *Server) protocols(*http.Request) (object, error) {
	return object{"protocols": protocols.All()}, nil
}

func (s *Server) races(*http.Request) (object, error) {
	return object{"races": list(s.station.Races())}, nil
}

// raceID reads the race in a path. The current one is zero.
func raceID(r *http.Request) (int64, error) { return pathID(r, "race") }

func pathID(r *http.Request, what string) (int64, error) {
	name := r.PathValue("id")
	if name == "current" {
		return 0, nil
	}
	id, err := strconv.ParseInt(name, 10, 64)
	if err != nil || id <= 0 {
		return 0, refuse(http.StatusNotFound, `there is no %s %.40q: give its id, or "current"`, what, name)
	}
	return id, nil
}

func (s *Server) race(r *http.Request) (race.Standings, error) {
	id, err := raceID(r)
	if err != nil {
		return race.Standings{}, err
	}
	return s.station.Standings(r.Context(), id)
}

// usualRules returns what a request's rules take from the station's, unless they
// have their own: the start, and the times that guard a race.
func (s *Server) usualRules() race.Rules {
	usual := s.station.Rules()
	return race.Rules{CountdownS: usual.CountdownS, MinLapS: usual.MinLapS, GraceS: usual.GraceS,
		FirstCrossing: usual.FirstCrossing, RandomDelayS: usual.RandomDelayS, StaggerS: usual.StaggerS}
}

func (s *Server) newRace(r *http.Request) (race.Setup, error) {
	rules := s.usualRules()
	if err := readJSON(r.Body, &rules); err != nil {
		return race.Setup{}, err
	}
	return s.station.NewRace(rules)
}

// onCurrentRace keeps a page that is out of date from stopping the next race.
func (s *Server) onCurrentRace(act func() error) func(*http.Request) error {
	return func(r *http.Request) error {
		id, err := raceID(r)
		if err != nil {
			return err
		}
		if races := s.station.Races(); id != 0 && (len(races) == 0 || races[len(races)-1].ID != id) {
			return refuse(http.StatusConflict, "race %d is not the current one", id)
		}
		return act()
	}
}

func (s *Server) correct(r *http.Request) (c race.Correction, err error) {
	if err = readJSON(r.Body, &c); err != nil {
		return c, err
	}
	if c.Race, err = raceID(r); err != nil {
		return c, err
	}
	return s.station.Correct(c)
}
