package web

import (
	"net/http"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

func (s *Server) nameDriver(r *http.Request) error {
	var driver struct {
		Name string `json:"name"`
	}
	if err := readJSON(r.Body, &driver); err != nil {
		return err
	}
	if strings.TrimSpace(driver.Name) == "" {
		return refuse(http.StatusBadRequest, "a driver needs a name")
	}
	named, err := roster.NewDriver(r.PathValue("transponder"), driver.Name)
	if err != nil {
		return refusal{err, http.StatusBadRequest}
	}
	return decide(s, r, control.NameDrivers(named))
}

// readTransponder lets the page find out whose a transponder is, even if it was typed as a code.
func (s *Server) readTransponder(r *http.Request) (object, error) {
	read, err := roster.NewDriver(r.PathValue("transponder"), "")
	if err != nil {
		return nil, refusal{err, http.StatusBadRequest}
	}
	return object{"transponder": read.Transponder}, nil
}

func (s *Server) forgetDriver(r *http.Request) error {
	freed, err := roster.ToForget(r.PathValue("transponder"), s.control.Snapshot().Names.Drivers())
	if err != nil {
		return refusal{err, http.StatusBadRequest}
	}
	return decide(s, r, control.NameDrivers(freed))
}
