package meeting

import (
	"errors"
	"fmt"
	"slices"
)

// Limits on brackets.
const (
	maxBracketRaces = 128 // enough for a double elimination of 128
	maxPlaceGroups  = maxEntries
	maxBracketSeats = maxClasses * maxBracketRaces * 4 // in a whole meeting
)

// Bracket is a knock-out, as data. Its last race is its final.
type Bracket struct {
	Name string `json:"name"`
	// Races holds each race's seats, in the order in which they are run.
	Races [][]Source `json:"races"`
	// Places holds the day's order. Qualifying orders those in one group.
	Places [][]Source `json:"places"`
}

// Source is where a pilot comes from: a seed, or a place in an earlier race. All count from 1.
type Source struct {
	Seed  int `json:"seed,omitzero"`
	Race  int `json:"race,omitzero"`
	Place int `json:"place,omitzero"`
}

// Brackets returns the brackets that are built in: the double elimination for 16,
// four to a race, with each of the two seedings that are in use.
func Brackets() []Bracket {
	return []Bracket{
		doubleElimination("Double elimination for 16", [4][4]int{{3, 6, 11, 14}, {2, 7, 10, 15}, {4, 5, 12, 13}, {1, 8, 9, 16}}),
		doubleElimination("Double elimination for 16, other seeding", [4][4]int{{4, 7, 11, 13}, {3, 6, 10, 14}, {2, 5, 9, 15}, {1, 8, 12, 16}}),
	}
}

func doubleElimination(name string, seeds [4][4]int) Bracket {
	b := Bracket{Name: name}
	for _, four := range seeds {
		b.Races = append(b.Races, []Source{{Seed: four[0]}, {Seed: four[1]}, {Seed: four[2]}, {Seed: four[3]}})
	}
	place := func(place int, races ...int) (sources []Source) {
		for _, race := range races {
			sources = append(sources, Source{Race: race, Place: place})
		}
		return sources
	}
	winners := func(race int) []Source { return append(place(1, race), place(2, race)...) }
	losers := func(race int) []Source { return append(place(3, race), place(4, race)...) }
	b.Races = append(b.Races,
		append(losers(1), losers(2)...),     // 5
		append(winners(1), winners(2)...),   // 6
		append(losers(3), losers(4)...),     // 7
		append(winners(3), winners(4)...),   // 8
		append(winners(5), losers(6)...),    // 9
		append(winners(7), losers(8)...),    // 10
		append(winners(6), winners(8)...),   // 11
		append(winners(9), winners(10)...),  // 12
		append(winners(12), losers(11)...),  // 13
		append(winners(11), winners(13)...), // 14
	)
	b.Places = [][]Source{
		place(1, 14), place(2, 14), place(3, 14), place(4, 14), place(3, 13), place(4, 13), place(3, 12), place(4, 12),
		place(3, 9, 10), place(4, 9, 10), place(3, 5, 7), place(4, 5, 7),
	}
	return b
}

// validate makes sure that every seed, and every place of every race, leads to
// exactly one later race or place of the day.
func (b *Bracket) validate() error {
	if _, err := checkName("bracket", b.Name); err != nil {
		return err
	}
	if len(b.Races) == 0 || len(b.Races) > maxBracketRaces {
		return fmt.Errorf("a bracket needs from 1 to %d races", maxBracketRaces)
	}
	if len(b.Places) > maxPlaceGroups {
		return fmt.Errorf("a bracket has at most %d groups of places", maxPlaceGroups)
	}
	used, seeds, places := map[Source]bool{}, b.seeds(), 0
	for i, sources := range append(slices.Clone(b.Races), slices.Concat(b.Places...)) {
		if i < len(b.Races) && (len(sources) == 0 || len(sources) > maxGrid) {
			return fmt.Errorf("race %d of the bracket needs from 1 to %d seats", i+1, maxGrid)
		}
		for _, s := range sources {
			isSeed := s == Source{Seed: s.Seed} && s.Seed >= 1 && s.Seed <= seeds && i < len(b.Races)
			isPlace := s.Seed == 0 && s.Race >= 1 && s.Race <= i && s.Place >= 1 && s.Place <= len(b.Races[s.Race-1])
			if used[s] || !isSeed && !isPlace {
				return fmt.Errorf("the bracket uses %v twice, or where there is none", s)
			}
			used[s] = true
		}
		places = len(sources)
	}
	if places != seeds {
		return errors.New("the bracket must give each of its seeds one place")
	}
	return nil
}

func (b *Bracket) seeds() int {
	return len(keep(slices.Concat(b.Races...), func(s Source) bool { return s.Seed != 0 }))
}

func (s Source) String() string {
	if s.Seed != 0 {
		return fmt.Sprint("seed ", s.Seed)
	}
	return fmt.Sprintf("%s in race %d", ordinal(s.Place), s.Race)
}

// checkBrackets bounds the work and the size of a report, which repeats the bracket for each class.
func (m *Meeting) checkBrackets() error {
	seats := 0
	for i := range m.Classes {
		bracket := m.Classes[i].Format.Bracket
		if bracket != nil {
			seats += len(slices.Concat(bracket.Races...))
		}
	}
	if seats > maxBracketSeats {
		return fmt.Errorf("the brackets of all classes have %d seats together, but a meeting holds at most %d", seats, maxBracketSeats)
	}
	return nil
}
