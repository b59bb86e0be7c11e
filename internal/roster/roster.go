// Package roster knows who drives which transponder, and reads that from the
// files that spreadsheets save.
package roster

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on a driver's entry.
const (
	MaxName        = 100 // letters
	maxTransponder = 16
)

// Driver ties a name to a transponder. A driver may have several.
type Driver struct {
	Transponder string `json:"transponder"`
	Name        string `json:"name"`
}

// NewDriver tidies an entry that was typed, or says what is wrong with it.
func NewDriver(transponder, name string) (Driver, error) {
	d := Driver{strings.ToUpper(strings.TrimSpace(transponder)), tidy(name)}
	if d.Transponder == "" || len(d.Transponder) > maxTransponder || strings.Trim(d.Transponder, "0123456789ABCDEF") != "" {
		return Driver{}, fmt.Errorf("%.40q is not a transponder's number or a FLARM address", transponder)
	}
	if utf8.RuneCountInString(d.Name) > MaxName {
		return Driver{}, fmt.Errorf("the name %.20q... is longer than %d letters", d.Name, MaxName)
	}
	return d, nil
}

// tidy puts a name on one line, with single spaces.
func tidy(name string) string {
	blank := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\u200B' }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(name, "\uFFFD"), blank), " ")
}

// key is the same for all spellings of a transponder. Spreadsheets drop the
// leading zeros of an iLap number, so those do not count.
func key(transponder string) string { return strings.TrimLeft(strings.ToUpper(transponder), "0") }

// History tells who had a transponder in which race. The zero value is empty.
type History struct {
	namings map[string][]naming // by key, oldest first
}

type naming struct {
	fromRace int64
	Driver
}

// Add names a transponder from a race on. An empty name frees it.
func (h *History) Add(fromRace int64, d Driver) {
	if h.namings == nil {
		h.namings = map[string][]naming{}
	}
	k := key(d.Transponder)
	superseded := func(n naming) bool { return n.fromRace >= fromRace }
	h.namings[k] = append(slices.DeleteFunc(h.namings[k], superseded), naming{fromRace, d})
}

// Name returns a transponder's driver in a race, or now for race zero. A race
// that was run before the transponder had any name takes its first.
func (h *History) Name(raceID int64, transponder string) string {
	if raceID == 0 {
		raceID = math.MaxInt64
	}
	for i, n := range slices.Backward(h.namings[key(transponder)]) {
		if n.fromRace <= raceID || i == 0 {
			return n.Name
		}
	}
	return ""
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
