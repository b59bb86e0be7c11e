package club

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Register drafts a change to the members. It keeps in step all else that names them:
// the transponders' namings, which races go by, and the meetings' entries.
type Register struct {
	state *State
	// New namings hold from this race and this time on.
	fromRace int64
	now      time.Time

	members  Members
	changed  map[int64]*Member
	meetings map[int64]*meeting.Meeting
	latest   map[roster.Transponder]Naming // of those in change
	change   Change
	namings  int64 // the last ID
}

// Register begins a change to the members.
func (s *State) Register(fromRace int64, now time.Time) *Register {
	r := &Register{state: s, fromRace: fromRace, now: now, members: s.Members.clone(),
		changed: map[int64]*Member{}, meetings: map[int64]*meeting.Meeting{}, latest: map[roster.Transponder]Naming{}}
	if n := len(s.Namings); n > 0 {
		r.namings = s.Namings[n-1].ID
	}
	return r
}

// Change returns the rows that have been drafted.
func (r *Register) Change() Change {
	c := r.change
	c.Members = slices.SortedFunc(maps.Values(r.changed), func(a, b *Member) int { return cmp.Compare(a.ID, b.ID) })
	c.Meetings = slices.SortedFunc(maps.Values(r.meetings), func(a, b *meeting.Meeting) int { return cmp.Compare(a.ID, b.ID) })
	return c
}

// edit changes a copy of a member.
func (r *Register) edit(id int64, change func(*Member)) {
	if r.changed[id] == nil {
		r.nameOlderTransponders(id)
	}
	m := get(r.members.list, id, memberID).clone()
	change(m)
	r.members.put(m)
	r.changed[id] = m
}

// nameOlderTransponders gives a naming to each transponder that a member holds without one,
// as [FirstMembers] leaves them. Their laps so far then stay theirs, whoever has it next.
func (r *Register) nameOlderTransponders(id int64) {
	m := r.members.Get(id)
	for _, car := range m.Cars {
		for _, t := range car.Transponders {
			isUnnamed := r.naming(keyOf(t)).ID == 0
			if isUnnamed && r.state.Holder(keyOf(t), r.now).Member == id {
				r.name(roster.Driver{Transponder: t, Name: m.Name}, id, car.Class)
			}
		}
	}
}

// admit returns the ID of the member with a name, who is added if need be.
func (r *Register) admit(name string) int64 {
	if m := r.members.Named(name); m != nil {
		return m.ID
	}
	m := &Member{ID: int64(len(r.members.list)) + 1, Name: name, Cars: []Car{}}
	r.members.put(m)
	r.changed[m.ID] = m
	return m.ID
}

// naming returns a transponder's latest naming.
func (r *Register) naming(key roster.Transponder) Naming {
	n, drafted := r.latest[key]
	stored := r.state.holdings[key]
	if !drafted && len(stored) > 0 {
		return stored[len(stored)-1]
	}
	return n
}

// name makes a member a transponder's holder, or with an empty name frees it.
func (r *Register) name(d roster.Driver, member int64, class string) {
	old := r.naming(keyOf(d.Transponder))
	if old.Driver == d && old.Member == member && old.Class == class {
		return
	}
	r.namings++
	n := Naming{ID: r.namings, FromRace: r.fromRace, Since: r.now, Driver: d, Member: member, Class: class}
	r.change.Namings = append(r.change.Namings, n)
	r.latest[keyOf(d.Transponder)] = n
}

// addTransponder puts a transponder into one of a member's cars. Without a class, any car will do.
func (r *Register) addTransponder(id int64, class, transponder string) {
	key := keyOf(transponder)
	if class == "" && slices.Contains(r.members.owners[key], id) {
		return
	}
	r.edit(id, func(m *Member) {
		m.removeTransponder(key, func(c Car) bool { return c.Class == "" })
		car := m.car(class)
		if !car.has(key) {
			car.Transponders = append(car.Transponders, transponder)
		}
	})
}

// car returns the member's car in a class, which is added if need be.
func (m *Member) car(class string) *Car {
	if m.carIndex(class) < 0 {
		m.Cars = append(m.Cars, Car{class, []string{}})
	}
	return &m.Cars[m.carIndex(class)]
}

func (m *Member) removeTransponder(key roster.Transponder, from func(Car) bool) {
	for i, car := range m.Cars {
		if from(car) {
			m.Cars[i].Transponders = slices.DeleteFunc(car.Transponders, func(t string) bool { return keyOf(t) == key })
		}
	}
	m.Cars = slices.DeleteFunc(m.Cars, func(c Car) bool { return c.Class == "" && len(c.Transponders) == 0 })
}

// takeFromOthers leaves a transponder only to those who share it in another class, as families do.
func (r *Register) takeFromOthers(id int64, class, transponder string) {
	key := keyOf(transponder)
	clashes := func(c Car) bool { return class == "" || c.Class == "" || sameClass(c.Class, class) }
	for _, owner := range r.members.owners[key] {
		if owner != id {
			r.edit(owner, func(m *Member) { m.removeTransponder(key, clashes) })
		}
	}
}

// give makes a transponder a member's, from now on.
func (r *Register) give(id int64, class string, d roster.Driver) {
	r.takeFromOthers(id, class, d.Transponder)
	r.addTransponder(id, class, d.Transponder)
	r.name(d, id, class)
}

// Name gives a transponder to the member with a name, who may be new. An empty name frees it.
func (r *Register) Name(d roster.Driver) {
	if d.Name == "" {
		r.takeFromOthers(0, "", d.Transponder)
		r.name(d, 0, "")
		return
	}
	id := r.admit(d.Name)
	if roster.NameKey(r.members.Get(id).Name) == roster.NameKey(d.Name) {
		r.rename(id, d.Name) // it may be spelt better
	}
	r.give(id, "", d)
}

// Import adds a roster's rows to the members. It removes nobody.
func (r *Register) Import(rows []roster.Row) {
	for _, row := range rows {
		id := r.admit(row.Name)
		r.edit(id, func(m *Member) {
			m.Spoken = cmp.Or(row.Spoken, m.Spoken)
			if row.Class != "" {
				m.car(row.Class)
			}
		})
		for _, t := range row.Transponders {
			r.give(id, row.Class, roster.Driver{Transponder: t, Name: row.Name})
		}
	}
}

// Save replaces a member's name, spoken name and cars. For ID zero it adds a member.
func (r *Register) Save(typed Member) (*Member, error) {
	m, err := typed.tidied()
	if err != nil {
		return nil, err
	}
	namesake := r.members.Named(m.Name)
	if namesake != nil && namesake.ID != m.ID {
		return nil, fmt.Errorf("%q is a member already: merge the two, or tell their names apart", namesake.Name)
	}
	if m.ID == 0 {
		m.ID = r.admit(m.Name)
	}
	old := r.members.Get(m.ID)
	r.edit(m.ID, func(kept *Member) { kept.Spoken, kept.Cars, kept.Anonymous = m.Spoken, m.Cars, false })
	r.freeUnused(old)
	r.rename(m.ID, m.Name)
	for _, car := range m.Cars {
		for _, t := range car.Transponders {
			i := old.carIndex(car.Class)
			isNew := i < 0 || !old.Cars[i].has(keyOf(t))
			if isNew || r.naming(keyOf(t)).Name == "" {
				r.give(m.ID, car.Class, roster.Driver{Transponder: t, Name: m.Name})
			}
		}
	}
	return r.members.Get(m.ID), nil
}

// held visits the transponders of some cars whose holder a member is now.
func (r *Register) held(id int64, cars []Car, visit func(Naming)) {
	for _, car := range cars {
		for _, t := range car.Transponders {
			n := r.naming(keyOf(t))
			if n.Member == id {
				visit(n)
			}
		}
	}
}

// freeUnused frees the transponders that a member had, and has no longer.
func (r *Register) freeUnused(was *Member) {
	r.held(was.ID, was.Cars, func(n Naming) {
		if !slices.Contains(r.members.owners[keyOf(n.Transponder)], was.ID) {
			r.name(roster.Driver{Transponder: n.Transponder}, 0, "")
		}
	})
}

// rename changes a member's name everywhere but in the races that have finished.
func (r *Register) rename(id int64, name string) {
	old := r.members.Get(id)
	if old.Name == name {
		return
	}
	r.edit(id, func(m *Member) {
		m.Name = name
		if !slices.Contains(m.FormerNames, old.Name) {
			m.FormerNames = append(m.FormerNames, old.Name)
		}
	})
	r.handOver(old, r.members.Get(id))
}

// handOver gives one member's namings and entries to another, or to the same under a new name.
func (r *Register) handOver(from, to *Member) {
	r.held(from.ID, from.Cars, func(n Naming) { r.name(roster.Driver{Transponder: n.Transponder, Name: to.Name}, to.ID, n.Class) })
	for _, stored := range r.state.Meetings {
		m := cmp.Or(r.meetings[stored.ID], stored)
		if changed := m.WithMember(from.ID, to.ID, to.Name); changed != m {
			r.meetings[m.ID] = changed
		}
	}
}

// Merge makes two members one, under the name and the ID of the second.
func (r *Register) Merge(from, into *Member) error {
	if from.ID == into.ID {
		return errors.New("a member cannot be merged with themselves")
	}
	r.edit(from.ID, func(m *Member) { m.Spoken, m.Cars, m.MergedInto = "", []Car{}, into.ID })
	for _, car := range from.Cars {
		if car.Class != "" {
			r.edit(into.ID, func(m *Member) { m.car(car.Class) })
		}
		for _, t := range car.Transponders {
			r.addTransponder(into.ID, car.Class, t)
		}
	}
	r.handOver(from, into)
	return nil
}

// Enrol saves a meeting, with a member for each entry that is new or has a new name.
// The members take over its entries' classes and transponders.
func (r *Register) Enrol(changed *meeting.Meeting) {
	m := new(*changed)
	m.Entries = slices.Clone(m.Entries)
	stored := cmp.Or(r.state.Meeting(m.ID), &meeting.Meeting{})
	for i := range m.Entries {
		e := &m.Entries[i]
		was := storedEntry(stored, e)
		if was == nil || was.Name != e.Name {
			e.Member = r.memberFor(m.ID, e)
		}
		isNew := was == nil || was.Member != e.Member
		if isNew || !slices.Equal(was.Transponders, e.Transponders) && !r.borrows(e) {
			r.equip(e.Member, e.Entry)
		}
	}
	r.meetings[m.ID] = m
}

// storedEntry returns what an entry was before a change, or nil. During sign-on its ID may have been another.
func storedEntry(stored *meeting.Meeting, e *meeting.Entry) *meeting.Entry {
	isSame := func(old *meeting.Entry) bool { return e.Member != 0 && old.Member == e.Member && old.Class == e.Class }
	if old := stored.Entry(e.ID); old != nil && isSame(old) {
		return old
	}
	for i := range stored.Entries {
		if isSame(&stored.Entries[i]) {
			return &stored.Entries[i]
		}
	}
	return nil
}

// memberFor finds the member by an entry's name. A new name for one who is known from this
// meeting alone corrects a slip. For anyone else it means that another person drives.
func (r *Register) memberFor(meetingID int64, e *meeting.Entry) int64 {
	inOtherMeeting := func(m *meeting.Meeting) bool { return m.ID != meetingID && m.Has(e.Member) }
	if e.Member != 0 && r.members.Named(e.Name) == nil && !slices.ContainsFunc(r.state.Meetings, inOtherMeeting) {
		r.rename(e.Member, e.Name)
	}
	return r.admit(e.Name)
}

// borrows reports whether an entry has a transponder that only others own.
func (r *Register) borrows(e *meeting.Entry) bool {
	return slices.ContainsFunc(e.Transponders, func(t string) bool {
		owners := r.members.owners[keyOf(t)]
		return len(owners) > 0 && !slices.Contains(owners, e.Member)
	})
}

// equip makes an entry's transponders the member's in that class. Earlier ones stay theirs, without a class.
func (r *Register) equip(id int64, e roster.Entry) {
	var earlier []string
	r.edit(id, func(m *Member) {
		car := m.car(e.Class)
		if len(e.Transponders) > 0 {
			earlier, car.Transponders = car.Transponders, []string{}
		}
	})
	for _, t := range e.Transponders {
		r.give(id, e.Class, roster.Driver{Transponder: t, Name: r.members.Get(id).Name})
	}
	for _, t := range earlier {
		r.addTransponder(id, "", t)
	}
}

// FirstMembers returns the change that gives members to a club from before there were any.
// As then, one name is one driver. It names no transponder, so no stored race reads differently.
func FirstMembers(namings []Naming, meetings []*meeting.Meeting) Change {
	r := new(State).Register(0, time.Time{})
	for _, m := range meetings {
		r.Enrol(m)
	}
	names := historyOf(namings)
	for _, d := range names.Drivers() {
		r.addTransponder(r.admit(d.Name), "", d.Transponder)
	}
	change := r.Change()
	change.Namings = slices.Clone(namings)
	for i, n := range namings {
		if m := r.members.Named(n.Name); m != nil {
			change.Namings[i].Member = m.ID
		}
	}
	return change
}
