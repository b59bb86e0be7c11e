package web

import (
	"net/http"

	"github.com/lapwing-timing/lapwing/internal/setupcheck"
)

var reportFile = fileKind{mediaType: "application/gzip", extension: setupcheck.ReportExt}

func (s *Server) startCheck(r *http.Request) error { return s.station.StartCheck(r.PathValue("line")) }
func (s *Server) stopCheck(r *http.Request) error  { return s.station.StopCheck(r.PathValue("line")) }

func (s *Server) checkResult(r *http.Request) (setupcheck.Result, error) {
	return s.station.CheckResult(r.PathValue("line"))
}

func (s *Server) checkReport(w http.ResponseWriter, r *http.Request) error {
	write, err := s.station.CheckReport(r.PathValue("line"))
	if err == nil {
		download(w, "report", reportFile, write)
	}
	return err
}
