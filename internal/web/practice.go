package web

import (
	"context"
	"net/http"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/practice"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lapbook"
)

// board is today's practice without its laps, and so as small in the evening as in the morning.
func (s *Server) board(ctx context.Context) (any, error) { return s.boardOf(ctx, "", false) }

func (s *Server) practice(r *http.Request) (practice.Board, error) {
	return s.boardOf(r.Context(), r.URL.Query().Get("day"), true)
}

func (s *Server) boardOf(ctx context.Context, date string, withLaps bool) (practice.Board, error) {
	board, err := s.station.Laps.Board(ctx, date, withLaps)
	board.Records = s.shownBests(board.Records)
	return board, err
}

func (s *Server) records(r *http.Request) (lapbook.Records, error) {
	records, err := s.station.Laps.Records(r.Context(), r.URL.Query().Get("layout"))
	records.Struck = s.shownBests(records.Struck)
	for i, class := range records.Classes {
		records.Classes[i].Bests = s.shownBests(class.Bests)
	}
	return records, err
}

func (s *Server) newLayout(r *http.Request) (club.Layout, error) {
	var request struct {
		Name     string    `json:"name"`
		Since    time.Time `json:"since"`
		WholeDay bool      `json:"whole_day"`
	}
	if err := readJSON(r.Body, &request); err != nil {
		return club.Layout{}, err
	}
	if request.WholeDay && request.Since.IsZero() {
		request.Since = s.station.Laps.Today()
	}
	return control.ChangeLayout(request.Name, request.Since).Commit(r.Context(), s.control)
}

func striking(struck bool) func(ref int64) control.Decision[control.Done] {
	return func(ref int64) control.Decision[control.Done] { return control.StrikeLap(ref, struck) }
}
