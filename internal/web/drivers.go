package web

import (
	"net/http"
	"strings"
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
	return s.station.NameDriver(r.PathValue("transponder"), driver.Name)
}

func (s *Server) forgetDriver(r *http.Request) error {
	return s.station.NameDriver(r.PathValue("transponder"), "")
}
