package roster

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/parse/hexbytes"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/protocol/arcitimer"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

var (
	flarmAddress = regexp.MustCompile(`^[0-9A-Fa-f]{6}$`)
	asText       = regexp.MustCompile(`^(?:'(.*)|="(.*)")$`)
	scientific   = regexp.MustCompile(`^\d(?:[.,]\d+[Ee]\+?|[Ee]\+)\d+$`)
	exponent     = regexp.MustCompile(`^(\d)[.,](\d+)[Ee]\+?0*(\d)$`)
	eitherWay    = regexp.MustCompile(`^\d{1,3}[.,]000$`)
	grouped      = regexp.MustCompile(`^(\d{1,3}(?:[.,'’ ]\d{3})+)(?:[.,]00?)?$`)
	decimals     = regexp.MustCompile(`^(\d+)[.,]0+$`)
	notDigits    = regexp.MustCompile(`\D`)
)

// plainNumber undoes what spreadsheets do to a number.
func plainNumber(cell string) (string, error) {
	cell = asText.ReplaceAllString(cell, "$1$2")
	if parts := exponent.FindStringSubmatch(cell); parts != nil && parts[3] == strconv.Itoa(len(parts[2])) {
		return parts[1] + parts[2], nil // no digit is lost
	}
	switch {
	case scientific.MatchString(cell):
		return "", fmt.Errorf("the spreadsheet has rounded the transponder to %s: format its column as text, and type it again", cell)
	case eitherWay.MatchString(cell):
		return "", fmt.Errorf("the transponder %s may have decimals or thousands: write it with digits alone", cell)
	case grouped.MatchString(cell):
		return notDigits.ReplaceAllString(grouped.FindStringSubmatch(cell)[1], ""), nil
	}
	return decimals.ReplaceAllString(cell, "$1"), nil
}

// isNumber reports whether a cell is meant as a number, though perhaps a damaged one.
func isNumber(cell string) bool {
	if cell = width.Fold.String(cell); len(cell) > 60 || !strings.ContainsAny(cell, "0123456789") {
		return false
	}
	number, err := plainNumber(cell)
	if err != nil {
		return true
	}
	d, err := NewDriver(number, "")
	number = ParseTransponder(d.Transponder).Number
	return err == nil && (strings.Trim(number, "0123456789") == "" || flarmAddress.MatchString(number)) // A1 is a heat
}

// longNumber is the least number of digits that no start number, age or year has.
const longNumber = 5

// isLongNumber reports whether a cell holds what cannot be a start number.
func isLongNumber(cell string) bool {
	if len(cell) < longNumber || !isNumber(cell) {
		return false
	}
	number, err := plainNumber(width.Fold.String(cell))
	return err != nil || len(number) >= longNumber
}

// fromCode returns the transponder that a flight controller sends when it is given
// a code, which pilots know better than their number. Other text comes back as it is.
func fromCode(text string) (string, error) {
	if len(text) < 2*len(ilap.Packet{}) {
		return text, nil
	}
	t := ParseTransponder(text)
	code, err := hexbytes.Parse(text)
	if err == nil {
		t.Family = ""
	} else {
		code, _ = hexbytes.Parse(t.Number) // what is no code may still be a number
	}
	switch {
	case len(code) == len(ilap.Packet{}) && len(protocols.Key(t.Number)) > len("9999999"):
		for _, p := range []ilap.Packet{ilap.Packet(code), ilap.Packet(code).Complement()} {
			if number, err := ilap.Decode(p); err == nil {
				return Transponder{t.Family, protocols.Of(event.ILap).ID(number)}.String(), nil
			}
		}
		return "", fmt.Errorf("%.40q is too long for a transponder's number, and is no valid iLap code: check it for a typing error", text)
	case len(code) == len(arcitimer.Packet{}):
		for _, p := range []arcitimer.Packet{arcitimer.Packet(code), arcitimer.Packet(code).Complement()} {
			if number, err := arcitimer.Decode(p); err == nil {
				return TransponderOf(event.ARCiTimer, protocols.Of(event.ARCiTimer).ID(number)).String(), nil
			}
		}
	}
	return text, nil
}

// canBeHeard reports whether any protocol of t's family has its number.
func (t Transponder) canBeHeard() bool {
	for _, p := range protocols.All() {
		if t.Family == "" || t.Family == string(p.Family) {
			if _, err := p.Number(t.Number); err == nil {
				return true
			}
		}
	}
	return false
}
