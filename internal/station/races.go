package station

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// putAwayAfter is how long after its end a race is stopped for good. Until then
// a marshal's correction can reopen it; from then on it gathers no more passings
// that are later than that.
const putAwayAfter = 10 * time.Minute

// Rules returns the rules that a new race starts from.
func (s *Station) Rules() race.Rules {
	rules := s.rules.Filled()
	rules.Finish, rules.Splits = slices.Clone(rules.Finish), slices.Clone(rules.Splits)
	return rules
}

// Races returns all races, oldest first.
func (s *Station) Races() []race.Setup {
	heats, now := s.db.Heats(), s.Now()
	for i, h := range heats {
		heats[i] = h.Public(now)
	}
	return heats
}

// Leaderboard returns the current race's standings with only each car's latest
// lap, and false if there is no race.
func (s *Station) Leaderboard() (race.Standings, bool) {
	s.raceMu.Lock()
	defer s.raceMu.Unlock()
	if s.current == nil {
		return race.Standings{}, false
	}
	return s.current.Leaderboard(s.Now()), true
}

// Standings returns a race's results, or for id zero those of the current race.
func (s *Station) Standings(ctx context.Context, id int64) (race.Standings, error) {
	s.raceMu.Lock()
	if r := s.current; r != nil && (id == 0 || id == r.Setup().ID) {
		defer s.raceMu.Unlock()
		return r.Standings(s.Now()), nil
	}
	s.raceMu.Unlock()
	heat, err := s.pastHeat(id)
	if err != nil {
		return race.Standings{}, err
	}
	return s.results.get(heat, func() (race.Standings, error) {
		r, err := s.db.Race(context.WithoutCancel(ctx), heat) // others may be waiting for it too
		if err != nil {
			return race.Standings{}, err
		}
		return r.Standings(s.Now()), nil
	})
}

func (s *Station) pastHeat(id int64) (race.Setup, error) {
	if id == 0 {
		return race.Setup{}, refuse(ErrNotFound, "there is no race yet")
	}
	heat, ok := s.db.Heat(id)
	if !ok {
		return heat, refuse(ErrNotFound, "there is no race %d", id)
	}
	return heat, nil
}

// NewRace sets up the next race, in place of one that was never started. If the
// rules name no lines, it takes the station's.
func (s *Station) NewRace(rules race.Rules) (race.Setup, error) {
	rules, err := s.complete(rules)
	if err != nil {
		return race.Setup{}, refusal{err, ErrInvalid}
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	defer s.write()
	heat, now := race.Setup{Rules: rules}, s.Now()
	if s.racing(now) {
		return race.Setup{}, refuse(ErrConflict, "a race is under way: stop it first")
	}
	return s.setUp(s.apartFromMeetings(heat), now), nil
}

// complete fills in what rules leave out, and checks them against the track.
func (s *Station) complete(rules race.Rules) (race.Rules, error) {
	if len(rules.Finish) == 0 {
		if rules.Splits == nil {
			rules.Splits = s.rules.Splits
		}
		rules.Finish = slices.DeleteFunc(slices.Clone(s.rules.Finish), func(line string) bool { return slices.Contains(rules.Splits, line) })
	}
	if err := rules.Validate(); err != nil {
		return rules, err
	}
	return rules.Filled(), checkLineNames(rules, s.LineNames())
}

// nextName returns a name such as "Qualifying 3".
func (s *Station) nextName(heat race.Setup) string {
	word := func(h race.Setup) string {
		return cmp.Or(map[race.Kind]string{race.Practice: "Practice", race.Qualifying: "Qualifying"}[h.Rules.Kind], "Race")
	}
	number := 1
	for _, earlier := range s.db.Heats() {
		if earlier.ID != heat.ID && word(earlier) == word(heat) {
			number++
		}
	}
	return fmt.Sprintf("%s %d", word(heat), number)
}

// StartRace begins the countdown of the race that has been set up.
func (s *Station) StartRace() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.startRace()
}

// startRace is for the holder of s.writing.
func (s *Station) startRace() error {
	now := s.Now()
	if s.stateAt(now) != race.Ready {
		return refuse(ErrConflict, "no race is waiting to start: set up a new one")
	}
	heat := s.current.Setup()
	heat.Delay = duration(rand.Float64() * heat.Rules.RandomDelayS)
	heat.Start = now.Add(duration(heat.Rules.CountdownS) + heat.Delay)
	s.setRace(s.restarted(heat))
	s.write()
	return nil
}

// StopRace ends the race at once. During the countdown it calls the start off,
// and the race can be started again.
func (s *Station) StopRace() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	switch now := s.Now(); s.stateAt(now) {
	case race.Countdown:
		heat := s.current.Setup()
		heat.Start, heat.Delay = time.Time{}, 0
		s.setRace(s.restarted(heat))
	case race.Running, race.Finishing:
		s.stop(now)
	default:
		return refuse(ErrConflict, "no race is under way")
	}
	s.write()
	return nil
}

// The methods below are for the holder of s.writing, who alone replaces
// s.current and changes its heat.

func (s *Station) loadRace(ctx context.Context, heat race.Setup) error {
	r, err := s.db.Race(ctx, heat)
	if err == nil {
		s.setRace(r)
	}
	return err
}

// setUp saves a new race and makes it the current one, while none is under way.
// It takes the place of one that was never started, and also its ID, unless a
// marshal's decision is recorded under that.
func (s *Station) setUp(heat race.Setup, now time.Time) race.Setup {
	return s.setUpWith(heat, now, s.db.SaveHeat)
}

// idOfNewRace returns the ID that setUp would give.
func (s *Station) idOfNewRace(now time.Time) int64 {
	latest, _ := s.db.Heat(0)
	if s.stateAt(now) == race.Ready && !s.current.HasCorrections() {
		return latest.ID
	}
	return latest.ID + 1
}

func (s *Station) setUpWith(heat race.Setup, now time.Time, save func(race.Setup) race.Setup) race.Setup {
	state := s.stateAt(now)
	if heat.ID = s.idOfNewRace(now); state == race.Finished {
		s.stop(now)
	}
	if heat.Rules.Name == "" {
		heat.Rules.Name = s.nextName(heat)
	}
	heat = save(heat)
	r := race.New(heat, s.db.DriverIn(heat.ID))
	if state == race.Ready {
		s.raceMu.Lock()
		r.CheckInFrom(s.current)
		s.raceMu.Unlock()
	}
	s.setRace(r)
	return heat
}

// restarted saves the current race's new start, and returns the race with it.
func (s *Station) restarted(heat race.Setup) *race.Race {
	heat = s.db.SaveTimes(heat)
	s.raceMu.Lock()
	defer s.raceMu.Unlock()
	return s.current.Restarted(heat)
}

func (s *Station) setRace(r *race.Race) {
	defer s.results.invalidateRace(r.Setup().ID)
	s.raceMu.Lock()
	defer s.raceMu.Unlock()
	s.current = r
}

// stop stops the current race, unless that has been done.
func (s *Station) stop(at time.Time) {
	heat := s.current.Setup()
	if !heat.Stop.IsZero() {
		return
	}
	heat.Stop = at
	heat = s.db.SaveTimes(heat)
	defer s.results.invalidateRace(heat.ID)
	s.raceMu.Lock()
	defer s.raceMu.Unlock()
	s.current.Stop(heat.Stop)
}

// stateAt returns the state of the current race, or nothing if there is none.
func (s *Station) stateAt(now time.Time) race.State {
	if s.current == nil {
		return ""
	}
	s.raceMu.Lock()
	defer s.raceMu.Unlock()
	return s.current.State(now)
}

func (s *Station) racing(now time.Time) bool {
	return slices.Contains([]race.State{race.Countdown, race.Running, race.Finishing}, s.stateAt(now))
}

// followRace tells watchers when time alone has moved the race on, and puts away
// one that is long over.
func (s *Station) followRace(now time.Time) {
	if s.current == nil {
		return
	}
	heat := s.current.Setup().Public(now)
	if state := s.stateAt(now); state != s.state || heat.StartHidden != s.startHidden {
		s.state, s.startHidden = state, heat.StartHidden
		s.results.invalidateRace(heat.ID)
		s.audience.changed()
	}
	if s.state != race.Finished {
		return
	}
	s.raceMu.Lock()
	over := s.current.Over(now.Add(-putAwayAfter))
	s.raceMu.Unlock()
	if over {
		s.stop(now)
	}
}
