// Package club holds all that a club's people have decided: members, races, corrections,
// meetings, championships and layouts. Results are worked out from that and the passings.
//
// A [State] never changes. Each [Change] gives a new one, and a station that starts
// gets its state in the same way, from one change that holds the whole database.
package club

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Change is a set of rows to store. A row replaces an earlier one with its ID.
type Change struct {
	Races                []race.Setup
	Corrections          []race.Correction
	Members              []*Member
	Namings              []Naming
	Layouts              []Layout
	Strikes              []Strike
	DeletedLayouts       []int64
	Meetings             []*meeting.Meeting
	Championships        []meeting.Championship
	DeletedMeetings      []int64
	DeletedChampionships []int64
}

// Naming gives a transponder a name and a holder: in races from one on, and in practice since a time.
// So a transponder can change hands, and past results stay as they were.
type Naming struct {
	ID       int64
	FromRace int64
	Since    time.Time
	roster.Driver
	Member int64
	Class  string
	// Format1 marks a name that was given in a database of format 1.
	Format1 bool
}

// State is all that has been decided. Its lists are in the order of their IDs.
// The zero value is a new club.
type State struct {
	Races          []*Race
	Meetings       []*meeting.Meeting
	Championships  []meeting.Championship
	Names          roster.History
	LastCorrection int64
	Namings        []Naming
	Members        Members
	Layouts        []Layout
	// Struck holds the laps that set no record, by their [Strike.Ref].
	Struck map[int64]bool

	holdings map[roster.Transponder][]Naming // by key, oldest first
}

// With returns the state after a change. It shares whatever stays the same, so two
// states hold the same *Race exactly if nothing about that race has been decided between them.
func (s State) With(c Change) *State {
	s.Races, s.Meetings, s.Championships = slices.Clone(s.Races), slices.Clone(s.Meetings), slices.Clone(s.Championships)
	for _, setup := range c.Races {
		var corrections []race.Correction
		if old := s.Race(setup.ID); old != nil {
			corrections = old.Corrections
		}
		s.Races = put(s.Races, newRace(setup, corrections), raceID)
	}
	for _, correction := range c.Corrections {
		s.LastCorrection = max(s.LastCorrection, correction.ID)
		if old := s.Race(correction.Race); old != nil {
			s.Races = put(s.Races, newRace(old.Stored, put(slices.Clone(old.Corrections), correction, correctionID)), raceID)
		}
	}
	for _, m := range c.Meetings {
		s.Meetings = put(s.Meetings, m, meetingID)
	}
	for _, championship := range c.Championships {
		s.Championships = put(s.Championships, championship, championshipID)
	}
	s.Meetings = slices.DeleteFunc(s.Meetings, func(m *meeting.Meeting) bool { return slices.Contains(c.DeletedMeetings, m.ID) })
	s.Championships = slices.DeleteFunc(s.Championships, func(x meeting.Championship) bool { return slices.Contains(c.DeletedChampionships, x.ID) })
	s.applyToPeople(c)
	s.applyToTrack(c)
	return &s
}

func (s *State) applyToPeople(c Change) {
	if len(c.Members) > 0 {
		s.Members = s.Members.clone()
	}
	for _, m := range c.Members {
		s.Members.put(m)
	}
	if len(c.Namings) == 0 {
		return
	}
	s.Namings = slices.Clone(s.Namings)
	for _, n := range c.Namings {
		s.Namings = put(s.Namings, n, namingID)
	}
	s.Names, s.holdings = historyOf(s.Namings), map[roster.Transponder][]Naming{}
	for _, n := range s.Namings {
		key := keyOf(n.Transponder)
		s.holdings[key] = append(s.holdings[key], n)
	}
}

func (s *State) applyToTrack(c Change) {
	s.Layouts = slices.DeleteFunc(slices.Clone(s.Layouts), func(l Layout) bool { return slices.Contains(c.DeletedLayouts, l.ID) })
	for _, l := range c.Layouts {
		s.Layouts = put(s.Layouts, l, layoutID)
	}
	if len(c.Strikes) == 0 {
		return
	}
	struck := map[int64]bool{}
	maps.Copy(struck, s.Struck)
	for _, strike := range c.Strikes {
		struck[strike.Ref] = strike.Struck
	}
	s.Struck = struck
}

func historyOf(namings []Naming) (names roster.History) {
	for _, n := range namings {
		if n.Format1 {
			names.AddFromFormat1(n.FromRace, n.Driver)
		} else {
			names.Add(n.FromRace, n.Driver)
		}
	}
	return names
}

// Race returns the race with an ID, or nil.
func (s *State) Race(id int64) *Race { return get(s.Races, id, raceID) }

// Meeting returns the meeting with an ID, or nil.
func (s *State) Meeting(id int64) *meeting.Meeting { return get(s.Meetings, id, meetingID) }

// Current returns the race that waits on the grid, or else the last that was started, or nil.
func (s *State) Current() *Race {
	for i, r := range slices.Backward(s.Races) {
		if !r.Start.IsZero() || i == len(s.Races)-1 && !r.CalledOff() {
			return r
		}
	}
	return nil
}

// RacesOf returns the races of a meeting that have been started, and the one that waits on the grid.
func (s *State) RacesOf(id int64) (setups []race.Setup) {
	current := s.Current()
	for _, r := range s.Races {
		if r.Meeting == id && (r == current || !r.Start.IsZero()) {
			setups = append(setups, r.Setup)
		}
	}
	return setups
}

func namingID(n Naming) int64                     { return n.ID }
func correctionID(c race.Correction) int64        { return c.ID }
func raceID(r *Race) int64                        { return r.ID }
func meetingID(m *meeting.Meeting) int64          { return m.ID }
func championshipID(c meeting.Championship) int64 { return c.ID }

func search[T any](items []T, id int64, idOf func(T) int64) (int, bool) {
	return slices.BinarySearchFunc(items, id, func(item T, id int64) int { return cmp.Compare(idOf(item), id) })
}

func get[T any](items []T, id int64, idOf func(T) int64) (item T) {
	if i, found := search(items, id, idOf); found {
		return items[i]
	}
	return item
}

func put[T any](items []T, item T, idOf func(T) int64) []T {
	i, found := search(items, idOf(item), idOf)
	if !found {
		return slices.Insert(items, i, item)
	}
	items[i] = item
	return items
}
