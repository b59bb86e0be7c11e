package race

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// entry is a transponder in a race. One with no family is a number that a
// marshal credited with a lap before it was heard.
type entry struct {
	roster.Transponder
	driver      roster.Driver
	car         *car
	penaltyS    float64
	penaltyLaps int
}

// carKey says what makes a car: a driver's name, or else one transponder.
type carKey struct {
	driver      string
	transponder roster.Transponder
}

// field tells which transponders are in which car.
type field struct {
	drivers func(roster.Transponder) roster.Driver
	// entries holds those that share a number, in the order of their families.
	entries map[roster.Transponder][]*entry
	cars    map[carKey]*car
}

// enter returns a transponder's entry. A new one has a car of its own until the
// field is regrouped.
func (f *field) enter(t roster.Transponder) *entry {
	number := t.AnyFamily()
	i, known := slices.BinarySearchFunc(f.entries[number], t.Family, func(e *entry, family string) int {
		return strings.Compare(e.Family, family)
	})
	if !known {
		e := &entry{Transponder: t}
		f.entries[number] = slices.Insert(f.entries[number], i, e)
		f.seat(e, carKey{transponder: t.Key()})
	}
	return f.entries[number][i]
}

// heard returns the entries of a number, less a marshal's once there is another.
func heard(same []*entry) []*entry {
	if len(same) > 1 && same[0].Family == "" {
		return same[1:]
	}
	return same
}

// find returns the entry that a marshal means, or nil.
func (f *field) find(t roster.Transponder) (*entry, error) {
	var found *entry
	for _, e := range heard(f.entries[t.AnyFamily()]) {
		if t.Family != "" && t.Family != e.Family {
			continue
		}
		if found != nil {
			return nil, fmt.Errorf("two transponders in this race have the number %s: write %v or %v", t.Number, found, e)
		}
		found = e
	}
	return found, nil
}

// regroup looks up the drivers. With byDriver, transponders of one name are one
// car, so that a spare can take over.
func (f *field) regroup(byDriver bool) {
	for _, all := range f.entries {
		same := heard(all)
		for _, e := range same {
			e.driver = f.drivers(e.Transponder)
		}
		for _, e := range same {
			// A name that was given to the number alone may fit two cars.
			twin := func(other *entry) bool { return other != e && other.driver == e.driver }
			if byDriver && e.driver.Name != "" && !slices.ContainsFunc(same, twin) {
				f.seat(e, carKey{driver: strings.ToLower(e.driver.Name)})
			} else {
				f.seat(e, carKey{transponder: e.Key()})
			}
		}
		f.seat(all[0], same[0].car.key)
	}
}

// seat puts an entry in a car, with its crossings.
func (f *field) seat(e *entry, key carKey) {
	from := e.car
	if from != nil && from.key == key {
		return
	}
	if e.car = f.cars[key]; e.car == nil {
		e.car = &car{key: key, staleS: math.Inf(1)}
		f.cars[key] = e.car
	}
	e.car.entries = append(e.car.entries, e)
	if from == nil {
		return
	}
	from.crossings = slices.DeleteFunc(from.crossings, func(x crossing) bool {
		if x.by == e {
			e.car.crossings = append(e.car.crossings, x)
		}
		return x.by == e
	})
	from.staleS, e.car.staleS = math.Inf(-1), math.Inf(-1)
	if from.entries = slices.DeleteFunc(from.entries, func(other *entry) bool { return other == e }); len(from.entries) == 0 {
		delete(f.cars, from.key)
	}
}

// name fills in who a car is: its driver, the transponder that came first, and the rest.
func (f *field) name(c *car, row *Row) {
	first := c.entries[0]
	if len(c.crossings) > 0 {
		first = c.crossings[0].by
	}
	row.Car, row.Driver = f.label(first)
	for _, e := range c.entries {
		if label, _ := f.label(e); label != row.Car && !slices.Contains(row.Spares, label) {
			row.Spares = append(row.Spares, label)
		}
	}
	slices.Sort(row.Spares)
}

func (f *field) label(e *entry) (transponder, driver string) {
	same := heard(f.entries[e.AnyFamily()])
	if e.Family == "" {
		e = same[0]
	}
	return e.Label(len(same) > 1, e.driver), e.driver.Name
}
