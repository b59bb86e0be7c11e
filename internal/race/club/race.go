package club

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Margin is how far outside a race its passings are looked for, so that a clock
// correction of less than this can still move them in.
const Margin = time.Minute

// Race is what has been decided about one race.
type Race struct {
	// Setup is as the corrections have left it, and Stored is as it is in the database.
	race.Setup
	Stored      race.Setup
	Corrections []race.Correction
}

func newRace(stored race.Setup, corrections []race.Correction) *Race {
	r := &Race{Setup: stored, Stored: stored, Corrections: corrections}
	for _, c := range corrections {
		r.Setup = r.Corrected(c)
	}
	return r
}

// Continues reports whether r is a race that had been started, with nothing new but its stop and further corrections.
func (r *Race) Continues(was *Race) bool {
	sameStart := r.ID == was.ID && !r.Start.IsZero() && r.Start.Equal(was.Start)
	return sameStart && reflect.DeepEqual(r.Stored.Rules, was.Stored.Rules) && r.Key == was.Key &&
		slices.Equal(r.Corrections[:len(was.Corrections)], was.Corrections)
}

// CalledOff reports whether the race was taken off the grid before its start.
func (r *Race) CalledOff() bool { return r.Start.IsZero() && !r.Stop.IsZero() }

// EndsBefore reports whether a time is too late to have any bearing on the race.
func (r *Race) EndsBefore(at time.Time) bool { return !r.Stop.IsZero() && at.After(r.Stop.Add(Margin)) }

// Covers reports whether a passing at some time is one of the race's.
func (r *Race) Covers(at time.Time) bool {
	return !r.Start.IsZero() && !at.Before(r.Start.Add(-Margin)) && !r.EndsBefore(at)
}

// Passings is where a race's passings are kept.
type Passings interface {
	// PassingsBetween visits those between two times of the station. A zero end is open.
	PassingsBetween(ctx context.Context, from, to time.Time, visit func(race.Passing)) error
}

// Replay counts the race from its passings and corrections, and returns the highest
// Seq among those. With an error, the race holds the passings that could be read.
func (r *Race) Replay(ctx context.Context, kept Passings, names *roster.History) (counted *race.Race, lastSeq int64, err error) {
	counted = race.New(r.Stored, func(t roster.Transponder) roster.Driver { return names.Driver(r.ID, t) })
	var to time.Time
	if !r.Stop.IsZero() {
		to = r.Stop.Add(Margin)
	}
	if !r.Start.IsZero() {
		err = kept.PassingsBetween(ctx, r.Start.Add(-Margin), to, func(p race.Passing) {
			counted.Add(p)
			lastSeq = max(lastSeq, p.Seq)
		})
	}
	for _, c := range r.Corrections {
		counted.Correct(c)
	}
	return counted, lastSeq, err
}

// Entries returns the race's entries as the marshals have corrected them.
func (r *Race) Entries() []race.Entry {
	grid := race.New(r.Stored, nil)
	for _, c := range r.Corrections {
		grid.Correct(c)
	}
	return grid.Entries()
}
