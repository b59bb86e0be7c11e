package station

import (
	"context"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// Correct records a marshal's decision, in the current race if it names none,
// and returns it as recorded. To void a race or rerun it also stops it, and a
// rerun becomes the current race.
func (s *Station) Correct(c race.Correction) (race.Correction, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	r, err := s.raceToCorrect(c.Race)
	if err != nil {
		return race.Correction{}, err
	}
	c.Made = s.Now()
	s.raceMu.Lock()
	checked, err := r.Check(c)
	s.raceMu.Unlock()
	if err != nil {
		return race.Correction{}, refusal{err, ErrInvalid}
	}
	if err := s.checkAgainstOtherRaces(r, checked); err != nil {
		return race.Correction{}, err
	}
	checked = s.db.AddCorrection(checked)
	s.raceMu.Lock()
	r.Correct(checked)
	s.raceMu.Unlock()
	s.results.invalidateRace(checked.Race)
	s.carryOut(r, checked.Action, c.Made)
	checked.Car, checked.To = c.Car, c.To
	return checked, nil
}

func (s *Station) raceToCorrect(id int64) (*race.Race, error) {
	if s.current != nil && (id == 0 || id == s.current.Setup().ID) {
		return s.current, nil
	}
	heat, err := s.pastHeat(id)
	if err != nil {
		return nil, err
	}
	return s.db.Race(context.Background(), heat)
}

// checkAgainstOtherRaces sees to it that only one running of a race counts, and
// that a rerun cuts no other race short.
func (s *Station) checkAgainstOtherRaces(r *race.Race, c race.Correction) error {
	if c.Action != race.Rerun && (c.Action != race.Reinstate || c.Car != "") {
		return nil
	}
	if c.Action == race.Rerun && r != s.current && s.racing(c.Made) {
		return refuse(ErrConflict, "a race is under way: stop it first")
	}
	original := map[int64]int64{}
	heats := s.db.Heats()
	for _, h := range heats {
		if original[h.ID] = h.ID; h.RerunOf != 0 {
			original[h.ID] = original[h.RerunOf]
		}
	}
	for _, h := range heats {
		waits := h.Start.IsZero() && r != s.current && h.ID == s.current.Setup().ID
		if h.ID == c.Race || original[h.ID] != original[c.Race] || h.Void {
			continue
		}
		if waits {
			return refuse(ErrConflict, "this race is about to be run again: set up another race in its place first")
		} else if !h.Start.IsZero() {
			return refuse(ErrConflict, "race %d counts in place of this one: make that void first", h.ID)
		}
	}
	return nil
}

// carryOut does what a recorded decision calls for beyond the race's result.
func (s *Station) carryOut(r *race.Race, action race.Action, now time.Time) {
	if action != race.Void && action != race.Rerun {
		s.announce(nil)
		return
	}
	if r == s.current {
		s.stop(now)
	}
	if action == race.Rerun {
		s.setUp(r.Rerun(), now)
		s.updateRerun(r.Setup())
	}
	s.write()
}
