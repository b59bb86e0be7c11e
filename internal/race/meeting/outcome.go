package meeting

import "github.com/lapwing-timing/lapwing/internal/race"

// ScheduledRace ties a race of the running order to a race in the record.
type ScheduledRace struct {
	Key  string `json:"key"`
	Name string `json:"name"`
	Race int64  `json:"race"`
	// Entries is the grid, with those of a final who had withdrawn from it.
	Entries []int64 `json:"entries"`
}

// Outcome is how far a scheduled race has come, and how it ended.
type Outcome struct {
	ScheduledRace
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
	// Best3S is for as many laps in a row as the race counts.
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
		results[i] = Result{row.EntryID, row.LapCount, row.TotalS, penalised(row.BestS), penalised(row.InARowS(&s.Rules)), row.Disqualified}
	}
	return results
}

// Standing returns the scheduled races that stand, by key. setups are the meeting's races that
// have been started or wait on the grid, oldest first. A void race leaves its key to be run again.
func (m *Meeting) Standing(setups []race.Setup) map[string]ScheduledRace {
	scheduled, standing := map[string][]ScheduledRace{}, map[string]ScheduledRace{}
	for _, s := range m.Scheduled {
		scheduled[s.Key] = append(scheduled[s.Key], s)
	}
	for _, setup := range setups {
		if _, taken := standing[setup.Key]; setup.Void || taken && setup.Start.IsZero() {
			continue
		}
		// A rerun, or a race whose rules were changed, has the entries that were last scheduled for its key.
		var latest ScheduledRace
		for _, s := range scheduled[setup.Key] {
			if s.Race <= setup.ID && s.Race > latest.Race {
				latest = s
			}
		}
		standing[setup.Key] = ScheduledRace{setup.Key, latest.Name, setup.ID, latest.Entries}
	}
	return standing
}
