package race

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// sender is a transponder in a race, and what marshals have decided under its
// number. One with no family is a number that a marshal used before it was heard.
type sender struct {
	roster.Transponder
	driver      roster.Driver
	car         *car
	checkedIn   bool
	penaltyS    float64
	penaltyLaps int
	// lateLaps are those of penaltyLaps that were decided after the finish. Below zero, they were given back.
	lateLaps int
	// ruling is the latest decision to disqualify or to reinstate it.
	ruling *Correction
}

// carKey says what makes a car: a place on the grid, a driver's name, or else
// one transponder.
type carKey struct {
	place       int
	driver      string
	transponder roster.Transponder
}

// field tells which transponders are in which car.
type field struct {
	grid    grid
	drivers func(roster.Transponder) roster.Driver
	// renamed holds, by key, the names that hold in this race alone.
	renamed map[roster.Transponder]string
	// senders holds those that share a number, in the order of their families.
	senders map[roster.Transponder][]*sender
	cars    map[carKey]*car
}

// newField gives each entry a car. Its first sender has no number, and holds
// the marshals' decisions, which so stay with the place whatever transponders it has.
func newField(entries []Entry, drivers func(roster.Transponder) roster.Driver) field {
	f := field{newGrid(entries), drivers, map[roster.Transponder]string{}, map[roster.Transponder][]*sender{}, map[carKey]*car{}}
	for i := range entries {
		f.seat(new(sender), carKey{place: i + 1})
	}
	return f
}

// stray reports whether a car is on the track without an entry, in a race that has some.
func (f *field) stray(c *car) bool { return c.key.place == 0 && !f.grid.open() }

// enter returns a transponder's sender. A new one has a car of its own until the
// field is regrouped.
func (f *field) enter(t roster.Transponder) *sender {
	number := t.AnyFamily()
	i, known := slices.BinarySearchFunc(f.senders[number], t.Family, func(s *sender, family string) int {
		return strings.Compare(s.Family, family)
	})
	if !known {
		s := &sender{Transponder: t}
		f.senders[number] = slices.Insert(f.senders[number], i, s)
		f.seat(s, carKey{transponder: t.Key()})
	}
	return f.senders[number][i]
}

// recordedAs returns the sender that a recorded correction names.
func (f *field) recordedAs(car string) *sender {
	if place := f.grid.parsePlace(car); place > 0 {
		return f.cars[carKey{place: place}].senders[0]
	}
	return f.enter(roster.ParseTransponder(car))
}

// heard returns the senders of a number, less a marshal's once there is another.
func heard(same []*sender) []*sender {
	if len(same) > 1 && same[0].Family == "" {
		return same[1:]
	}
	return same
}

// find returns the car that a marshal means, and what to record it as. The car
// is nil for a transponder that has not been heard in an open race.
func (f *field) find(text string) (found *car, recorded string, err error) {
	if !f.grid.open() {
		place, err := f.grid.find(text)
		return f.cars[carKey{place: place}], placeLabel(place), err
	}
	t := roster.ParseTransponder(text)
	for _, s := range heard(f.senders[t.AnyFamily()]) {
		if t.Family != "" && t.Family != s.Family {
			continue
		}
		if found != nil {
			return nil, "", fmt.Errorf("two transponders in this race have the number %s: write %s or %v", t.Number, recorded, s)
		}
		found, recorded = s.car, s.String()
	}
	if found != nil {
		return found, recorded, nil
	}
	d, err := roster.NewDriver(text, "")
	return nil, d.Transponder, err
}

// regroup looks up the drivers, and puts each sender in its car. In an open
// race with byDriver, transponders of one name are one car, so that a spare can
// take over.
func (f *field) regroup(byDriver bool) {
	for _, all := range f.senders {
		same := heard(all)
		for _, s := range same {
			s.driver = f.driverOf(s.Transponder)
		}
		for _, s := range same {
			// A name that was given to the number alone may fit two cars.
			twin := func(other *sender) bool { return other != s && other.driver == s.driver }
			switch place := f.grid.placeOf(s.Transponder); {
			case place > 0:
				f.seat(s, carKey{place: place})
			case byDriver && f.grid.open() && f.joins(s.driver) && !slices.ContainsFunc(same, twin):
				f.seat(s, carKey{driver: strings.ToLower(s.driver.Name)})
			default:
				f.seat(s, carKey{transponder: s.Key()})
			}
		}
		f.seat(all[0], same[0].car.key)
	}
}

func (f *field) driverOf(t roster.Transponder) roster.Driver {
	d := f.drivers(t)
	if name := cmp.Or(f.renamed[t.Key()], f.renamed[t.AnyFamily()]); name != "" {
		d = roster.Driver{Transponder: cmp.Or(d.Transponder, t.Number), Name: name}
	}
	return d
}

// joins reports whether a name makes one car of its transponders. One that was
// given after the race would change the result, so it takes a marshal's word.
func (f *field) joins(d roster.Driver) bool {
	if d.NamedLater() {
		for _, name := range f.renamed {
			if strings.EqualFold(name, d.Name) {
				return true
			}
		}
	}
	return d.Name != "" && !d.NamedLater()
}

// seat puts a sender in a car, with its crossings.
func (f *field) seat(s *sender, key carKey) {
	from := s.car
	if from != nil && from.key == key {
		return
	}
	if s.car = f.cars[key]; s.car == nil {
		s.car = &car{key: key, staleS: math.Inf(1)}
		f.cars[key] = s.car
	}
	s.car.senders = append(s.car.senders, s)
	if from == nil {
		return
	}
	from.crossings = slices.DeleteFunc(from.crossings, func(x crossing) bool {
		if x.by == s {
			s.car.crossings = append(s.car.crossings, x)
		}
		return x.by == s
	})
	from.staleS, s.car.staleS = math.Inf(-1), math.Inf(-1)
	if from.senders = slices.DeleteFunc(from.senders, func(other *sender) bool { return other == s }); len(from.senders) == 0 {
		delete(f.cars, from.key)
	}
}

// name fills in who a car is: its driver, its first transponder, and the rest.
func (f *field) name(c *car, row *Row) {
	if place := c.key.place; place > 0 {
		e := f.grid.entries[place-1]
		row.Car, row.Driver, row.EntryID, row.Grid = f.grid.label(place), e.Name, e.ID, place
		if len(e.Transponders) > 1 {
			row.Spares = slices.Clone(e.Transponders[1:])
		}
		return
	}
	first := c.senders[0]
	if len(c.crossings) > 0 {
		first = c.crossings[0].by
	}
	row.Car, row.Driver = f.label(first)
	for _, s := range c.senders {
		if label, _ := f.label(s); label != row.Car && !slices.Contains(row.Spares, label) {
			row.Spares = append(row.Spares, label)
		}
	}
	slices.Sort(row.Spares)
}

func (f *field) label(s *sender) (transponder, driver string) {
	same := heard(f.senders[s.AnyFamily()])
	if s.Family == "" {
		s = same[0]
	}
	return s.Label(len(same) > 1 || len(f.grid.places[s.AnyFamily()]) > 0, s.driver), s.driver.Name
}
