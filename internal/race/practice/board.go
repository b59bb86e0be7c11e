package practice

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Figures sum up some stints. All but the count leave out laps that are doubtful or struck.
// A time that is not known is zero.
type Figures struct {
	LapCount int     `json:"lap_count"`
	BestS    float64 `json:"best_s,omitzero"`
	// BestInARowS is the least time for a number of laps in a row.
	BestInARowS float64 `json:"best_in_a_row_s,omitzero"`
	AverageS    float64 `json:"average_s,omitzero"`
	// ConsistencyS is the standard deviation of the laps.
	ConsistencyS float64 `json:"consistency_s,omitzero"`
}

func figuresOf(stints []*Stint, inARow int, struck map[int64]bool) (f Figures) {
	var counted, sum, squares float64
	for _, s := range stints {
		f.LapCount += len(s.Laps)
		run, runS := 0, 0.0
		for i, lap := range s.Laps {
			if lap.Doubtful || struck[lap.Ref] {
				run, runS = 0, 0
				continue
			}
			counted, sum, squares = counted+1, sum+lap.TimeS, squares+lap.TimeS*lap.TimeS
			f.BestS = least(f.BestS, lap.TimeS)
			run, runS = run+1, runS+lap.TimeS
			if run > inARow {
				runS -= s.Laps[i-inARow].TimeS
			}
			if run >= inARow {
				f.BestInARowS = least(f.BestInARowS, micro(runS))
			}
		}
	}
	if counted > 0 {
		f.AverageS = micro(sum / counted)
	}
	if counted > 1 {
		f.ConsistencyS = micro(math.Sqrt(max(0, squares-sum*sum/counted) / (counted - 1)))
	}
	return f
}

func micro(s float64) float64 { return math.Round(s*1e6) / 1e6 }

// least returns the lesser of two times, of which best may be unknown.
func least(best, s float64) float64 { return min(cmp.Or(best, s), s) }

// driverOf returns who drove a stint.
func driverOf(state *club.State, s *Stint) club.Driver {
	if s.Race != 0 {
		return state.DriverOf(s.Race, s.Entry, s.Name, s.Transponder)
	}
	return state.Holder(s.Transponder, s.End())
}

// Board is one day's practice.
type Board struct {
	// Day is its date, as 2026-05-02.
	Day    string `json:"day"`
	Layout string `json:"layout"`
	// InARow is how many laps are in each BestInARowS.
	InARow int `json:"in_a_row"`
	// Drivers has a row for each car, the best lap first.
	Drivers []Row `json:"drivers"`
	// Records are those that were set that day, and still stand.
	Records []Best `json:"records"`
}

// Row is one car's practice on one day.
type Row struct {
	// Car is its transponder.
	Car string `json:"car"`
	club.Driver
	Figures
	LastS  float64      `json:"last_s"`
	LastAt time.Time    `json:"last_at"`
	Stints []ShownStint `json:"stints,omitempty"`
}

// ShownStint is a stint with its figures.
type ShownStint struct {
	Start time.Time `json:"start"`
	Figures
	Laps []float64 `json:"laps"`
	// Uncounted holds the numbers, from 1, of the laps that are doubtful or struck.
	Uncounted []int `json:"uncounted,omitempty"`
}

// NewBoard ranks a day's stints of practice, which must be in order. With withLaps, it lists them too.
func NewBoard(state *club.State, day time.Time, stints []Stint, inARow int, withLaps bool) Board {
	type car struct {
		roster.Transponder
		club.Driver
	}
	cars, families := map[car][]*Stint{}, map[roster.Transponder]map[string]bool{}
	for i := range stints {
		s := &stints[i]
		key := car{s.Transponder, driverOf(state, s)}
		cars[key] = append(cars[key], s)
		number := s.Transponder.AnyFamily()
		if families[number] == nil {
			families[number] = map[string]bool{}
		}
		families[number][s.Transponder.Family] = true
	}
	layout := state.LayoutAt(day.AddDate(0, 0, 1))
	board := Board{Day: day.Format(time.DateOnly), Layout: layout.Name, InARow: inARow, Drivers: []Row{}, Records: []Best{}}
	for key, own := range cars {
		last := own[len(own)-1]
		label := key.Label(len(families[key.AnyFamily()]) > 1, state.Names.Driver(0, key.Transponder))
		row := Row{Car: label, Driver: key.Driver, Figures: figuresOf(own, inARow, state.Struck), LastS: last.Laps[len(last.Laps)-1].TimeS, LastAt: last.End().UTC()}
		if withLaps {
			row.Stints = shown(own, inARow, state.Struck)
		}
		board.Drivers = append(board.Drivers, row)
	}
	slices.SortFunc(board.Drivers, func(a, b Row) int {
		return cmp.Or(cmp.Compare(cmp.Or(a.BestS, math.Inf(1)), cmp.Or(b.BestS, math.Inf(1))), cmp.Compare(a.Car, b.Car), a.LastAt.Compare(b.LastAt))
	})
	return board
}

func shown(stints []*Stint, inARow int, struck map[int64]bool) []ShownStint {
	all := make([]ShownStint, len(stints))
	for i, s := range stints {
		all[i] = ShownStint{Start: s.Start.UTC(), Figures: figuresOf(stints[i:i+1], inARow, struck)}
		for n, lap := range s.Laps {
			all[i].Laps = append(all[i].Laps, lap.TimeS)
			if lap.Doubtful || struck[lap.Ref] {
				all[i].Uncounted = append(all[i].Uncounted, n+1)
			}
		}
	}
	return all
}

// Visit is a member's laps on one day, in one class and on one layout, in practice and in races.
type Visit struct {
	Day    string `json:"day"`
	Class  string `json:"class"`
	Layout string `json:"layout"`
	Figures
}

// VisitsOf returns what a member did in one day's stints.
func VisitsOf(state *club.State, member int64, day time.Time, stints []Stint, inARow int) (visits []Visit) {
	own := map[Visit][]*Stint{}
	for i := range stints {
		s := &stints[i]
		driver := driverOf(state, s)
		if driver.Member != member {
			continue
		}
		visit := Visit{Day: day.Format(time.DateOnly), Class: className(driver.Class), Layout: state.LayoutAt(s.Start).Name}
		if own[visit] == nil {
			visits = append(visits, visit)
		}
		own[visit] = append(own[visit], s)
	}
	for i, visit := range visits {
		visits[i].Figures = figuresOf(own[visit], inARow, state.Struck)
	}
	return visits
}
