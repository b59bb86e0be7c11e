package export

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// Results writes races' standings: as CSV a row for each car, as JSON an object
// for each race, with every lap.
func Results(w io.Writer, format Format, races ...race.Standings) error {
	return inMemory(races).WriteResults(w, format)
}

// WriteResults is [Results] for races that are read one at a time.
func (races Races) WriteResults(w io.Writer, format Format) error {
	if format == JSON {
		return races.writeObjects(w)
	}
	sectors := races.mostSectors()
	header := []string{"race", "race_name", "position", "id", "driver", "laps", "total_s", "gap_laps", "gap_s",
		"last_s", "best_s", "average_s", "best3_s", "penalty_s", "penalty_laps", "finished"}
	if sectors > 0 {
		header = append(append(header, sectorHeadings("best_", sectors)...), "ideal_s", "poor_clock")
	}
	found := races.survey()
	if found.statuses {
		header = append(header, "status")
	}
	if found.inARow {
		header = append(header, "in_a_row", "best_in_a_row_s")
	}
	t := newTable(w, found.texts, header...)
	return races.writeRows(t, func(s race.Standings) {
		for _, r := range s.Rows {
			cells := []string{integer(s.ID), text(s.Rules.Name), integer(r.Position), text(r.Car), text(r.Driver),
				integer(r.LapCount), optional(r.TotalS), optional(r.Gap.Laps), optional(r.Gap.Seconds),
				optional(r.LastS), optional(r.BestS), optional(r.AverageS), optional(r.Best3S),
				optional(r.PenaltyS), optional(r.PenaltyLaps), fmt.Sprint(r.Finished)}
			if sectors > 0 {
				times, poor := sectorCells(r.BestSectors, sectors)
				cells = append(append(cells, times...), optional(r.IdealS), strings.Join(poor, " "))
			}
			if found.statuses {
				cells = append(cells, status(&s, &r))
			}
			if found.inARow {
				cells = append(cells, integer(s.Rules.LapsInARow()), optional(r.InARowS(&s.Rules)))
			}
			t.row(cells...)
		}
	})
}

// Laps writes races' laps as CSV, a row for each. As JSON it writes what
// [Results] does, which holds them.
func Laps(w io.Writer, format Format, races ...race.Standings) error {
	return inMemory(races).WriteLaps(w, format)
}

// WriteLaps is [Laps] for races that are read one at a time.
func (races Races) WriteLaps(w io.Writer, format Format) error {
	if format == JSON {
		return races.writeObjects(w)
	}
	sectors := races.mostSectors()
	t := newTable(w, races.survey().texts, slices.Concat(
		[]string{"race", "race_name", "id", "driver", "lap", "at_s", "time_s"},
		sectorHeadings("", sectors), []string{"poor_clock", "remarks"})...)
	return races.writeRows(t, func(s race.Standings) {
		for _, r := range s.Rows {
			for _, lap := range r.Laps {
				times, poor := sectorCells(lap.Sectors, sectors)
				if lap.PoorClock {
					poor = append(poor, "lap")
				}
				t.row(slices.Concat(
					[]string{integer(s.ID), text(s.Rules.Name), text(r.Car), text(r.Driver), integer(lap.Number), number(lap.AtS), number(lap.TimeS)},
					times, []string{strings.Join(poor, " "), remarks(&r, lap)})...)
			}
		}
	})
}

func status(s *race.Standings, r *race.Row) string {
	var words []string
	if s.Void {
		words = append(words, "void")
	}
	if r.Disqualified {
		words = append(words, "disqualified")
	}
	if r.DidNotStart {
		words = append(words, "did_not_start")
	}
	return strings.Join(words, " ")
}

func remarks(r *race.Row, lap race.Lap) string {
	var words []string
	if lap.FromSignal {
		words = append(words, "from_signal")
	}
	if lap.Added {
		words = append(words, "added")
	}
	if lap.Estimated {
		words = append(words, "estimated")
	}
	if _, missed := slices.BinarySearch(r.PerhapsMissed, lap.Number); missed {
		words = append(words, "perhaps_missed")
	}
	if _, short := slices.BinarySearch(r.PerhapsShort, lap.Number); short {
		words = append(words, "perhaps_short")
	}
	return strings.Join(words, " ")
}

func sectorHeadings(prefix string, count int) []string {
	headings := make([]string, count)
	for i := range headings {
		headings[i] = fmt.Sprintf("%ssector%d_s", prefix, i+1)
	}
	return headings
}

// sectorCells returns count cells of times, and the names of the sectors that
// rest on a poor clock.
func sectorCells(sectors []race.Sector, count int) (times, poor []string) {
	times = make([]string, count)
	for i, s := range sectors {
		if times[i] = optional(s.TimeS); s.PoorClock {
			poor = append(poor, fmt.Sprintf("sector%d", i+1))
		}
	}
	return times, poor
}
