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
	return s.giveName(r, driver.Name)
}

func (s *Server) forgetDriver(r *http.Request) error { return s.giveName(r, "") }

func (s *Server) giveName(r *http.Request, name string) error {
	driver, err := roster.NewDriver(r.PathValue("transponder"), name)
	if err != nil {
		return refusal{err, http.StatusBadRequest}
	}
	return decide(s, r, control.NameDrivers(driver))
}
