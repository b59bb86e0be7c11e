// Package roster knows who drives which transponder, and reads that from the
// files that spreadsheets save.
package roster

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

// Limits on a driver's entry.
const (
	maxName        = 100 // letters
	maxTransponder = 16
)

// Driver ties a name to a transponder. A driver may have several.
type Driver struct {
	// Transponder is as [Transponder.String] writes it.
	Transponder string `json:"transponder"`
	Name        string `json:"name"`
}

// NamedLater reports whether d is from [History.Driver], for a race that was run
// before the transponder had a name. Such a name labels a result, but must not change it.
func (d Driver) NamedLater() bool { return d.Transponder == "" && d.Name != "" }

// NewDriver tidies an entry that was typed, or says what is wrong with it.
func NewDriver(transponder, name string) (Driver, error) {
	transponder, err := fromCode(transponder)
	if err != nil {
		return Driver{}, err
	}
	t := ParseTransponder(transponder)
	t.Number = strings.ToUpper(t.Number)
	if len(t.Number) > maxTransponder || !protocols.CouldBeID(t.Number) {
		return Driver{}, fmt.Errorf("%.40q is not a transponder's number or a FLARM address", transponder)
	}
	if families := protocols.Families(); t.Family != "" && !slices.Contains(families, protocols.Family(t.Family)) {
		return Driver{}, fmt.Errorf("the protocol %.40q is none of %s: the number alone will do too", t.Family, strings.ReplaceAll(strings.Trim(fmt.Sprint(families), "[]"), " ", ", "))
	}
	d := Driver{Transponder: t.String(), Name: text.OneLine(name)}
	if err := CheckName(d.Name); err != nil {
		return Driver{}, err
	}
	return d, nil
}

// ToForget returns the entry that frees a transponder. One that the first release stored
// is taken as it is written, though [NewDriver] would now refuse it, or read it as a code.
func ToForget(transponder string, known []Driver) (Driver, error) {
	for _, d := range known {
		if key(d.Transponder) == key(transponder) {
			return Driver{Transponder: d.Transponder}, nil
		}
	}
	return NewDriver(transponder, "")
}

// CheckName refuses a driver's name that is too long.
func CheckName(name string) error {
	if utf8.RuneCountInString(name) > maxName {
		return fmt.Errorf("the name %.20q... is longer than %d letters", name, maxName)
	}
	return nil
}

func key(transponder string) Transponder { return ParseTransponder(transponder).Key() }

// History tells who had a transponder in which race. The zero value is empty.
type History struct {
	namings map[Transponder][]naming // by key, oldest first
	first   map[Transponder]Driver   // by key, for the races before any naming
}

type naming struct {
	fromRace int64
	Driver
}

// Add names a transponder from a race on. An empty name frees it.
func (h *History) Add(fromRace int64, d Driver) {
	if h.namings == nil {
		h.namings, h.first = map[Transponder][]naming{}, map[Transponder]Driver{}
	}
	k := key(d.Transponder)
	superseded := func(n naming) bool { return n.fromRace >= fromRace }
	h.namings[k] = append(slices.DeleteFunc(h.namings[k], superseded), naming{fromRace, d})
	if d.Name != "" && h.first[k].Name == "" && h.first[k.AnyFamily()].Name == "" {
		h.first[k] = Driver{Name: d.Name}
	}
}

// AddFromFormat1 is Add for a name from a record of format 1, in which a
// transponder's earliest name counts in full in the races before it.
func (h *History) AddFromFormat1(fromRace int64, d Driver) {
	h.Add(fromRace, d)
	k := key(d.Transponder)
	h.first[k] = h.namings[k][0].Driver
}

// Driver returns the entry that names a transponder in a race, or now for race
// zero. One with its family counts for more than one with the number alone. A
// race that was run before the transponder had any name takes its first.
func (h *History) Driver(raceID int64, t Transponder) (d Driver) {
	if raceID == 0 {
		raceID = math.MaxInt64
	}
	named := false
	keys := []Transponder{t.AnyFamily(), t.Key()}
	for _, k := range keys {
		namings := h.namings[k]
		if later := sort.Search(len(namings), func(i int) bool { return namings[i].fromRace > raceID }); later > 0 {
			if named = true; namings[later-1].Name != "" {
				d = namings[later-1].Driver
			}
		}
	}
	for _, k := range keys {
		if first, ok := h.first[k]; ok && !named {
			d = first
		}
	}
	return d
}

// Drivers returns the transponders that have a name now, by name.
func (h *History) Drivers() []Driver {
	drivers := []Driver{}
	for _, namings := range h.namings {
		if d := namings[len(namings)-1].Driver; d.Name != "" {
			drivers = append(drivers, d)
		}
	}
	slices.SortFunc(drivers, func(a, b Driver) int {
		return cmp.Or(cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)), cmp.Compare(a.Transponder, b.Transponder))
	})
	return drivers
}
