package club

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

const (
	// maxCars is the number of classes in which one member can have transponders.
	maxCars = 50
	// maxTransponders is for one class. It is far more than an entry takes,
	// because a roster may give all that a club lends to one name.
	maxTransponders = 1000
)

// Member is one person. Its JSON is how it is stored. IDs count from 1 and are never used again.
type Member struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	// Spoken is what the announcer says in place of the name, if that is set.
	Spoken string `json:"spoken,omitempty"`
	Cars   []Car  `json:"cars"`
	// FormerNames are still found in races that were run under them.
	FormerNames []string `json:"former_names,omitempty"`
	Anonymous   bool     `json:"anonymous,omitzero"`
	// MergedInto is the member who has taken this one's place.
	MergedInto int64 `json:"merged_into,omitzero"`
}

// Car is a member's transponders in one class. Without a class they serve for any other.
type Car struct {
	Class        string   `json:"class"`
	Transponders []string `json:"transponders"`
}

// tidied returns the member as it is kept, or says what is wrong with what was typed.
func (m Member) tidied() (Member, error) {
	m.Name, m.Spoken = text.OneLine(m.Name), text.OneLine(m.Spoken)
	if m.Name == "" {
		return m, errors.New("a member needs a name")
	}
	if len(m.Cars) > maxCars {
		return m, fmt.Errorf("a member can be in at most %d classes", maxCars)
	}
	typed := m.Cars
	m.Cars = []Car{}
	for _, car := range typed {
		car, err := car.tidied()
		if err != nil {
			return m, err
		}
		if m.carIndex(car.Class) >= 0 {
			return m, fmt.Errorf("the class %q is given twice: put its transponders together", car.Class)
		}
		m.Cars = append(m.Cars, car)
	}
	return m, cmp.Or(roster.CheckName(m.Name), roster.CheckName(m.Spoken))
}

func (c Car) tidied() (Car, error) {
	if len(c.Transponders) > maxTransponders {
		return c, fmt.Errorf("a member can have at most %d transponders in one class", maxTransponders)
	}
	kept := Car{text.OneLine(c.Class), []string{}}
	for _, typed := range c.Transponders {
		d, err := roster.NewDriver(typed, "")
		if err != nil {
			return c, err
		}
		if !kept.has(keyOf(d.Transponder)) {
			kept.Transponders = append(kept.Transponders, d.Transponder)
		}
	}
	return kept, roster.CheckName(kept.Class)
}

func (m *Member) carIndex(class string) int {
	return slices.IndexFunc(m.Cars, func(c Car) bool { return sameClass(c.Class, class) })
}

func sameClass(a, b string) bool { return a == b || roster.ClassKey(a) == roster.ClassKey(b) }

func keyOf(transponder string) roster.Transponder { return roster.ParseTransponder(transponder).Key() }

func (c Car) has(key roster.Transponder) bool {
	return slices.ContainsFunc(c.Transponders, func(t string) bool { return keyOf(t) == key })
}

// EntryIn returns the member's entry for a class. Of more transponders than an entry takes, it has the latest.
func (m *Member) EntryIn(class string) roster.Entry {
	e := roster.Entry{Name: m.Name, Class: class}
	for _, wanted := range []string{class, ""} {
		i := m.carIndex(wanted)
		if i >= 0 && len(e.Transponders) == 0 {
			e.Transponders = m.Cars[i].Transponders
		}
	}
	tooMany := max(0, len(e.Transponders)-roster.MaxEntryTransponders)
	e.Transponders = e.Transponders[tooMany:]
	return e
}

// classOf returns the first class in which the member has a transponder.
func (m *Member) classOf(t roster.Transponder) string {
	for _, car := range m.Cars {
		if car.Class != "" && (car.has(t.Key()) || car.has(t.AnyFamily())) {
			return car.Class
		}
	}
	return ""
}

func (m *Member) clone() *Member {
	c := *m
	c.Cars = make([]Car, len(m.Cars))
	for i, car := range m.Cars {
		c.Cars[i] = Car{car.Class, append([]string{}, car.Transponders...)}
	}
	c.FormerNames = slices.Clone(m.FormerNames)
	return &c
}

// Members is the club's list of people. No two have the same name. The zero value is empty.
type Members struct {
	list []*Member // by ID, also those who were merged
	// The names are by [roster.NameKey], and the transponders by [roster.Transponder.Key].
	byName, byFormerName map[string]int64
	owners               map[roster.Transponder][]int64
}

// clone returns a copy that put may change.
func (ms Members) clone() Members {
	if len(ms.list) == 0 {
		return Members{nil, map[string]int64{}, map[string]int64{}, map[roster.Transponder][]int64{}}
	}
	return Members{slices.Clone(ms.list), maps.Clone(ms.byName), maps.Clone(ms.byFormerName), maps.Clone(ms.owners)}
}

func (ms *Members) put(m *Member) {
	if old := get(ms.list, m.ID, memberID); old != nil {
		ms.unindex(old)
	}
	ms.list = put(ms.list, m, memberID)
	ms.byName[roster.NameKey(m.Name)] = m.ID
	for _, name := range m.FormerNames {
		ms.byFormerName[roster.NameKey(name)] = m.ID
	}
	for _, car := range m.Cars {
		for _, t := range car.Transponders {
			ms.owners[keyOf(t)] = append(slices.Clip(ms.owners[keyOf(t)]), m.ID)
		}
	}
}

func (ms *Members) unindex(m *Member) {
	forget := func(index map[string]int64, name string) {
		if index[roster.NameKey(name)] == m.ID {
			delete(index, roster.NameKey(name))
		}
	}
	forget(ms.byName, m.Name)
	for _, name := range m.FormerNames {
		forget(ms.byFormerName, name)
	}
	for _, car := range m.Cars {
		for _, t := range car.Transponders {
			owners := slices.Clone(ms.owners[keyOf(t)])
			ms.owners[keyOf(t)] = slices.DeleteFunc(owners, func(id int64) bool { return id == m.ID })
		}
	}
}

func memberID(m *Member) int64 { return m.ID }

// Get returns a member, or the one into whom they were merged, or nil.
func (ms *Members) Get(id int64) *Member {
	m := get(ms.list, id, memberID)
	if m != nil && m.MergedInto != 0 {
		return ms.Get(m.MergedInto)
	}
	return m
}

// Named returns the member who has a name, or nil.
func (ms *Members) Named(name string) *Member { return ms.Get(ms.byName[roster.NameKey(name)]) }

// everNamed is Named, but also finds a name that has been changed since.
func (ms *Members) everNamed(name string) *Member {
	key := roster.NameKey(name)
	return ms.Get(cmp.Or(ms.byName[key], ms.byFormerName[key]))
}

// All returns the members in the order of their names.
func (ms *Members) All() []*Member {
	all := make([]*Member, 0, len(ms.byName))
	for _, name := range slices.Sorted(maps.Keys(ms.byName)) {
		m := ms.Get(ms.byName[name])
		isOfAMergedMember := roster.NameKey(m.Name) != name
		if !isOfAMergedMember {
			all = append(all, m)
		}
	}
	return all
}

// Driver is who drove some laps, and in which class.
type Driver struct {
	// Member is zero for a guest, and Name is empty too if nobody has named the transponder.
	Member int64  `json:"member,omitzero"`
	Name   string `json:"name"`
	Class  string `json:"class"`
}

// Holder returns who had a transponder at some time. Before it was first given
// to anyone, that is its first holder: a newcomer often drives before being named.
func (s *State) Holder(t roster.Transponder, at time.Time) Driver {
	keys := []roster.Transponder{t.Key(), t.AnyFamily()}
	everGiven := false
	for _, key := range keys {
		namings := s.holdings[key]
		if len(namings) == 0 {
			continue
		}
		everGiven = true
		n := namings[0]
		for _, later := range namings {
			if !later.Since.After(at) {
				n = later
			}
		}
		if n.Name != "" {
			return s.driver(s.Members.Get(n.Member), Driver{Name: n.Name, Class: n.Class}, t)
		}
	}
	// A member who came from the meetings of an older database has no naming. Of several
	// the oldest counts, since their order in owners is not the same after a restart.
	for _, key := range keys {
		owners := s.Members.owners[key]
		if len(owners) > 0 && !everGiven {
			return s.driver(s.Members.Get(slices.Min(owners)), Driver{}, t)
		}
	}
	return Driver{}
}

// DriverOf returns who drove in a race, by its row's entry if that is a meeting's, or else by its name.
func (s *State) DriverOf(raceID, entryID int64, name string, t roster.Transponder) Driver {
	r := s.Race(raceID)
	if m := s.Meeting(r.Meeting); m != nil && m.Entry(entryID) != nil {
		e := m.Entry(entryID)
		return s.driver(s.Members.Get(e.Member), Driver{Name: e.Name, Class: e.Class}, t)
	}
	holder := s.Holder(t, r.Start)
	if name == "" || name == holder.Name {
		return holder
	}
	return s.driver(s.Members.everNamed(name), Driver{Name: name}, t)
}

// driver fills in what is known of a member, who may be nil.
func (s *State) driver(m *Member, d Driver, t roster.Transponder) Driver {
	if m == nil {
		return d
	}
	d.Member, d.Name = m.ID, m.Name
	if d.Class == "" {
		d.Class = m.classOf(t)
	}
	return d
}
