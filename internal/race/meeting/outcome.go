package meeting

import (
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
)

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

// Standing returns the scheduled races that stand, by key, given all races of the record,
// oldest first. A race that is void, or that another replaced before its start,
// leaves its key to be run again.
func (m *Meeting) Standing(setups []race.Setup) map[string]ScheduledRace {
	setUp, tied, standing := map[int64]ScheduledRace{}, map[int64]ScheduledRace{}, map[string]ScheduledRace{}
	for _, scheduled := range m.Scheduled {
		setUp[scheduled.Race] = scheduled
	}
	for i := range setups {
		setup := &setups[i]
		if !m.Owns(*setup) {
			continue
		}
		scheduled := setUp[setup.ID]
		if first, ok := tied[setup.RerunOf]; ok && first.Key != scheduled.Key {
			scheduled = first
		}
		if scheduled.Key == "" { // someone has changed its rules, which made it a new race
			scheduled = m.lastScheduled(func(r ScheduledRace) bool { return r.Name == setup.Rules.Name && standing[r.Key].Key == "" })
		}
		if scheduled.Race = setup.ID; scheduled.Key == "" {
			continue
		}
		tied[setup.ID] = scheduled
		if current := i == len(setups)-1; !setup.Void && (!setup.Start.IsZero() || current && standing[scheduled.Key].Key == "") {
			standing[scheduled.Key] = scheduled
		}
	}
	return standing
}

func (m *Meeting) lastScheduled(fits func(ScheduledRace) bool) ScheduledRace {
	for _, scheduled := range slices.Backward(m.Scheduled) {
		if fits(scheduled) {
			return scheduled
		}
	}
	return ScheduledRace{}
}

// Owns reports whether a race is run by entries of this meeting.
func (m *Meeting) Owns(setup race.Setup) bool {
	return slices.ContainsFunc(setup.Rules.Entries, func(e race.Entry) bool { return m.entry(e.ID) != nil })
}
