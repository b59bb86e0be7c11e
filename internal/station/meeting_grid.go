package station

import (
	"context"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// The grid of a race that waits for its start is changed from two sides: by its
// meeting, and by the marshals who check the cars in. Neither undoes the other.
// The methods here are for the holder of s.writing.

// readyRace returns the race of a meeting that is set up and waits for its start, or nil.
func readyRace(report *meeting.Report) *meeting.Race {
	if r := report.Race(report.Next); r != nil && r.State == meeting.Ready {
		return r
	}
	return nil
}

// updateReadyRace sets the current race up again, and saves the meeting with it, if
// it has a new format or its grid is no longer the one that was planned. It keeps its
// other rules, which race control may have changed, unless the format is new.
func (s *Station) updateReadyRace(m *meeting.Meeting, outcomes meeting.Outcomes, ready *meeting.Race, planned []race.Entry, newFormat bool) (saved bool, err error) {
	s.raceMu.Lock()
	current := s.current.Rerun().Rules // with the corrected entries
	s.raceMu.Unlock()
	grid := ready.Rules().Entries
	sameDrivers := slices.EqualFunc(s.current.Setup().Rules.Entries, grid, func(a, b race.Entry) bool { return a.ID == b.ID })
	if !newFormat && sameDrivers && sameGrid(planned, grid) {
		return false, nil
	}
	entries := mergeGrids(planned, grid, current.Entries)
	_, err = s.setUpIn(m, outcomes, ready.Key, func(rules race.Rules) race.Rules {
		if !newFormat {
			rules = current
		}
		rules.Entries = entries
		return rules
	})
	return err == nil, err
}

func sameGrid(one, other []race.Entry) bool {
	return slices.EqualFunc(one, other, func(a, b race.Entry) bool {
		return a.ID == b.ID && a.Name == b.Name && slices.Equal(a.Transponders, b.Transponders)
	})
}

// mergeGrids returns the meeting's new grid, with the names and transponders that
// marshals had changed in its old one. If two cars would then share a transponder,
// the meeting's word holds.
func mergeGrids(old, planned, corrected []race.Entry) []race.Entry {
	find := func(entries []race.Entry, id int64) (race.Entry, bool) {
		if i := slices.IndexFunc(entries, func(e race.Entry) bool { return e.ID == id }); i >= 0 {
			return entries[i], true
		}
		return race.Entry{}, false
	}
	merged := slices.Clone(planned)
	for i, e := range planned {
		was, _ := find(old, e.ID)
		now, ok := find(corrected, e.ID)
		if !ok {
			continue
		}
		if e.Name == was.Name {
			merged[i].Name = now.Name
		}
		added, removed := without(e.Transponders, was.Transponders), without(was.Transponders, e.Transponders)
		merged[i].Transponders = slices.Concat(without(added, now.Transponders), without(now.Transponders, removed))
	}
	if (race.Rules{Entries: merged}).Validate() != nil {
		return planned
	}
	return merged
}

func without(items, others []string) []string {
	return slices.DeleteFunc(slices.Clone(items), func(item string) bool { return slices.Contains(others, item) })
}

// updateRerun brings the rerun that has just been set up in line with its meeting,
// where drivers may have come or gone since, or changed a transponder.
func (s *Station) updateRerun(void race.Setup) {
	m := s.meetingOf(void)
	if m == nil {
		return
	}
	state, err := s.stateOf(context.Background(), m)
	if err == nil {
		if ready := readyRace(state.report); ready != nil && !sameGrid(void.Rules.Entries, ready.Rules().Entries) {
			_, err = s.updateReadyRace(m, state.outcomes, ready, void.Rules.Entries, false)
		}
	}
	if err != nil {
		s.notify("", "rerun_grid", "The rerun has the grid of the void race, so check its cars: "+err.Error()+".")
	}
}

// meetingOf returns the meeting whose entries run a race, or nil.
func (s *Station) meetingOf(heat race.Setup) *meeting.Meeting {
	for _, m := range s.db.Meetings() {
		if m.Owns(heat) {
			return m
		}
	}
	return nil
}

// apartFromMeetings keeps a practice with a heat's cars from counting as that heat.
// Only a heat that is a practice itself can be changed and stay one of its meeting.
func (s *Station) apartFromMeetings(heat race.Setup) race.Setup {
	latest, _ := s.db.Heat(0)
	changesAHeat := latest.Start.IsZero() && latest.Rules.Kind == race.Practice && s.meetingOf(latest) != nil
	if heat.Rules.Kind == race.Practice && !changesAHeat && s.meetingOf(heat) != nil {
		for i := range heat.Rules.Entries {
			heat.Rules.Entries[i].ID = 0
		}
		if heat.Rules.Name == latest.Rules.Name {
			heat.Rules.Name = ""
		}
	}
	return heat
}
