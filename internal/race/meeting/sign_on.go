package meeting

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// SignOn is the time before a meeting's first race, in which drivers come and go freely.
// Each change fills the heats again.
type SignOn struct {
	// ByCrossing signs a member on when their car crosses a line.
	ByCrossing bool `json:"by_crossing"`
	// SignedOff holds the members who were taken off by hand, and whom a crossing does not bring back.
	SignedOff []int64 `json:"signed_off,omitempty"`
}

// SignOnReport is a sign-on that is open.
type SignOnReport struct {
	SignOn
	// Classes also names those that have no entry yet.
	Classes []string `json:"classes"`
}

// Seeds holds each class's members, the best first. Its keys are from [roster.ClassKey].
type Seeds map[string][]int64

// Seeds returns the day's order.
func (r *Report) Seeds() Seeds {
	seeds := Seeds{}
	for i := range r.Classes {
		class := &r.Classes[i]
		key := roster.ClassKey(class.Name)
		for _, p := range class.Overall {
			seeds[key] = append(seeds[key], class.memberOf(p.Entry))
		}
	}
	return seeds
}

// Seeds returns the championship's order.
func (t Table) Seeds() Seeds {
	seeds := Seeds{}
	for _, class := range t.Classes {
		key := roster.ClassKey(class.Name)
		for _, row := range class.Rows {
			seeds[key] = append(seeds[key], row.Member)
		}
	}
	return seeds
}

// Like returns a new meeting with the classes and formats of m, and no entries yet.
// A format that is not nil takes the place of them all.
func (m *Meeting) Like(id int64, name string, created time.Time, format *Format) (*Meeting, error) {
	like, err := New(id, name, created, *cmp.Or(format, &m.Format), nil)
	if err != nil {
		return nil, err
	}
	for _, c := range m.Classes {
		like.Classes = append(like.Classes, Class{Name: c.Name, Format: cmp.Or(format, &c.Format).Filled()})
	}
	return like, nil
}

// WithEntries returns the meeting with just these entries, in heats by the order of its
// seeds. Those who have no seed come behind, in the order given. Entries get new IDs.
// Spellings of a class are merged. If that cannot be, they stay apart, and the report warns of them.
func (m *Meeting) WithEntries(entries []Entry) (*Meeting, error) {
	merged, err := m.withEntries(entries, true)
	if err != nil {
		return m.withEntries(entries, false)
	}
	return merged, nil
}

func (m *Meeting) withEntries(entries []Entry, merge bool) (*Meeting, error) {
	m = m.clone()
	m.Entries = nil
	for _, e := range m.inSeedOrder(entries) {
		added, err := m.add(e.Entry, merge)
		if err == nil {
			err = m.checkOwnTransponders(added)
		}
		if err != nil {
			return nil, err
		}
		added.Member, added.Loans = e.Member, e.Loans
		added.Withdrawn, added.Disqualified = e.Withdrawn, e.Disqualified
	}
	for i := range m.Classes {
		c := &m.Classes[i]
		c.Heats = fillHeats(m.entriesOf(c), c.Format.HeatSize, c.Format.Seeding)
		c.Draw, c.DrawnFrom = nil, nil
	}
	if err := m.checkBrackets(); err != nil {
		return nil, err
	}
	return m, m.Report(nil).checkSize()
}

func (m *Meeting) inSeedOrder(entries []Entry) []Entry {
	if len(m.Seeds) == 0 {
		return entries
	}
	rank := func(e Entry) int {
		i := slices.Index(m.Seeds[roster.ClassKey(e.Class)], e.Member)
		if i < 0 {
			return maxMeetings * maxEntries
		}
		return i
	}
	return slices.SortedStableFunc(slices.Values(entries), func(a, b Entry) int { return rank(a) - rank(b) })
}

// ClassFor returns the meeting's name for a member's class. A car without one is in
// the meeting's only class. If there are several, it returns nothing.
func (m *Meeting) ClassFor(class string) string {
	i := m.classIndex(class)
	switch {
	case i >= 0:
		return m.Classes[i].Name
	case class == "" && len(m.Classes) == 0:
		return DefaultClass
	case class == "" && len(m.Classes) == 1:
		return m.Classes[0].Name
	}
	return class
}

// SignedOn returns the meeting with a member in a class or, if they are not present, without.
// Its sign-on must be open.
func (m *Meeting) SignedOn(e Entry, present bool) (*Meeting, error) {
	e.Class = m.ClassFor(e.Class)
	if e.Class == "" {
		return nil, errors.New("say which class the entry is for")
	}
	entries := keep(m.Entries, func(other Entry) bool { return other.Member != e.Member || other.Class != e.Class })
	if present && len(entries) < len(m.Entries) {
		return m, nil
	}
	signOn := SignOn{m.SignOn.ByCrossing, without(m.SignOn.SignedOff, e.Member)}
	if present {
		entries = append(entries, e)
	} else {
		signOn.SignedOff = append(signOn.SignedOff, e.Member)
	}
	changed, err := m.WithEntries(entries)
	if err == nil {
		changed.SignOn = &signOn
	}
	return changed, err
}

// WithSignOnByCrossing returns the meeting with that choice made. Its sign-on must be open.
func (m *Meeting) WithSignOnByCrossing(on bool) *Meeting {
	m = m.clone()
	m.SignOn = &SignOn{on, m.SignOn.SignedOff}
	return m
}

// AwaitsCrossing reports whether a crossing would sign a member on in a class.
func (m *Meeting) AwaitsCrossing(member int64, class string) bool {
	if m.SignOn == nil || !m.SignOn.ByCrossing || member == 0 || slices.Contains(m.SignOn.SignedOff, member) {
		return false
	}
	class = m.ClassFor(class)
	return class != "" && !slices.ContainsFunc(m.Entries, func(e Entry) bool { return e.Member == member && e.Class == class })
}

func (m *Meeting) signOnReport() *SignOnReport {
	if m.SignOn == nil {
		return nil
	}
	report := &SignOnReport{SignOn: *m.SignOn, Classes: []string{}}
	for _, c := range m.Classes {
		report.Classes = append(report.Classes, c.Name)
	}
	return report
}
