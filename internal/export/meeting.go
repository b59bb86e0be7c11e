package export

import (
	"cmp"
	"io"
	"slices"
	"strconv"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// Meeting is a meeting whose races are read one at a time.
type Meeting struct {
	*meeting.Report
	Standings func(raceID int64) (race.Standings, error)
}

// FinishedRaces returns the races that count, in the running order.
func (m Meeting) FinishedRaces() []meeting.Race {
	return slices.DeleteFunc(slices.Clone(m.Races), func(r meeting.Race) bool { return r.State != meeting.Finished })
}

// newTable starts a table that will hold the meeting's names, as they are now and as they were raced.
func (m Meeting) newTable(w io.Writer, header ...string) (table, error) {
	texts := []string{m.Name}
	for _, class := range m.Classes {
		texts = append(texts, class.Name)
		for _, p := range slices.Concat(class.Overall, class.Qualifying) {
			texts = append(texts, p.Name, p.From, p.TieBreak)
		}
	}
	for _, r := range m.FinishedRaces() {
		s, err := m.Standings(r.Race)
		if err != nil {
			return table{}, err
		}
		for _, row := range s.Rows {
			texts = append(texts, row.Driver)
		}
	}
	return newTable(w, texts, header...), nil
}

// eachRow hands over every car of every race that counts.
func (m Meeting) eachRow(take func(meeting.Race, *race.Standings, *race.Row)) error {
	for _, r := range m.FinishedRaces() {
		s, err := m.Standings(r.Race)
		if err != nil {
			return err
		}
		for i := range s.Rows {
			take(r, &s, &s.Rows[i])
		}
	}
	return nil
}

// WriteResults writes one CSV table with each class's order of the day, its finals
// and its qualifying, then every race, and last each round's places and points. The column "table" tells them apart.
func (m Meeting) WriteResults(w io.Writer) error {
	t, err := m.newTable(w, "meeting", "class", "table", "name", "provisional", "position", "driver", "entry", "points",
		"laps", "total_s", "best_s", "race", "id", "status", "from", "tie_break")
	if err != nil {
		return err
	}
	for _, class := range m.Classes {
		for _, r := range rankingsOf(class) {
			for _, p := range r.Rows {
				points, run := pointsCell(p.Points), decidingRun(p)
				t.row(text(m.Name), text(class.Name), r.Kind, text(r.Title), strconv.FormatBool(!r.Finished), optional(p.Position), text(p.Name), integer(p.Entry),
					points, optional(run.Laps), optional(run.TotalS), optional(run.BestS), optional(int(run.Race)), "", p.Status, text(p.From), text(p.TieBreak))
			}
		}
	}
	err = m.eachRow(func(r meeting.Race, s *race.Standings, row *race.Row) {
		t.row(text(m.Name), text(r.Class), "race", text(r.Name), "false", integer(row.Position), text(row.Driver), integer(row.EntryID),
			"", integer(row.LapCount), optional(row.TotalS), optional(row.BestS), integer(s.ID), text(row.Car), status(s, row), "", "")
	})
	for i := range m.Classes {
		m.writeRounds(t, &m.Classes[i])
	}
	return cmp.Or(err, t.close())
}

// writeRounds writes the places of each round that is complete.
func (m Meeting) writeRounds(t table, class *meeting.ClassReport) {
	for round, name := range numbered("Round", class.Format.Rounds) {
		rows := slices.DeleteFunc(slices.Clone(class.Qualifying), func(p meeting.Placing) bool { return p.Scores[round].Place == 0 })
		slices.SortStableFunc(rows, func(a, b meeting.Placing) int { return a.Scores[round].Place - b.Scores[round].Place })
		for _, p := range rows {
			s, status := p.Scores[round], "dropped"
			if s.Counted {
				status = ""
			}
			t.row(text(m.Name), text(class.Name), "round", name, "false", integer(s.Place), text(p.Name), integer(p.Entry),
				pointsCell(s.Points), optional(s.Laps), optional(s.TotalS), optional(s.BestS), optional(int(s.Race)), "", status, "", "")
		}
	}
}

func pointsCell(points *int) string {
	if points == nil {
		return ""
	}
	return integer(*points)
}

// WriteLaps writes every lap of the meeting as CSV.
func (m Meeting) WriteLaps(w io.Writer) error {
	t, err := m.newTable(w, "class", "race", "race_name", "entry", "id", "driver", "lap", "at_s", "time_s", "remarks")
	if err != nil {
		return err
	}
	err = m.eachRow(func(r meeting.Race, s *race.Standings, row *race.Row) {
		for _, lap := range row.Laps {
			t.row(text(r.Class), integer(s.ID), text(r.Name), integer(row.EntryID), text(row.Car), text(row.Driver),
				integer(lap.Number), number(lap.AtS), number(lap.TimeS), remarks(row, lap))
		}
	})
	return cmp.Or(err, t.close())
}

// decidingRun returns the one run that a place rests on, or none where points decide.
func decidingRun(p meeting.Placing) meeting.Score {
	if i := slices.IndexFunc(p.Scores, func(s meeting.Score) bool { return s.Counted || len(p.Scores) == 1 }); i >= 0 && p.Points == nil {
		return p.Scores[i]
	}
	return meeting.Score{}
}

// ranking is one of a class's tables.
type ranking struct {
	Kind, Title string
	Finished    bool
	Rows        []meeting.Placing
	// Runs holds a heading for each of the rows' scores that is to be shown.
	Runs []string
	// Forecast marks an order of the day that only repeats qualifying so far.
	Forecast bool
}

// rankingsOf returns the order of the day, the finals that have begun, and qualifying.
func rankingsOf(class meeting.ClassReport) []ranking {
	rankings := []ranking{{Kind: "overall", Title: "Overall", Finished: class.Finished, Rows: class.Overall}}
	for _, final := range class.Finals {
		raced := func(p meeting.Placing) bool {
			return slices.ContainsFunc(p.Scores, func(s meeting.Score) bool { return s.Race != 0 })
		}
		if slices.ContainsFunc(final.Rows, raced) {
			runs := numbered("Leg", len(final.Rows[0].Scores))
			if len(runs) == 1 {
				runs[0] = "Result"
			}
			rankings = append(rankings, ranking{"final", final.Name, final.Finished, final.Rows, runs, false})
		}
	}
	rankings[0].Forecast = !class.Finished && len(rankings) == 1
	rounds := numbered("Round", class.Format.Rounds)
	for i := range rounds {
		if slices.Contains(class.LostRounds, i+1) {
			rounds[i] += " (lost)"
		}
	}
	if len(rounds) > 0 {
		rankings = append(rankings, ranking{"qualifying", "Qualifying", class.Qualified, class.Qualifying, rounds, false})
	}
	return rankings
}

func numbered(what string, n int) []string {
	titles := make([]string, n)
	for i := range titles {
		titles[i] = what + " " + integer(i+1)
	}
	return titles
}
