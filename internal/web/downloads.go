package web

import (
	"fmt"
	"io"
	"mime"
	"net/http"
	"time"

	"github.com/lapwing-timing/lapwing/internal/export"
	"github.com/lapwing-timing/lapwing/internal/race"
)

// fileKind says how a download is written and labelled.
type fileKind struct {
	format               export.Format
	mediaType, extension string
}

var (
	csvFile   = fileKind{export.CSV, "text/csv; charset=utf-8", ".csv"}
	jsonLines = fileKind{export.JSON, "application/jsonl", ".jsonl"}
	database  = fileKind{mediaType: "application/vnd.sqlite3", extension: ".db"}
)

func (s *Server) exportPassings(kind fileKind) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		download(w, "passings", kind, func(file io.Writer) error {
			return export.Passings(r.Context(), file, s.station.Recorder, s.control.Snapshot().State, kind.format)
		})
		return nil
	}
}

func (s *Server) exportMembers(w http.ResponseWriter, _ *http.Request) error {
	download(w, "members", csvFile, func(file io.Writer) error { return export.Members(file, s.control.Snapshot().Members.All()) })
	return nil
}

func (s *Server) exportRace(what string, write func(io.Writer, export.Format, ...race.Standings) error) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		standings, err := s.race(r)
		if err != nil {
			return err
		}
		download(w, fmt.Sprintf("race-%d-%s", standings.ID, what), csvFile, func(file io.Writer) error {
			return write(file, csvFile.format, standings)
		})
		return nil
	}
}

// downloadRecord answers with the whole database, which holds the token.
func (s *Server) downloadRecord(w http.ResponseWriter, r *http.Request) error {
	record, err := s.station.Recorder.Copy(r.Context())
	if err != nil {
		return fmt.Errorf("cannot copy the record: %w", err)
	}
	defer record.Close()
	w.Header().Set("Cache-Control", "no-store")
	download(w, "lapwing-"+time.Now().Format("2006-01-02-1504"), database, func(file io.Writer) error {
		_, err := io.Copy(file, record)
		return err
	})
	return nil
}

// download answers with a file. If that fails half way it breaks the
// connection, so that nobody takes the part for the whole.
func download(w http.ResponseWriter, name string, kind fileKind, write func(io.Writer) error) {
	w.Header().Set("Content-Type", kind.mediaType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + kind.extension}))
	if write(steadyWriter{w}) != nil {
		panic(http.ErrAbortHandler)
	}
}
