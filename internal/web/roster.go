package web

import (
	"math"
	"net/http"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

// The roster's reader limits these requests' bodies.

func (s *Server) importRoster(r *http.Request) (roster.Roster, error) {
	choices, err := rosterChoices(r)
	if err != nil {
		return roster.Roster{}, err
	}
	read, err := choices.Read(r.Body)
	if err != nil {
		return read, badFile(err)
	}
	return read, decide(s, r, control.ImportRoster(read))
}

// previewRoster reads a file for the station's roster or for a meeting, and keeps nothing.
func (s *Server) previewRoster(r *http.Request) (p roster.Preview, err error) {
	choices, err := rosterChoices(r)
	if err != nil {
		return p, err
	}
	switch purpose := r.URL.Query().Get("for"); purpose {
	case "", "roster":
		p, err = choices.Preview(r.Body)
	case "meeting":
		p, err = choices.PreviewEntries(r.Body)
	default:
		return p, refuse(http.StatusBadRequest, `for must be "roster" or "meeting", not %.40q`, purpose)
	}
	return p, badFile(err)
}

// badFile blames the request for an error from reading its file, if there is one.
func badFile(err error) error {
	if err == nil || statusOf(err) == http.StatusRequestEntityTooLarge {
		return err
	}
	return refusal{err, http.StatusBadRequest}
}

func rosterChoices(r *http.Request) (roster.Choices, error) {
	query := r.URL.Query()
	line, err := wholeNumber("first_line", query.Get("first_line"), 0)
	choices := roster.Choices{Encoding: query.Get("encoding"), FirstLine: int(min(line, math.MaxInt32))}
	if query.Has("columns") {
		for role := range strings.SplitSeq(query.Get("columns"), ",") {
			choices.Columns = append(choices.Columns, roster.Role(role))
		}
	}
	return choices, err
}
