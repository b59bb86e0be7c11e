// Package practice turns the laps that are driven between races into stints, and keeps the
// best of all laps as records and personal bests. It reads no clock and no disk.
package practice

import (
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

const (
	// A gap of more than this many of a car's usual laps is a stop, and no lap.
	stopAfterLaps = 3
	// longestUsualS keeps the stops of a car that does one lap at a time from passing for its usual lap.
	longestUsualS = 300
	// A lap of less than this share of the day's usual one is doubtful even among others like it: the car
	// was carried to and fro over the line. A higher share would doubt a learner who has got quicker.
	carriedBelow = 0.5
	// A stint of up to gridLaps laps, within nearRace of a race, is the drive to the grid or
	// a cool-down. More laps would hide real practice; fewer would list a slow way to the pits.
	gridLaps = 2
	nearRace = 2 * time.Minute
	// dayBegins is late enough in the night that no evening is cut in two.
	dayBegins = 4
)

// Lap is a whole lap.
type Lap struct {
	// Ref is the passing that ended it.
	Ref   int64
	TimeS float64
	// Doubtful says that it is estimated, on a poor clock, or so short that it was perhaps cut.
	Doubtful bool
	// Unproven says that the car has too few other laps to judge this one by.
	Unproven bool
}

// Stint is laps that one car has driven without a stop, in practice or in a race.
type Stint struct {
	Transponder roster.Transponder
	Start       time.Time
	Laps        []Lap
	// In a race, these are the race and its row's entry and name.
	Race, Entry int64
	Name        string
}

// End returns when the last lap ended.
func (s *Stint) End() time.Time {
	var totalS float64
	for _, lap := range s.Laps {
		totalS += lap.TimeS
	}
	return after(s.Start, totalS)
}

func after(t time.Time, seconds float64) time.Time {
	return t.Add(time.Duration(math.Round(seconds*1e6)) * time.Microsecond)
}

// Closure is a time in which the track belongs to a race.
type Closure struct{ From, To time.Time }

// DayOf returns when the day began that a moment belongs to.
func DayOf(at time.Time, zone *time.Location) time.Time {
	local := at.In(zone)
	year, month, day := local.Date()
	if local.Hour() < dayBegins {
		day--
	}
	return time.Date(year, month, day, dayBegins, 0, 0, 0, zone)
}

// Day gathers one day's passings. It is not safe for concurrent use.
type Day struct {
	Start, End time.Time
	rules      race.Rules
	// laps counts the whole day as one practice, so laps are the same here as in a race.
	laps *race.Race
}

// NewDay begins a day. It takes the lines and the minimum lap time from the rules.
func NewDay(start time.Time, rules race.Rules) *Day {
	setup := race.Setup{Start: start, Rules: race.Rules{Kind: race.Practice, MinLapS: rules.MinLapS}}
	withFamily := func(t roster.Transponder) roster.Driver { return roster.Driver{Transponder: t.String()} }
	return &Day{Start: start, End: start.AddDate(0, 0, 1), rules: rules, laps: race.New(setup, withFamily)}
}

// Add takes a passing. It passes over those of other days, those of splits, and aircraft, which do not practise laps.
func (d *Day) Add(p race.Passing) {
	at := p.StationTime()
	isAircraft := p.Transponder.Family == string(protocols.Aircraft)
	if !isAircraft && d.rules.EndsLap(p.Line) && !at.Before(d.Start) && at.Before(d.End) {
		d.laps.Add(p)
	}
}

// Stints returns the day's practice. The closures must be in order.
func (d *Day) Stints(closures []Closure) (stints []Stint) {
	for _, row := range d.laps.Standings(d.End).Rows {
		laps := d.outside(closures, row.Laps)
		usualS := race.UsualLapS(slices.DeleteFunc(slices.Clone(laps), func(l race.Lap) bool { return l.TimeS > longestUsualS }))
		runs := cutAtStops(laps, usualS)
		lapsThatDay := 0
		for _, run := range runs {
			lapsThatDay += len(run)
		}
		for _, run := range runs {
			s := Stint{Transponder: roster.ParseTransponder(row.Car), Start: after(d.Start, run[0].AtS-run[0].TimeS)}
			s.Laps = judge(run, usualS, lapsThatDay)
			if !s.servesARace(closures) {
				stints = append(stints, s)
			}
		}
	}
	slices.SortStableFunc(stints, func(a, b Stint) int { return a.Start.Compare(b.Start) })
	return stints
}

// outside returns the laps of which no part lies in a closure.
func (d *Day) outside(closures []Closure, laps []race.Lap) (kept []race.Lap) {
	for _, lap := range laps {
		began := after(d.Start, lap.AtS-lap.TimeS)
		for len(closures) > 0 && closures[0].To.Before(began) {
			closures = closures[1:]
		}
		if len(closures) == 0 || after(d.Start, lap.AtS).Before(closures[0].From) {
			kept = append(kept, lap)
		}
	}
	return kept
}

// cutAtStops returns the runs of laps that follow each other with no stop and no race between.
func cutAtStops(laps []race.Lap, usualS float64) (runs [][]race.Lap) {
	first := 0
	for i, lap := range laps {
		if lap.TimeS > stopAfterLaps*usualS {
			first = i + 1
			continue
		}
		goesOn := i+1 < len(laps) && laps[i+1].Number == lap.Number+1 && laps[i+1].TimeS <= stopAfterLaps*usualS
		if !goesOn {
			runs = append(runs, laps[first:i+1])
			first = i + 1
		}
	}
	return runs
}

// judge marks the doubtful laps of a run. A long run is its own measure, because
// a learner gets much quicker in one evening.
func judge(run []race.Lap, usualS float64, lapsThatDay int) []Lap {
	shortS := race.ShortBelow * usualS
	if len(run) >= race.LapsToJudgeBy {
		shortS = max(race.ShortBelow*race.UsualLapS(run), carriedBelow*usualS)
	}
	laps := make([]Lap, len(run))
	for i, lap := range run {
		doubtful := lap.PoorClock || lap.TimeS < shortS
		laps[i] = Lap{Ref: lap.Ref, TimeS: lap.TimeS, Doubtful: doubtful, Unproven: lapsThatDay < race.LapsToJudgeBy}
	}
	return laps
}

func (s *Stint) servesARace(closures []Closure) bool {
	if len(s.Laps) > gridLaps {
		return false
	}
	end := s.End()
	return slices.ContainsFunc(closures, func(c Closure) bool { return c.From.Sub(end) <= nearRace && s.Start.Sub(c.To) <= nearRace })
}

// ClosureOf returns when the track belongs to a race. One that waits on the grid
// may start at any moment, and one that is under way has no end yet.
func ClosureOf(s race.Standings, now time.Time) Closure {
	if s.Start.IsZero() {
		soon := now.Add(nearRace / 2)
		return Closure{soon, soon}
	}
	closure := Closure{From: after(s.Start, -s.Rules.CountdownS-s.Rules.RandomDelayS), To: after(s.Start, 2*race.MaxSeconds)}
	if s.State == race.Finished {
		closure.To = s.TimeAt(s.EndS)
	}
	return closure
}

// StintsOf returns a stint for each car that has a result in a race.
func StintsOf(s race.Standings) (stints []Stint) {
	for _, row := range s.Rows {
		whole := row.Laps
		if len(whole) > 0 && whole[0].FromSignal {
			whole = whole[1:]
		}
		if s.Void || row.Disqualified || len(whole) == 0 {
			continue
		}
		stint := Stint{Transponder: roster.ParseTransponder(row.Car), Start: s.TimeAt(whole[0].AtS - whole[0].TimeS),
			Race: s.ID, Entry: row.EntryID, Name: row.Driver, Laps: make([]Lap, len(whole))}
		for i, lap := range whole {
			doubtful := lap.Estimated || lap.PoorClock || slices.Contains(row.PerhapsShort, lap.Number)
			stint.Laps[i] = Lap{Ref: lap.Ref, TimeS: lap.TimeS, Doubtful: doubtful, Unproven: len(whole) < race.LapsToJudgeBy}
		}
		stints = append(stints, stint)
	}
	return stints
}
