package roster

import (
	"strings"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

// Transponder is a number, and the family of protocols within which that is
// unique. With no family it stands for that number in any.
type Transponder struct{ Family, Number string }

// TransponderOf returns the transponder that has a number in a protocol, which may be empty.
func TransponderOf(protocol event.Protocol, number string) Transponder {
	return Transponder{string(protocols.Of(protocol).Family), number}
}

// ParseTransponder reads NUMBER or PROTOCOL:NUMBER, and checks neither.
func ParseTransponder(text string) Transponder {
	protocol, number, found := strings.Cut(text, ":")
	if !found {
		protocol, number = "", text
	}
	return TransponderOf(event.Protocol(strings.ToLower(strings.TrimSpace(protocol))), strings.TrimSpace(number))
}

func (t Transponder) String() string {
	if t.Family == "" {
		return t.Number
	}
	return t.Family + ":" + t.Number
}

// Key is the same for all spellings of a transponder.
func (t Transponder) Key() Transponder {
	return Transponder{t.Family, protocols.Key(t.Number)}
}

// AnyFamily returns the key of the number alone.
func (t Transponder) AnyFamily() Transponder { return Transponder{Number: t.Number}.Key() }

// Label returns the transponder as people see and type it. That is the number
// alone, unless another in sight shares it or its driver is entered with the family.
func (t Transponder) Label(shared bool, d Driver) string {
	if shared || ParseTransponder(d.Transponder).Family != "" {
		return t.String()
	}
	return t.Number
}
