// Package meeting runs a day of races: from an entry list to heats, qualifying,
// finals or a bracket, the day's order, and a championship over several days.
//
// It is pure. A [Meeting] holds only what people have decided, and all else is
// worked out anew, as a [Report], from that and the races' results. A race that
// has been started keeps its grid, whatever changes later.
//
// The rules follow what these projects describe. None was checked against a
// governing body's own book, so each is a setting of [Format]:
//
//   - https://github.com/heatcaller/HeatCaller (its accounts of EFRA and ROAR)
//   - https://github.com/RCRaceHub/RCTimingControl (its account of BRCA)
//   - https://github.com/RotorHazard/RotorHazard and
//     https://github.com/FiorixF1/RotorHazard-Class-Rank-Brackets (drones)
//   - https://github.com/uewepuep/FPVTracksideCore (the other seeding of the bracket)
package meeting

import (
	"cmp"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Limits on a meeting.
const (
	maxEntries = 1000
	maxClasses = 50
	maxName    = 100  // letters
	maxRaces   = 2000 // in the running order
	maxTimerS  = 3600
)

// idsPerMeeting keeps entries' IDs unique in a record, so that a race's entries
// tell which meeting it is part of.
const idsPerMeeting = 10_000

// DefaultClass is that of an entry that names none.
const DefaultClass = "Open"

// Meeting is all that has been decided about one day. Its JSON is how it is
// stored. Methods that change it return a copy.
type Meeting struct {
	ID      int64     `json:"id"`
	Name    string    `json:"name"`
	Created time.Time `json:"created"`
	// Format is what a new class starts from.
	Format  Format  `json:"format"`
	Classes []Class `json:"classes"`
	Entries []Entry `json:"entries"`
	// SignOn is nil once the first race has been set up. Until then, Seeds order the entries.
	SignOn *SignOn `json:"sign_on,omitempty"`
	Seeds  Seeds   `json:"seeds,omitempty"`
	// Scheduled are the races that have been set up, oldest first.
	Scheduled []ScheduledRace `json:"runs,omitempty"`
	// Cancelled holds the keys of races that will not be run.
	Cancelled []string `json:"cancelled,omitempty"`
	Timer     Timer    `json:"timer,omitzero"`
	// StoppedTimer holds the timer's last settings while it is off.
	StoppedTimer Timer  `json:"stopped_timer,omitzero"`
	Log          []Note `json:"log,omitempty"`
}

// Class is a group of entries that race each other.
type Class struct {
	Name   string `json:"name"`
	Format Format `json:"format"`
	// Heats holds each heat's entries, in the order of their cars' numbers.
	Heats [][]int64 `json:"heats"`
	// LostRounds are not run any further, and do not count.
	LostRounds []int `json:"lost_rounds,omitempty"`
	// Draw holds each final's qualifiers, the A final's first, or a bracket's seeds
	// as one list. Until it is made, the finals follow qualifying.
	Draw [][]int64 `json:"draw,omitempty"`
	// DrawnFrom is the qualifying order when the draw was made.
	DrawnFrom []int64 `json:"drawn_from,omitempty"`
}

// Entry is a driver's car in a class. Entries with one name are one driver.
type Entry struct {
	ID int64 `json:"id"`
	roster.Entry
	// Member is the driver's lasting ID in the club.
	Member    int64 `json:"member,omitzero"`
	Withdrawn bool  `json:"withdrawn,omitzero"`
	// Disqualified is from the whole meeting: the entry races no more, and is placed last.
	Disqualified bool `json:"disqualified,omitzero"`
	// Missed holds the rounds that were over when the entry came, or came back.
	Missed []int `json:"missed,omitempty"`
	// CallAt is the entry's place in a staggered heat, from 1. Zero leaves that to its speed.
	CallAt int `json:"call_at,omitzero"`
	// Loans take the place of the entry's own transponders, each in one race.
	Loans []Loan `json:"loans,omitempty"`
}

// Loan is a transponder that is borrowed for one race.
type Loan struct {
	Race         string   `json:"race"`
	Transponders []string `json:"transponders"`
}

func (e *Entry) racing() bool { return !e.Withdrawn && !e.Disqualified }

func (e *Entry) transpondersIn(key string) []string {
	if i := slices.IndexFunc(e.Loans, func(l Loan) bool { return l.Race == key }); i >= 0 {
		return e.Loans[i].Transponders
	}
	return e.Transponders
}

// Timer moves a meeting on by itself. A zero leaves that step to people.
type Timer struct {
	// NextS is the time from the end of a race until the next is set up.
	NextS float64 `json:"next_s"`
	// StartS is the time from then until its countdown begins.
	StartS float64 `json:"start_s"`
}

func (t Timer) validate() error {
	if !(t.NextS >= 0 && t.NextS <= maxTimerS && t.StartS >= 0 && t.StartS <= maxTimerS) {
		return fmt.Errorf("the timer's times must be from 0 to %d seconds", maxTimerS)
	}
	return nil
}

// Note tells of one change to a meeting.
type Note struct {
	Made time.Time `json:"made"`
	Text string    `json:"text"`
}

// New makes a meeting and fills its heats. The order of the entries is their
// seeding, the best first.
func New(id int64, name string, created time.Time, format Format, entries []roster.Entry) (*Meeting, error) {
	m := &Meeting{ID: id, Created: created, Format: format.Filled(), SignOn: &SignOn{}}
	err := cmp.Or(m.rename(cmp.Or(text.OneLine(name), fmt.Sprint("Meeting ", id))), m.Format.Validate())
	if err != nil {
		return nil, err
	}
	first := make([]Entry, len(entries))
	for i, e := range entries {
		first[i].Entry = e
	}
	return m.WithEntries(first)
}

func (m *Meeting) rename(name string) (err error) {
	m.Name, err = checkName("meeting", name)
	return err
}

func checkName(what, name string) (string, error) {
	name = text.OneLine(name)
	if name == "" || utf8.RuneCountInString(name) > maxName {
		return "", fmt.Errorf("a %s's name needs from 1 to %d letters", what, maxName)
	}
	return name, nil
}

// add enters a car, and makes its class if that is new. It is in no heat yet.
// With merge, it joins a class of another spelling.
func (m *Meeting) add(e roster.Entry, merge bool) (*Entry, error) {
	e, err := e.Tidied()
	if err != nil {
		return nil, err
	}
	if len(m.Entries) == maxEntries {
		return nil, fmt.Errorf("a meeting holds at most %d entries", maxEntries)
	}
	e.Class = cmp.Or(e.Class, DefaultClass)
	i := m.classIndexBy(roster.NameKey, e.Class)
	if merge {
		i = m.classIndex(e.Class)
	}
	if i < 0 {
		if i = len(m.Classes); i == maxClasses {
			return nil, fmt.Errorf("a meeting holds at most %d classes", maxClasses)
		}
		m.Classes = append(m.Classes, Class{Name: e.Class, Format: m.Format})
	}
	e.Class = m.Classes[i].Name
	m.Entries = append(m.Entries, Entry{ID: m.ID*idsPerMeeting + int64(len(m.Entries)) + 1, Entry: e})
	added := &m.Entries[len(m.Entries)-1]
	return added, m.checkOnlyEntry(added)
}

// checkOnlyEntry refuses a driver's second entry in one class.
func (m *Meeting) checkOnlyEntry(e *Entry) error {
	driver := roster.NameKey(e.Name)
	for i := range m.Entries {
		if other := &m.Entries[i]; other.ID != e.ID && other.Class == e.Class && roster.NameKey(other.Name) == driver {
			return fmt.Errorf("%q is already entered in %s", other.Name, e.Class)
		}
	}
	return nil
}

// checkOwnTransponders refuses a transponder that another in the class has, since
// the two may meet in a final.
func (m *Meeting) checkOwnTransponders(e *Entry) error {
	for i := range m.Entries {
		other := &m.Entries[i]
		if other.ID == e.ID || other.Class != e.Class {
			continue
		}
		if t := shared(e.Transponders, other.Transponders); t != "" {
			return fmt.Errorf("%q and %q both have transponder %s in %s: take it from one of them, and lend it during the day",
				other.Name, e.Name, t, e.Class)
		}
	}
	return nil
}

// shared returns a transponder that is in both lists, or nothing.
func shared(some, others []string) string {
	for _, text := range some {
		a := roster.ParseTransponder(text).Key()
		for _, other := range others {
			if b := roster.ParseTransponder(other).Key(); a.Number == b.Number && (a.Family == b.Family || a.Family == "" || b.Family == "") {
				return text
			}
		}
	}
	return ""
}

// classIndex prefers the exact spelling, since two classes may have one ClassKey.
func (m *Meeting) classIndex(name string) int {
	i := m.classIndexBy(roster.NameKey, name)
	if i < 0 {
		i = m.classIndexBy(roster.ClassKey, name)
	}
	return i
}

func (m *Meeting) classIndexBy(key func(string) string, name string) int {
	wanted := key(name)
	return slices.IndexFunc(m.Classes, func(c Class) bool { return key(c.Name) == wanted })
}

// entry returns the entry with an ID, or nil.
func (m *Meeting) entry(id int64) *Entry {
	if i := id - m.ID*idsPerMeeting - 1; i >= 0 && i < int64(len(m.Entries)) {
		return &m.Entries[i]
	}
	return nil
}

func (m *Meeting) entriesOf(c *Class) (ids []int64) {
	for i := range m.Entries {
		if m.Entries[i].Class == c.Name {
			ids = append(ids, m.Entries[i].ID)
		}
	}
	return ids
}

// racing returns those of the entries that still take part.
func (m *Meeting) racing(ids []int64) []int64 {
	return keep(ids, func(id int64) bool { return m.entry(id).racing() })
}

// clone returns a copy that can be changed. Formats, and the lists within an
// entry, are shared: they are only ever replaced whole.
func (m *Meeting) clone() *Meeting {
	c := *m
	c.Classes, c.Entries, c.Scheduled = slices.Clone(m.Classes), slices.Clone(m.Entries), slices.Clone(m.Scheduled)
	c.Cancelled, c.Log = slices.Clone(m.Cancelled), slices.Clone(m.Log)
	for i := range c.Classes {
		class := &c.Classes[i]
		class.Heats, class.Draw, class.LostRounds = cloneLists(class.Heats), cloneLists(class.Draw), slices.Clone(class.LostRounds)
	}
	return &c
}

func cloneLists(lists [][]int64) [][]int64 {
	lists = slices.Clone(lists)
	for i := range lists {
		lists[i] = slices.Clone(lists[i])
	}
	return lists
}

// keep returns a new list of the items that are wanted.
func keep[T any](items []T, wanted func(T) bool) []T {
	kept := make([]T, 0, len(items))
	for _, item := range items {
		if wanted(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// without returns a new list of the items that are not among the others.
func without[T comparable](items []T, others ...T) []T {
	return keep(items, func(item T) bool { return !slices.Contains(others, item) })
}
