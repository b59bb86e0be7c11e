package web

import (
	"context"
	"net/http"

	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lapbook"
)

func (s *Server) members(context.Context) (any, error) {
	return object{"members": s.control.Snapshot().Members.All()}, nil
}

// pathNumber reads a member, a layout or a passing in a path. None of those has a current one.
func pathNumber(r *http.Request, what string) (int64, error) {
	name := r.PathValue(what)
	n, err := wholeNumber(what, name, 0)
	if err != nil || n == 0 {
		return 0, refuse(http.StatusNotFound, "there is no %s %.40q: give its number", what, name)
	}
	return n, nil
}

// decidingOn makes an endpoint that carries out a decision about the number in the path.
func decidingOn[T any](s *Server, what string, decision func(int64) control.Decision[T]) endpoint {
	return doing(func(r *http.Request) error {
		n, err := pathNumber(r, what)
		if err != nil {
			return err
		}
		return decide(s, r, decision(n))
	})
}

func (s *Server) history(r *http.Request) (lapbook.History, error) {
	id, err := pathNumber(r, "member")
	if err != nil {
		return lapbook.History{}, err
	}
	history, err := s.station.Laps.History(r.Context(), id)
	shown := s.shownBests(history.Bests)
	if len(shown) < len(history.Bests) {
		history.Bests, history.Days = shown, history.Days[:0]
	}
	return history, err
}

func (s *Server) newMember(r *http.Request) (*club.Member, error) { return s.saveMember(r, 0) }

func (s *Server) changeMember(r *http.Request) (*club.Member, error) {
	id, err := pathNumber(r, "member")
	if err != nil {
		return nil, err
	}
	return s.saveMember(r, id)
}

func (s *Server) saveMember(r *http.Request, id int64) (*club.Member, error) {
	var typed club.Member
	if err := readJSON(r.Body, &typed); err != nil {
		return nil, err
	}
	// What a request leaves out stays, so that a new name cannot cost a member their transponders.
	if old := s.control.Snapshot().Members.Get(id); old != nil && typed.Cars == nil {
		typed.Cars = old.Cars
	}
	return control.SaveMember(id, typed).Commit(r.Context(), s.control)
}

func (s *Server) mergeMember(r *http.Request) error {
	id, err := pathNumber(r, "member")
	if err != nil {
		return err
	}
	var request struct {
		Into int64 `json:"into"`
	}
	if err := readJSON(r.Body, &request); err != nil {
		return err
	}
	return decide(s, r, control.MergeMembers(id, request.Into))
}

func (s *Server) signOn(r *http.Request) error {
	id, err := pathID(r, "meeting")
	if err != nil {
		return err
	}
	request := struct {
		Member     int64  `json:"member"`
		Class      string `json:"class"`
		Present    bool   `json:"present"`
		ByCrossing *bool  `json:"by_crossing"`
	}{Present: true}
	if err := readJSON(r.Body, &request); err != nil {
		return err
	}
	switch {
	case (request.ByCrossing == nil) == (request.Member == 0):
		return refuse(http.StatusBadRequest, "give either a member or by_crossing")
	case request.ByCrossing != nil:
		return decide(s, r, control.SignOnByCrossing(id, *request.ByCrossing))
	}
	return decide(s, r, control.SignOn(id, request.Member, request.Class, request.Present))
}
