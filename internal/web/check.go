package web

import (
	"net/http"

	"github.com/lapwing-timing/lapwing/internal/setupcheck"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

var reportFile = fileKind{mediaType: "application/gzip", extension: setupcheck.ReportExt}

func startCheck(line *lines.Decoding) error {
	line.StartCheck()
	return nil
}

func (s *Server) checkResult(r *http.Request) (setupcheck.Result, error) {
	return withLine(s, r, (*lines.Decoding).CheckResult)
}

func (s *Server) checkReport(w http.ResponseWriter, r *http.Request) error {
	write, err := withLine(s, r, (*lines.Decoding).CheckReport)
	if err == nil {
		download(w, "report", reportFile, write)
	}
	return err
}
