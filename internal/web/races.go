package web

import (
	"net/http"
	"strconv"

	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

func (s *Server) setup(*http.Request) (object, error) {
	return object{"rules": s.station.Control.Rules(), "lines": s.station.Lines.Names()}, nil
}

func (s *Server) protocols(*http.Request) (object, error) {
	return object{"protocols": protocols.All()}, nil
}

func (s *Server) races(*http.Request) (object, error) {
	return object{"races": list(s.control.Snapshot().Setups())}, nil
}

// pathID reads the race, meeting or championship in a path. The current one is zero.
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
	id, err := pathID(r, "race")
	if err != nil {
		return race.Standings{}, err
	}
	standings, err := s.control.Snapshot().Standings(r.Context(), id)
	return s.withoutHidden(standings), err
}

// usualRules returns what a request's rules take from the station's, unless they
// have their own: the start, and the times that guard a race.
func (s *Server) usualRules() race.Rules {
	usual := s.station.Control.Rules()
	return race.Rules{CountdownS: usual.CountdownS, MinLapS: usual.MinLapS, GraceS: usual.GraceS,
		FirstCrossing: usual.FirstCrossing, RandomDelayS: usual.RandomDelayS, StaggerS: usual.StaggerS, InARow: usual.InARow}
}

func (s *Server) newRace(r *http.Request) (race.Setup, error) {
	rules := s.usualRules()
	if err := readJSON(r.Body, &rules); err != nil {
		return race.Setup{}, err
	}
	return control.NewRace(rules).Commit(r.Context(), s.control)
}

func (s *Server) correct(r *http.Request, id int64) (c race.Correction, err error) {
	if err := readJSON(r.Body, &c); err != nil {
		return c, err
	}
	c.Race = id
	return control.Correct(c).Commit(r.Context(), s.control)
}

func (s *Server) previewCorrection(r *http.Request, id int64) (control.Effects, error) {
	var c race.Correction
	if err := readJSON(r.Body, &c); err != nil {
		return control.Effects{}, err
	}
	c.Race = id
	return control.EffectsOf(control.Correct(c)).Preview(r.Context(), s.control)
}
