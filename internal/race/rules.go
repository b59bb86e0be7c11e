// Package race turns passings into laps, sectors and standings.
//
// It is pure: it reads no clock and no disk, and the same passings and
// corrections give the same standings in whatever order they arrive. Times
// within a race are seconds on its clock, which starts with the signal and stops for a red flag.
package race

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// Kind is the format of a race.
type Kind string

// The kinds of race.
const (
	// Practice times each car from its first crossing, until it is stopped or
	// its duration, if it has one, is over.
	Practice Kind = "practice"
	// Timed starts all cars together. Each finishes as it next crosses the line
	// once the duration is over.
	Timed Kind = "timed"
	// Laps starts all cars together. Each finishes as it next crosses the line
	// once the leader has done the distance.
	Laps Kind = "laps"
	// Distance starts all cars together, and each does all the laps, however far
	// behind the leader.
	Distance Kind = "distance"
	// Qualifying gives each car the duration on its own clock, which starts at
	// its first crossing.
	Qualifying Kind = "qualifying"
)

// Ranking says what decides the order.
type Ranking string

// The rankings.
const (
	ByLaps  Ranking = "laps"  // most laps, then least time
	ByBest  Ranking = "best"  // fastest lap
	ByBest3 Ranking = "best3" // fastest three laps in a row, or as many as Rules.InARow says
)

// FirstCrossing says what a car's first crossing after the signal is in a mass
// start. Left empty, it ends a lap unless it comes within the minimum lap time.
type FirstCrossing string

// The meanings of a first crossing.
const (
	// OpensLap is for a grid behind the line: the crossing counts no lap, however
	// soon or late it comes.
	OpensLap FirstCrossing = "opens_lap"
	// EndsLap is for a grid past the line: the crossing ends the first lap,
	// however soon it comes.
	EndsLap FirstCrossing = "ends_lap"
)

// Limits on what a race may ask for.
const (
	MaxSeconds      = 7 * 24 * 3600 // any duration
	maxLaps         = 100_000
	maxLines        = 100 // finish lines and splits together
	maxText         = 200 // letters in a name or a note
	maxEntries      = 1000
	maxTransponders = 16 // of one entry
	maxInARow       = 100
	maxDelayS       = 30 // a random delay, and a stagger
)

// defaultGraceS leaves a car that has to be marshalled the time to finish.
const defaultGraceS = 60

// Rules are the settings of one race.
type Rules struct {
	Name string `json:"name" toml:"name"`
	Kind Kind   `json:"kind" toml:"kind"`
	// Rank is ByBest for practice and ByLaps for the rest, unless set.
	Rank Ranking `json:"rank" toml:"rank"`
	// InARow is how many laps in a row are added up. Zero means three.
	InARow int `json:"in_a_row,omitzero" toml:"in_a_row"`
	// DurationS is the length of a timed race or a qualifying run. For other
	// kinds it is a limit, or zero for none.
	DurationS float64 `json:"duration_s" toml:"duration_s"`
	// Laps is the distance of a race of kind Laps or Distance.
	Laps       int     `json:"laps" toml:"laps"`
	CountdownS float64 `json:"countdown_s" toml:"countdown_s"`
	// RandomDelayS is the longest wait between the countdown's end and the signal.
	RandomDelayS float64 `json:"random_delay_s,omitzero" toml:"random_delay_s"`
	// StaggerS is how far apart the page calls the entries to start in qualifying.
	// It changes no result: each clock starts at the car's first crossing.
	StaggerS float64 `json:"stagger_s,omitzero" toml:"stagger_s"`
	// MinLapS is the least time between two crossings that both count.
	MinLapS float64 `json:"min_lap_s" toml:"min_lap_s"`
	// GraceS is how long cars have to finish after the flag: defaultGraceS, unless set.
	GraceS float64 `json:"grace_s" toml:"grace_s"`
	// Finish names the lines that end a lap. Empty means all but the splits.
	Finish []string `json:"finish,omitempty" toml:"finish"`
	// Splits names the lines that cut a lap into sectors, in driving order.
	Splits        []string      `json:"splits,omitempty" toml:"splits"`
	FirstCrossing FirstCrossing `json:"first_crossing,omitempty" toml:"first_crossing"`
	// Entries are the cars that count, in grid order. Without any, all do.
	Entries []Entry `json:"entries,omitempty" toml:"-"`
}

// Filled returns r with the defaults in place of what was left out, and with
// names on one line.
func (r Rules) Filled() Rules {
	r.Name, r.Entries = text.OneLine(r.Name), tidyEntries(r.Entries)
	if r.Kind == "" {
		r.Kind = Practice
	}
	if r.Rank == "" {
		r.Rank = ByLaps
		if r.Kind == Practice {
			r.Rank = ByBest
		}
	}
	if r.GraceS == 0 {
		r.GraceS = defaultGraceS
	}
	return r
}

// Validate says why no race can be run by r.
func (r Rules) Validate() error {
	r = r.Filled()
	switch {
	case !slices.Contains([]Kind{Practice, Timed, Laps, Distance, Qualifying}, r.Kind):
		return fmt.Errorf("the kind of race is %q, but must be practice, timed, laps, distance or qualifying", r.Kind)
	case !slices.Contains([]Ranking{ByLaps, ByBest, ByBest3}, r.Rank):
		return fmt.Errorf("the rank is %q, but must be laps, best or best3", r.Rank)
	case !slices.Contains([]FirstCrossing{"", OpensLap, EndsLap}, r.FirstCrossing):
		return fmt.Errorf("the first crossing is %.40q, but must be opens_lap or ends_lap", r.FirstCrossing)
	case r.InARow < 0 || r.InARow > maxInARow:
		return fmt.Errorf("the number of laps in a row (in_a_row) is %d, but must be from 1 to %d", r.InARow, maxInARow)
	case utf8.RuneCountInString(r.Name) > maxText:
		return fmt.Errorf("the race's name is longer than %d letters", maxText)
	case (r.Kind == Timed || r.Kind == Qualifying) && r.DurationS == 0:
		return fmt.Errorf("a %s race needs a duration (duration_s)", r.Kind)
	case (r.Kind == Laps || r.Kind == Distance) && (r.Laps < 1 || r.Laps > maxLaps):
		return fmt.Errorf("a race to a lap count needs from 1 to %d laps", maxLaps)
	}
	return errors.Join(
		checkSeconds("duration", r.DurationS, MaxSeconds),
		checkSeconds("countdown", r.CountdownS, MaxSeconds),
		checkSeconds("minimum lap time", r.MinLapS, MaxSeconds),
		checkSeconds("time to finish", r.GraceS, MaxSeconds),
		checkSeconds("random delay", r.RandomDelayS, maxDelayS),
		checkSeconds("time between calls", r.StaggerS, maxDelayS),
		checkEntries(r.Entries),
		checkLines(slices.Concat(r.Finish, r.Splits)),
	)
}

func checkSeconds(what string, s float64, most int) error {
	if s >= 0 && s <= float64(most) {
		return nil
	}
	return fmt.Errorf("the %s is %v, but must be from 0 to %d seconds", what, s, most)
}

func checkLines(lines []string) error {
	if len(lines) > maxLines {
		return fmt.Errorf("a race can use at most %d lines", maxLines)
	}
	for i, line := range lines {
		if line == "" || utf8.RuneCountInString(line) > maxText {
			return fmt.Errorf("a line's name needs from 1 to %d letters", maxText)
		}
		if slices.Contains(lines[:i], line) {
			return fmt.Errorf("the line %q is named twice among the finish and the splits", line)
		}
	}
	return nil
}

// EndsLap reports whether crossing a line ends a lap.
func (r Rules) EndsLap(line string) bool {
	if len(r.Finish) > 0 {
		return slices.Contains(r.Finish, line)
	}
	return !slices.Contains(r.Splits, line)
}

// LapsInARow returns how many laps in a row are added up.
func (r Rules) LapsInARow() int { return cmp.Or(r.InARow, 3) }

// massStart reports whether all clocks start with the signal.
func (r Rules) massStart() bool { return r.Kind == Timed || r.Kind == Laps || r.Kind == Distance }

// opensLap reports whether the clocks start with the signal, but the first lap at the line.
func (r Rules) opensLap() bool { return r.massStart() && r.FirstCrossing == OpensLap }

// Setup is a race without its laps: its rules, and when it was started and stopped.
type Setup struct {
	ID    int64 `json:"id"`
	Rules Rules `json:"rules"`
	// Start is the start signal, at the end of the countdown. It is zero until
	// the race is started.
	Start time.Time `json:"start,omitzero"`
	// Delay is the random part of the wait for Start. [Setup.Public] takes it out,
	// and sets StartHidden while it is a secret.
	Delay       time.Duration `json:"-"`
	StartHidden bool          `json:"start_hidden,omitzero"`
	// Stop is the moment after which nothing counts. It is zero until the race
	// is stopped, or put away some time after its end.
	Stop time.Time `json:"stop,omitzero"`
	// RedFlags are the times in which the clock stood still. They follow from the corrections.
	RedFlags []Suspension `json:"red_flags,omitempty"`
	// Void says that a marshal has set the race aside. It keeps its rows, but
	// they count for nothing.
	Void bool `json:"void,omitzero"`
	// RerunOf is the void race that this one is run in place of, or zero.
	RerunOf int64 `json:"rerun_of,omitzero"`
	// Meeting is the meeting that the race is part of, or zero, and Key is its place in that running order.
	Meeting int64  `json:"meeting,omitzero"`
	Key     string `json:"key,omitempty"`
	// TakesLateCars keeps the standings of a race from a record of format 1. There
	// a car can join after all others have finished, until the time to finish is over.
	TakesLateCars bool `json:"-"`
}
