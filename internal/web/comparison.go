package web

import (
	"cmp"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/export"
	"github.com/lapwing-timing/lapwing/internal/race/compare"
)

const (
	usualComparedMinutes = 24 * 60
	maxComparedMinutes   = 7 * 24 * 60
	// reportedWithin is how long the slower line may take to report a passing.
	reportedWithin = 2 * time.Second
	// An answer lists the latest maxUnshared passings that one line missed, and the
	// maxWorstLaps that differ most. The download has everything.
	maxUnshared, maxWorstLaps = 200, 20
)

// comparison is a comparison of two lines, cut down to what a page shows.
type comparison struct {
	compare.Summary
	// Until is the end of the time that was compared.
	Until     time.Time         `json:"until"`
	Unshared  []unsharedPassing `json:"unshared"`
	WorstLaps []comparedLap     `json:"worst_laps"`
}

// unsharedPassing is one that only one of the lines had.
type unsharedPassing struct {
	Time   time.Time `json:"time"`
	ID     string    `json:"id"`
	Only   string    `json:"only"`
	Hits   int       `json:"hits"`
	RSSIdB float64   `json:"rssi_db"`
}

type comparedLap struct {
	Time        time.Time `json:"time"`
	ID          string    `json:"id"`
	AS          float64   `json:"a_s"`
	BS          float64   `json:"b_s"`
	DifferenceS float64   `json:"difference_s"`
}

// compareLines compares the lines a and b of the query, over its last minutes.
func (s *Server) compareLines(r *http.Request) (c compare.Comparison, until time.Time, err error) {
	query := r.URL.Query()
	a, b, names := query.Get("a"), query.Get("b"), s.station.Lines.Names()
	if a == b || !slices.Contains(names, a) || !slices.Contains(names, b) {
		return c, until, refuse(http.StatusBadRequest, "a and b must name two different lines of %q", names)
	}
	minutes, err := wholeNumber("minutes", query.Get("minutes"), usualComparedMinutes)
	if err != nil {
		return c, until, err
	}
	if minutes < 1 || minutes > maxComparedMinutes {
		return c, until, refuse(http.StatusBadRequest, "minutes must be from 1 to %d", maxComparedMinutes)
	}
	until = s.station.Clock.Now()
	from := until.Add(-time.Duration(minutes) * time.Minute)
	// A passing's partner may lie just outside the period.
	heard, err := s.station.Recorder.HeardBetween(r.Context(), from.Add(-compare.MaxOffset), until.Add(compare.MaxOffset))
	if err != nil {
		return c, until, err
	}
	counts := func(crossing compare.Crossing) bool {
		at := crossing.Passing().Time
		return !at.Before(from) && (crossing.Only() == "" || until.Sub(at) > reportedWithin)
	}
	hidden := func(p event.Passing) bool { return s.station.Recorder.Owners.Hides(p.Protocol, p.ID) }
	return compare.Lines(without(heard[a], hidden), without(heard[b], hidden)).Filter(counts), until, nil
}

func (s *Server) comparison(r *http.Request) (comparison, error) {
	c, until, err := s.compareLines(r)
	if err != nil {
		return comparison{}, err
	}
	var unshared []unsharedPassing
	var laps []compare.Crossing
	for _, crossing := range c.Crossings {
		p := crossing.Passing()
		if crossing.Only() != "" {
			unshared = append(unshared, unsharedPassing{p.Time, p.ID, crossing.Only(), p.Hits, p.RSSIdB})
		} else if crossing.Lap != nil {
			laps = append(laps, crossing)
		}
	}
	return comparison{c.Summary, until, list(latest(unshared, maxUnshared)), worstLaps(laps)}, nil
}

func worstLaps(laps []compare.Crossing) []comparedLap {
	slices.SortStableFunc(laps, func(x, y compare.Crossing) int {
		return cmp.Compare(y.Lap.Difference().Abs(), x.Lap.Difference().Abs())
	})
	worst := []comparedLap{}
	for _, c := range laps[:min(len(laps), maxWorstLaps)] {
		worst = append(worst, comparedLap{c.A.Time, c.A.ID, c.Lap.A.Seconds(), c.Lap.B.Seconds(), c.Lap.Difference().Seconds()})
	}
	return worst
}

func (s *Server) exportComparison(w http.ResponseWriter, r *http.Request) error {
	c, _, err := s.compareLines(r)
	if err != nil {
		return err
	}
	download(w, "comparison", csvFile, func(file io.Writer) error {
		return export.Comparison(file, c, r.URL.Query().Get("a"), r.URL.Query().Get("b"))
	})
	return nil
}
