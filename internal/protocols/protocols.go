// Package protocols is the one table of what the rest of Lapwing knows of each
// protocol: its band, and how its ids are written, parsed and shared.
package protocols

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/amb"
	"github.com/lapwing-timing/lapwing/protocol/arcitimer"
	"github.com/lapwing-timing/lapwing/protocol/erlt"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
	"github.com/lapwing-timing/lapwing/protocol/vostok"
)

// Band names the protocols that share one receiver.
type Band string

// The bands.
const (
	Loop     Band = "loop"
	Infrared Band = "infrared"
	Air      Band = "air"
)

// Family names one range of numbers. Protocols that share it mean the same
// transponder by the same number. Records and rosters hold these names, so they never change.
type Family string

// The families that several protocols share.
const (
	// AMB is shared by RC3 and RC4, since a hybrid sends both.
	AMB Family = "amb"
	// Aircraft is the range of 24-bit addresses.
	Aircraft Family = "flarm"
)

// Protocol is a row of the table.
type Protocol struct {
	Name event.Protocol `json:"name"`
	// Title is the name as its makers write it.
	Title  string `json:"title"`
	Band   Band   `json:"band"`
	Family Family `json:"family"`
	// An id is a number from Least to Most, written in Base with at least Digits digits.
	Base   int    `json:"-"`
	Digits int    `json:"-"`
	Least  uint32 `json:"-"`
	Most   uint32 `json:"-"`
}

// table lists each band's protocols with the most common first.
var table = []Protocol{
	{Name: event.OpenStint, Title: "OpenStint", Band: Loop, Family: "openstint", Base: 10, Most: openstint.MaxNumber},
	{Name: event.RC3, Title: "RC3", Band: Loop, Family: AMB, Base: 10, Least: 1, Most: amb.MaxNumber},
	{Name: event.RC4, Title: "RC4", Band: Loop, Family: AMB, Base: 10, Least: 1, Most: amb.MaxNumber},
	{Name: event.Vostok, Title: "Vostok", Band: Loop, Family: "vostok", Base: 10, Most: vostok.MaxNumber},
	{Name: event.ILap, Title: "iLap", Band: Infrared, Family: "ilap", Base: 10, Digits: 7, Most: ilap.MaxNumber},
	{Name: event.ARCiTimer, Title: "aRCiTimer", Band: Infrared, Family: "arcitimer", Base: 10, Least: 1, Most: arcitimer.MaxNumber},
	{Name: event.ERLT, Title: "ERLT", Band: Infrared, Family: "erlt", Base: 10, Most: erlt.MaxNumber},
	{Name: event.FLARM, Title: "FLARM", Band: Air, Family: Aircraft, Base: 16, Digits: 6, Most: 1<<24 - 1},
	{Name: event.ADSL, Title: "ADS-L", Band: Air, Family: Aircraft, Base: 16, Digits: 6, Most: 1<<24 - 1},
	{Name: event.OGN, Title: "OGN", Band: Air, Family: Aircraft, Base: 16, Digits: 6, Most: 1<<24 - 1},
}

// All returns the table.
func All() []Protocol { return slices.Clone(table) }

// Of returns a protocol's row. A name that is not in the table, as from a later
// release's station, gets one with no band, and decimal ids in a family of that name.
func Of(name event.Protocol) Protocol {
	for _, p := range table {
		if p.Name == name {
			return p
		}
	}
	return Protocol{Name: name, Title: strings.ToUpper(string(name)), Family: Family(name), Base: 10, Most: 1<<32 - 1}
}

// Protocols returns the names of the band's protocols.
func (b Band) Protocols() (names []event.Protocol) {
	for _, p := range table {
		if p.Band == b {
			names = append(names, p.Name)
		}
	}
	return names
}

// Holds reports whether a protocol belongs to the band.
func (b Band) Holds(name event.Protocol) bool { return Of(name).Band == b }

// Families returns every family once.
func Families() (families []Family) {
	for _, p := range table {
		if !slices.Contains(families, p.Family) {
			families = append(families, p.Family)
		}
	}
	return families
}

// ID writes a number as events have it.
func (p Protocol) ID(number uint32) string {
	digits := strings.ToUpper(strconv.FormatUint(uint64(number), p.Base))
	return strings.Repeat("0", max(0, p.Digits-len(digits))) + digits
}

// Number reads an id, in either case and with any leading zeros.
func (p Protocol) Number(id string) (uint32, error) {
	number, err := strconv.ParseUint(id, p.Base, 32)
	if err != nil || number < uint64(p.Least) || number > uint64(p.Most) {
		return 0, fmt.Errorf("%.40q is no number of %s, which go from %s to %s", id, p.Title, p.ID(p.Least), p.ID(p.Most))
	}
	return uint32(number), nil
}

// Key returns what all ways of writing an id have in common, in any protocol.
// Spreadsheets drop the leading zeros of an iLap number, so those do not count.
func Key(id string) string { return strings.TrimLeft(strings.ToUpper(id), "0") }

// idForm allows the digits of any protocol, and the names such as FL-94890 that a ProChip decoder reports.
var idForm = regexp.MustCompile(`^(?i:[0-9A-F]+|[A-Z]{2}-[0-9]{5})$`)

// CouldBeID reports whether text has the form of some transponder's id.
func CouldBeID(text string) bool {
	return idForm.MatchString(text)
}
