package web

import (
	"fmt"
	"io"
	"net/http"

	"github.com/lapwing-timing/lapwing/internal/export"
	"github.com/lapwing-timing/lapwing/internal/race"
)

var webPage = fileKind{mediaType: "text/html; charset=utf-8", extension: ".html"}

func (s *Server) exportMeeting(what string, kind fileKind, write func(export.Meeting, io.Writer) error) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		id, err := pathID(r, "meeting")
		if err != nil {
			return err
		}
		now := s.control.Snapshot()
		report, err := now.Report(r.Context(), id)
		if err != nil {
			return err
		}
		m := export.Meeting{Report: report, Standings: func(id int64) (race.Standings, error) {
			standings, err := now.Standings(r.Context(), id)
			return s.withoutHidden(standings), err
		}}
		download(w, fmt.Sprintf("meeting-%d-%s", report.ID, what), kind, func(file io.Writer) error { return write(m, file) })
		return nil
	}
}

func (s *Server) exportChampionship(w http.ResponseWriter, r *http.Request) error {
	id, err := pathID(r, "championship")
	if err != nil {
		return err
	}
	table, err := s.championship(r, id)
	if err != nil {
		return err
	}
	download(w, fmt.Sprintf("championship-%d", table.ID), csvFile, func(file io.Writer) error { return export.Championship(file, table) })
	return nil
}
