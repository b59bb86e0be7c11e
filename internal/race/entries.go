package race

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Entry is a place on the grid: a driver, and the transponders that count for
// them in this race.
type Entry struct {
	// ID is the driver's own identity within a meeting, or zero.
	ID   int64  `json:"id,omitzero"`
	Name string `json:"name"`
	// Transponders are each NUMBER or PROTOCOL:NUMBER. Without any, the car is
	// counted by hand, or a marshal gives it one.
	Transponders []string `json:"transponders"`
	// Channel is a drone's video channel, such as R1.
	Channel string `json:"channel,omitempty"`
}

// tidyEntries returns a copy in the spelling that is recorded. What is wrong
// stays as it is, for checkEntries to name.
func tidyEntries(entries []Entry) (tidy []Entry) {
	for _, e := range entries {
		kept := Entry{ID: e.ID, Name: text.OneLine(e.Name), Transponders: []string{}, Channel: text.OneLine(e.Channel)}
		for _, typed := range e.Transponders {
			d, _ := roster.NewDriver(typed, "")
			kept.Transponders = append(kept.Transponders, cmp.Or(d.Transponder, typed))
		}
		tidy = append(tidy, kept)
	}
	return tidy
}

func checkEntries(entries []Entry) error {
	if len(entries) > maxEntries {
		return fmt.Errorf("a race can have at most %d entries", maxEntries)
	}
	type use struct {
		family string
		entry  int
	}
	who := func(i int) string { return fmt.Sprintf("entry %d (%.40s)", i+1, cmp.Or(entries[i].Name, "no name")) }
	uses, ids := map[roster.Transponder][]use{}, map[int64]int{}
	for i, e := range entries {
		if err := e.check(); err != nil {
			return fmt.Errorf("%s: %w", who(i), err)
		}
		if other, taken := ids[e.ID]; taken && e.ID != 0 {
			return fmt.Errorf("%s and %s have the same id, %d", who(other), who(i), e.ID)
		}
		ids[e.ID] = i
		for _, typed := range e.Transponders {
			t := roster.ParseTransponder(typed)
			for _, u := range uses[t.AnyFamily()] {
				if u.entry != i && familiesOverlap(u.family, t.Family) {
					return fmt.Errorf("%s and %s cannot share the transponder %s", who(u.entry), who(i), typed)
				}
			}
			uses[t.AnyFamily()] = append(uses[t.AnyFamily()], use{t.Family, i})
		}
	}
	return nil
}

func familiesOverlap(a, b string) bool { return a == b || a == "" || b == "" }

func (e Entry) check() error {
	switch {
	case e.Name == "" && len(e.Transponders) == 0:
		return errors.New("it needs a name or a transponder")
	case len(e.Transponders) > maxTransponders:
		return fmt.Errorf("it can have at most %d transponders", maxTransponders)
	}
	for _, typed := range e.Transponders {
		if _, err := roster.NewDriver(typed, ""); err != nil {
			return err
		}
	}
	return cmp.Or(roster.CheckName(e.Name), roster.CheckName(e.Channel))
}

// grid holds a race's entries as the marshals have corrected them. Places count
// from 1, and zero is nobody's.
type grid struct {
	entries []Entry
	// places holds, for each number, the place that it counts for in each family.
	places map[roster.Transponder]map[string]int
}

func newGrid(entries []Entry) grid {
	g := grid{places: map[roster.Transponder]map[string]int{}}
	for i, e := range entries {
		g.entries = append(g.entries, Entry{e.ID, e.Name, []string{}, e.Channel})
		for _, typed := range e.Transponders {
			g.add(roster.ParseTransponder(typed), i+1)
		}
	}
	return g
}

// open reports whether the race has no entries, so that every car counts.
func (g *grid) open() bool { return len(g.entries) == 0 }

func (g *grid) add(t roster.Transponder, place int) {
	families := g.places[t.AnyFamily()]
	if families == nil {
		families = map[string]int{}
		g.places[t.AnyFamily()] = families
	}
	if place > 0 && families[t.Family] != place {
		e := &g.entries[place-1]
		e.Transponders = append(e.Transponders, t.String())
	}
	families[t.Family] = place
}

// assign takes a transponder from whoever has it, and gives it to a place.
func (g *grid) assign(t roster.Transponder, place int) {
	for family, from := range g.places[t.AnyFamily()] {
		if t.Family != "" && t.Family != family {
			continue
		}
		delete(g.places[t.AnyFamily()], family)
		if from > 0 {
			key := roster.Transponder{Family: family, Number: t.Number}.Key()
			e := &g.entries[from-1]
			e.Transponders = slices.DeleteFunc(e.Transponders, func(typed string) bool { return roster.ParseTransponder(typed).Key() == key })
		}
	}
	g.add(t, place)
}

// placeOf returns the place that a transponder counts for. An entry with its
// family goes before one with the number alone.
func (g *grid) placeOf(t roster.Transponder) int {
	families := g.places[t.AnyFamily()]
	if place, ok := families[t.Family]; ok {
		return place
	}
	return families[""]
}

// placeLabel names a car by its place, which no change of transponders alters.
func placeLabel(place int) string { return "#" + strconv.Itoa(place) }

// parsePlace reads a placeLabel, and returns zero for anything else.
func (g *grid) parsePlace(car string) int {
	digits, marked := strings.CutPrefix(car, "#")
	if place, err := strconv.Atoi(digits); marked && err == nil && place >= 1 && place <= len(g.entries) {
		return place
	}
	return 0
}

// find returns the place that a marshal means by a placeLabel or a transponder.
func (g *grid) find(car string) (int, error) {
	t := roster.ParseTransponder(car)
	place := cmp.Or(g.parsePlace(car), g.placeOf(t))
	if place == 0 && t.Family == "" {
		for _, other := range g.places[t.AnyFamily()] {
			if place != 0 && other != 0 && other != place {
				return 0, fmt.Errorf("two entries have the number %s: write PROTOCOL:NUMBER, or the place on the grid, such as #1", t.Number)
			}
			place = cmp.Or(place, other)
		}
	}
	if place == 0 {
		return 0, fmt.Errorf("car %.40q is not entered in this race", car)
	}
	return place, nil
}

// label returns a place's first transponder, or its placeLabel if it has none.
func (g *grid) label(place int) string {
	if transponders := g.entries[place-1].Transponders; len(transponders) > 0 {
		return transponders[0]
	}
	return placeLabel(place)
}

// swapDrivers gives each of two places the other's driver.
func (g *grid) swapDrivers(one, other int) {
	a, b := &g.entries[one-1], &g.entries[other-1]
	a.ID, a.Name, b.ID, b.Name = b.ID, b.Name, a.ID, a.Name
}
