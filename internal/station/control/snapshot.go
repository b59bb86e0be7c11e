package control

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// Revision counts the changes to all that a snapshot holds. Caches, backups and open pages follow it.
type Revision struct {
	Latest int64
	// Each of these is the revision at which something last changed: what people have
	// decided; what has been heard; and any result, apart from the laps of a race under way.
	// The first two are zero until then.
	Decided, Heard, Results int64
}

func (r *Revision) advance(changed ...*int64) {
	r.Latest++
	for _, part := range changed {
		*part = r.Latest
	}
}

// Snapshot is race control at one moment. Nothing in it may be changed.
type Snapshot struct {
	*club.State
	Revision Revision
	// Current holds the standings of the current race. It is nil before the first.
	Current *race.Standings

	now       time.Time
	counted   *club.Race // the race of Current
	touched   []int64    // for each race, the revision at which its passings or their clocks last changed
	timer     timer
	sightings []Heard
	results   *results
}

// phase returns the state of the current race, or nothing if there is none.
func (s *Snapshot) phase() race.State {
	if s.Current == nil {
		return ""
	}
	return s.Current.State
}

func underWay(state race.State) bool {
	return state == race.Countdown || state == race.Running || state == race.Finishing
}

// UnderWay reports whether a race has been started, and has not finished.
func (s *Snapshot) UnderWay() bool { return underWay(s.phase()) }

// waiting returns the race that waits for its start, or nil.
func (s *Snapshot) waiting() *club.Race {
	if r := s.State.Current(); r != nil && r.Start.IsZero() {
		return r
	}
	return nil
}

// Setups lists the races, oldest first.
func (s *Snapshot) Setups() (setups []race.Setup) {
	for _, r := range s.Races {
		if !r.CalledOff() {
			setups = append(setups, r.Public(s.now))
		}
	}
	return setups
}

// find returns a race, or for id zero the current one.
func (s *Snapshot) find(id int64) (*club.Race, error) {
	r := s.Race(id)
	if id == 0 {
		r = s.State.Current()
	}
	switch {
	case r == nil && id == 0:
		return nil, refuse.NotFound("there is no race yet")
	case r == nil || r.CalledOff():
		return nil, refuse.NotFound("there is no race %d", id)
	}
	return r, nil
}

// Standings returns a race's results, or for id zero those of the current race.
func (s *Snapshot) Standings(ctx context.Context, id int64) (race.Standings, error) {
	r, err := s.find(id)
	if err != nil {
		return race.Standings{}, err
	}
	return s.standingsOf(ctx, r)
}

func (s *Snapshot) standingsOf(ctx context.Context, r *club.Race) (race.Standings, error) {
	if r == s.counted {
		return *s.Current, nil
	}
	return s.results.standings.get(namedVersion{s.VersionOf(r), s.Names}, func() (race.Standings, error) {
		counted, _, err := r.Replay(context.WithoutCancel(ctx), s.results.db, &s.Names) // others may be waiting for it too
		return counted.Standings(s.now), err
	})
}

// VersionOf returns a value that changes whenever the laps of a race may have.
func (s *Snapshot) VersionOf(r *club.Race) Version {
	i, _ := slices.BinarySearchFunc(s.Races, r, func(a, b *club.Race) int { return cmp.Compare(a.ID, b.ID) })
	if i >= len(s.touched) {
		return Version{r, 0}
	}
	return Version{r, s.touched[i]}
}

// Approaches returns what was heard at the finish during a race, or the current
// one for id zero, but has not been counted.
func (s *Snapshot) Approaches(ctx context.Context, id int64) ([]race.Approach, error) {
	standings, err := s.Standings(ctx, id)
	if err != nil {
		return nil, err
	}
	approaches, err := s.results.db.Approaches(ctx, standings.Setup)
	return standings.Place(approaches, s.now), err
}
