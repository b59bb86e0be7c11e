package web

import (
	"errors"
	"net"
	"net/http"
	"strconv"

	"github.com/lapwing-timing/lapwing/internal/password"
)

func readPassword(r *http.Request) (string, error) {
	var body struct {
		Password string `json:"password"`
	}
	err := readJSON(r.Body, &body)
	return body.Password, err
}

// login gives the token to whoever knows the password.
func (s *Server) login(w http.ResponseWriter, r *http.Request) error {
	guess, err := readPassword(r)
	if err != nil {
		return err
	}
	client, _, _ := net.SplitHostPort(r.RemoteAddr)
	err = s.password.Check(client, guess)
	tooMany, limited := errors.AsType[password.TooManyError](err)
	switch {
	case err == nil:
		w.Header().Set("Cache-Control", "no-store")
		return writeJSON(w, http.StatusOK, object{"token": s.guard.token})
	case limited:
		w.Header().Set("Retry-After", strconv.Itoa(tooMany.Seconds()))
		return refusal{err, http.StatusTooManyRequests}
	case errors.Is(err, password.ErrWrong), errors.Is(err, password.ErrNotSet):
		return refusal{err, http.StatusForbidden}
	}
	s.log.Warn("cannot read the password", "cause", err) // which names a path, so a stranger does not get it
	return errors.New("the password cannot be read: see the station's log")
}

func (s *Server) setPassword(r *http.Request) error {
	chosen, err := readPassword(r)
	if err != nil {
		return err
	}
	defer s.station.Status.Announce()
	err = s.password.Set(chosen)
	if errors.Is(err, password.ErrLength) {
		return refusal{err, http.StatusBadRequest}
	}
	return err
}

func (s *Server) removePassword(*http.Request) error {
	defer s.station.Status.Announce()
	return s.password.Remove()
}
