package race

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"
)

// State is how far a race has come.
type State string

// The states, in order.
const (
	Ready     State = "ready"
	Countdown State = "countdown"
	Running   State = "running"
	Finishing State = "finishing" // the flag is out, and some cars have yet to take it
	Finished  State = "finished"
)

// begun reports whether the signal has been given.
func (s State) begun() bool { return s != Ready && s != Countdown }

// Standings are a race's results at one moment. Their slices are shared, and
// must not be changed.
type Standings struct {
	Setup
	State State `json:"state"`
	// EndS is when a finished race ended.
	EndS   float64 `json:"end_s,omitzero"`
	Rows   []Row   `json:"rows"`
	Strays []Stray `json:"strays,omitempty"`
	// BestSectors are the fastest of all cars, and IdealS is their sum.
	BestSectors []Sector     `json:"best_sectors,omitempty"`
	IdealS      float64      `json:"ideal_s,omitzero"`
	Corrections []Correction `json:"corrections,omitempty"`
}

// Row is one car's result. A time that is not yet known is zero.
type Row struct {
	Position int `json:"position"`
	// Car is the label of its first transponder, and Spares are those of the
	// others that have the same Driver.
	Car    string   `json:"car"`
	Spares []string `json:"spares,omitempty"`
	Driver string   `json:"driver"`
	// EntryID is the ID of the entry whose result this is, and Grid the car's
	// place on the grid, from 1. Both are zero in a race without entries.
	EntryID int64 `json:"entry_id,omitzero"`
	Grid    int   `json:"grid,omitzero"`
	// CheckedIn marks, until the signal, an entry that has been heard.
	CheckedIn bool `json:"checked_in,omitzero"`
	// DidNotStart marks an entry that never crossed the line in a finished race.
	// It ranks behind all that did, and a disqualified car behind that.
	DidNotStart  bool `json:"did_not_start,omitzero"`
	Disqualified bool `json:"disqualified,omitzero"`
	// LapCount and TotalS include the penalties. LapCount is never below zero.
	LapCount    int     `json:"lap_count"`
	TotalS      float64 `json:"total_s,omitzero"`
	PenaltyS    float64 `json:"penalty_s,omitzero"`
	PenaltyLaps int     `json:"penalty_laps,omitzero"`
	// StartS is when the car's own clock started, and StartRef the crossing that
	// started it. Both are zero in a mass start.
	StartS   float64 `json:"start_s,omitzero"`
	StartRef int64   `json:"start_ref,omitzero"`
	// FirstS and FirstRef are the crossing that opened the first lap, by OpensLap.
	// LateStart says that it came most of a lap after the signal: the car stalled,
	// or was not heard leaving the grid and is a lap short.
	FirstS    float64 `json:"first_s,omitzero"`
	FirstRef  int64   `json:"first_ref,omitzero"`
	LateStart bool    `json:"late_start,omitzero"`
	// JumpStartS is the time, below zero, of a crossing just before the signal.
	JumpStartS float64 `json:"jump_start_s,omitzero"`
	// CrossedUnderRedFlag says that one of the ignored crossings came under the red flag.
	CrossedUnderRedFlag bool `json:"crossed_under_red_flag,omitzero"`
	Finished            bool `json:"finished"`
	// Predicted is set while qualifying for laps is under way.
	Predicted Prediction `json:"predicted,omitzero"`
	// Gap is to the leader, and Interval to the car one place ahead.
	Gap      Gap     `json:"gap,omitzero"`
	Interval Gap     `json:"interval,omitzero"`
	LastS    float64 `json:"last_s,omitzero"`
	// BestS, AverageS and Best3S leave out a lap from the start signal, and the
	// bests also those that are estimated and, while there are others, those on a poor clock.
	BestS    float64 `json:"best_s,omitzero"`
	AverageS float64 `json:"average_s,omitzero"`
	Best3S   float64 `json:"best3_s,omitzero"`
	// BestInARowS is as Best3S, for the number of laps that the rules name, if they do.
	BestInARowS float64  `json:"best_in_a_row_s,omitzero"`
	BestSectors []Sector `json:"best_sectors,omitempty"`
	// IdealS is the sum of the best sectors.
	IdealS float64 `json:"ideal_s,omitzero"`
	Laps   []Lap   `json:"laps"`
	// PerhapsMissed holds the numbers of the laps that took about twice the
	// car's usual time, but not by a marshal's strike, and that no marshal has restored.
	PerhapsMissed []int `json:"perhaps_missed,omitempty"`
	// PerhapsShort holds those that took much less than usual, and that no marshal has restored.
	PerhapsShort []int     `json:"perhaps_short,omitempty"`
	Ignored      []Ignored `json:"ignored,omitempty"`

	absent bool // it has not crossed the line yet
}

// scores reports whether a row is ranked by what the car has done.
func (row *Row) scores() bool { return !row.absent && !row.Disqualified }

// Gap is how far one car is behind another: whole laps, or else seconds.
type Gap struct {
	Laps    int     `json:"laps,omitzero"`
	Seconds float64 `json:"seconds,omitzero"`
}

// Lap is one lap that counts.
type Lap struct {
	Number int `json:"number"`
	// Ref names the crossing that ended the lap: a passing's seq, or minus the
	// ID of the correction that added it.
	Ref   int64   `json:"ref"`
	AtS   float64 `json:"at_s"`
	TimeS float64 `json:"time_s"`
	// FromSignal marks the first lap of a mass start, which need not be a whole one.
	FromSignal bool `json:"from_signal,omitzero"`
	// Added marks a lap that a marshal's crossing ends, and Estimated one that
	// such a crossing begins or ends, or that a red flag interrupted.
	Added     bool `json:"added,omitzero"`
	Estimated bool `json:"estimated,omitzero"`
	// PoorClock marks a lap whose ends were timed by clocks that may disagree,
	// as when the station restarted within it.
	PoorClock bool     `json:"poor_clock,omitzero"`
	Sectors   []Sector `json:"sectors,omitempty"`
}

// Sector is the time between two neighbouring lines, or zero if one was not heard.
type Sector struct {
	TimeS float64 `json:"time_s,omitzero"`
	// PoorClock marks a time that may be out by more than PoorClockS.
	PoorClock bool `json:"poor_clock,omitzero"`
}

// Ignored is a crossing of the finish line that does not count.
type Ignored struct {
	Ref int64   `json:"ref"`
	AtS float64 `json:"at_s"`
	Why Reason  `json:"why"`
}

// Reason says why a crossing does not count.
type Reason string

// The reasons.
const (
	Struck       Reason = "struck"
	TooSoon      Reason = "too_soon"   // within the minimum lap time
	JumpStart    Reason = "jump_start" // before the signal
	TooLate      Reason = "too_late"   // an entry's first, after all others had finished
	UnderRedFlag Reason = "red_flag"
)

// Leaderboard returns the standings with only each car's latest lap, and with no
// ignored crossings or corrections. They are as small at the end of a race as at its start.
func (s Standings) Leaderboard() Standings {
	s.Rows, s.Corrections = slices.Clone(s.Rows), nil
	for i := range s.Rows {
		row := &s.Rows[i]
		row.Laps, row.Ignored = row.Laps[max(0, len(row.Laps)-1):], nil
	}
	return s
}

// Standings returns the results as of now.
func (r *Race) Standings(now time.Time) Standings {
	s, cars := r.outline(now)
	for i, c := range cars {
		row := &s.Rows[i]
		r.name(c, row)
		c.summarise(row, r.setup.Rules.InARow, r.verdicts)
		row.CrossedUnderRedFlag = slices.ContainsFunc(row.Ignored, func(x Ignored) bool { return x.Why == UnderRedFlag })
		if row.scores() {
			s.BestSectors = bestSectors(s.BestSectors, row.BestSectors)
		}
	}
	s.IdealS, s.Strays = ideal(s.BestSectors), r.strays(&s, cars)
	s.Corrections = r.shownCorrections()
	s.rank(r.seconds(now))
	s.hideLapsOwed()
	return s
}

// State returns how far the race has come. It costs far less than the standings.
func (r *Race) State(now time.Time) State {
	s, _ := r.outline(now)
	return s.State
}

// rank puts the rows in order, and fills in positions and gaps.
func (s *Standings) rank(nowS float64) {
	by := &s.Rules
	slices.SortFunc(s.Rows, func(a, b Row) int {
		return cmp.Or(
			trueLast(a.Disqualified, b.Disqualified),
			trueLast(a.absent, b.absent),
			cmp.Compare(lastIfZero(a.ranked(by)), lastIfZero(b.ranked(by))),
			cmp.Compare(b.LapCount, a.LapCount),
			cmp.Compare(a.TotalS, b.TotalS),
			cmp.Compare(a.FirstS, b.FirstS),
			cmp.Compare(a.Grid, b.Grid),
			cmp.Compare(a.Car, b.Car),
		)
	})
	gap := s.gap
	if s.liveQualifying() {
		rankAtEqualLaps(s.Rows, nowS)
		gap = func(row, better *Row) Gap { return row.gapAtEqualLaps(better, nowS) }
	}
	for i := range s.Rows {
		row := &s.Rows[i]
		row.Position = i + 1
		if i > 0 && row.scores() {
			row.Gap, row.Interval = gap(row, &s.Rows[0]), gap(row, &s.Rows[i-1])
		}
		if s.liveQualifying() {
			row.Predicted = row.predict(&s.Rules, nowS)
		}
	}
}

// hideLapsOwed shows no laps for a car that has lost more than it has done. It is
// still ranked by what it owes.
func (s *Standings) hideLapsOwed() {
	for i := range s.Rows {
		row := &s.Rows[i]
		row.Predicted.Laps = max(0, row.Predicted.Laps)
		if row.LapCount >= 0 {
			continue
		}
		row.LapCount = 0
		if i > 0 {
			row.Gap.Laps = min(row.Gap.Laps, s.Rows[0].LapCount)
			row.Interval.Laps = min(row.Interval.Laps, s.Rows[i-1].LapCount)
		}
	}
}

func trueLast(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// ranked returns the time that decides before the lap count does, or zero.
func (row *Row) ranked(by *Rules) float64 {
	switch {
	case by.Rank == ByBest && row.BestS > 0:
		return row.BestS + row.PenaltyS
	case by.Rank == ByBest3 && row.InARowS(by) > 0:
		return row.InARowS(by) + row.PenaltyS
	}
	return 0
}

// InARowS returns the least time for as many laps in a row as the rules count.
func (row *Row) InARowS(rules *Rules) float64 {
	if rules.InARow == 0 {
		return row.Best3S
	}
	return row.BestInARowS
}

func lastIfZero(s float64) float64 {
	if s == 0 {
		return math.Inf(1)
	}
	return s
}

// gap returns how far row is behind a better one. While they race together, that is
// as of its last crossing: a car is not a lap down just because the other has
// crossed since.
func (s *Standings) gap(row, better *Row) Gap {
	if by := &s.Rules; by.Rank != ByLaps {
		if row.ranked(by) == 0 {
			return Gap{}
		}
		return Gap{Seconds: micro(row.ranked(by) - better.ranked(by))}
	}
	down := better.LapCount - row.LapCount
	same := row.LapCount + better.PenaltyLaps // the better car's lap that matches row's last
	if len(row.Laps) == 0 || same < 1 || down > 0 && (row.Finished || s.State == Finished || !s.Rules.massStart()) {
		return Gap{Laps: down}
	}
	total := func(l Lap) float64 { return micro(l.AtS - better.StartS + better.PenaltyS) }
	since := better.Laps[same:]
	lapped := sort.Search(len(since), func(i int) bool { return total(since[i]) > row.TotalS })
	if down = max(lapped, down-1); down > 0 {
		return Gap{Laps: down}
	}
	// A car that led at its last crossing has no gap until its next.
	return Gap{Seconds: max(0, micro(row.TotalS-total(better.Laps[same-1])))}
}
