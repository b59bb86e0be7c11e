package meeting

import (
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// Run ties a race of the running order to a race in the record.
type Run struct {
	Key  string `json:"key"`
	Name string `json:"name"`
	Race int64  `json:"race"`
	// Entries is the grid, with those of a final who had withdrawn from it.
	Entries []int64 `json:"entries"`
}

// Outcome is how far a run has come, and how it ended.
type Outcome struct {
	Run
	// State is Ready, Running or Finished.
	State State
	// Grid holds the names and transponders with which it was set up.
	Grid []race.Entry
	// Results are in finishing order, once it has finished.
	Results []Result
}

// Outcomes holds a meeting's outcomes by their races' keys.
type Outcomes map[string]Outcome

func (o Outcome) started() bool { return o.State == Running || o.State == Finished }

// Result is what a meeting needs to know of a row in a race's standings.
type Result struct {
	Entry  int64
	Laps   int
	TotalS float64
	// BestS and Best3S include the penalties, and are zero if there is no such time.
	BestS, Best3S float64
	Disqualified  bool
}

// ResultsOf returns the results in a finished race's standings.
func ResultsOf(s race.Standings) []Result {
	results := make([]Result, len(s.Rows))
	for i := range s.Rows {
		row := &s.Rows[i]
		penalised := func(s float64) float64 {
			if s == 0 {
				return 0
			}
			return s + row.PenaltyS
		}
		results[i] = Result{row.EntryID, row.LapCount, row.TotalS, penalised(row.BestS), penalised(row.Best3S), row.Disqualified}
	}
	return results
}

// Standing returns the runs that stand, by key, given all races of the record,
// oldest first. A race that is void, or that another replaced before its start,
// leaves its key to be run again.
func (m *Meeting) Standing(heats []race.Heat) map[string]Run {
	setUp, tied, standing := map[int64]Run{}, map[int64]Run{}, map[string]Run{}
	for _, run := range m.Runs {
		setUp[run.Race] = run
	}
	for i := range heats {
		heat := &heats[i]
		if !m.Owns(*heat) {
			continue
		}
		run := setUp[heat.ID]
		if first, ok := tied[heat.RerunOf]; ok && first.Key != run.Key {
			run = first
		}
		if run.Key == "" { // someone has changed its rules, which made it a new race
			run = m.lastRun(func(r Run) bool { return r.Name == heat.Rules.Name && standing[r.Key].Key == "" })
		}
		if run.Race = heat.ID; run.Key == "" {
			continue
		}
		tied[heat.ID] = run
		if current := i == len(heats)-1; !heat.Void && (!heat.Start.IsZero() || current && standing[run.Key].Key == "") {
			standing[run.Key] = run
		}
	}
	return standing
}

func (m *Meeting) lastRun(fits func(Run) bool) Run {
	for _, run := range slices.Backward(m.Runs) {
		if fits(run) {
			return run
		}
	}
	return Run{}
}

// Owns reports whether a race is run by entries of this meeting.
func (m *Meeting) Owns(heat race.Heat) bool {
	return slices.ContainsFunc(heat.Rules.Entries, func(e race.Entry) bool { return m.entry(e.ID) != nil })
}
