package web

import (
	"fmt"
	"io"
	"mime"
	"net/http"

	"github.com/lapwing-timing/lapwing/internal/export"
	"github.com/lapwing-timing/lapwing/internal/race"
)

func (s *Server) exportPassings(format export.Format) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		download(w, "passings", format, func(file io.Writer) error {
			return export.Passings(r.Context(), file, s.station.Store(), format)
		})
		return nil
	}
}

func (s *Server) exportRace(what string, write func(io.Writer, export.Format, ...race.Standings) error, format export.Format) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		standings, err := s.race(r)
		if err != nil {
			return err
		}
		download(w, fmt.Sprintf("race-%d-%s", standings.ID, what), format, func(file io.Writer) error {
			return write(file, format, standings)
		})
		return nil
	}
}

// download answers with a file. If that fails half way it breaks the
// connection, so that nobody takes the part for the whole.
func download(w http.ResponseWriter, name string, format export.Format, write func(io.Writer) error) {
	kind, extension := "text/csv; charset=utf-8", ".csv"
	if format == export.JSON {
		kind, extension = "application/json", ".json"
	}
	w.Header().Set("Content-Type", kind)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + extension}))
	if write(steadyWriter{w}) != nil {
		panic(http.ErrAbortHandler)
	}
}
