package protocols

import (
	"go/ast"
	"go/parser"
	"go/token"
	"strconv"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

func TestIDsAreWrittenAndRead(t *testing.T) {
	for _, c := range []struct {
		protocol event.Protocol
		number   uint32
		id       string
	}{
		{event.OpenStint, 42863, "42863"}, {event.RC4, 1000, "1000"}, {event.ILap, 42863, "0042863"},
		{event.ERLT, 0, "0"}, {event.FLARM, 0x0D8F12, "0D8F12"}, {"later", 4_000_000_000, "4000000000"},
	} {
		p := Of(c.protocol)
		if number, err := p.Number(c.id); p.ID(c.number) != c.id || number != c.number || err != nil {
			t.Errorf("%s writes %d as %q, and reads %q as %d, %v", p.Title, c.number, p.ID(c.number), c.id, number, err)
		}
	}
	for protocol, id := range map[event.Protocol]string{event.RC3: "0", event.ERLT: "64", event.ILap: "12AB", event.FLARM: "1000000", event.OpenStint: ""} {
		if number, err := Of(protocol).Number(id); err == nil {
			t.Errorf("%s reads %q as %d", protocol, id, number)
		}
	}
}

func TestProtocolsOfOneFamilyWriteIDsAlike(t *testing.T) {
	first := map[Family]Protocol{}
	for _, p := range table {
		if other, seen := first[p.Family]; !seen {
			first[p.Family] = p
		} else if p.ID(p.Least) != other.ID(other.Least) || p.ID(p.Most) != other.ID(other.Most) {
			t.Errorf("%s and %s share their numbers, but write them differently", p.Title, other.Title)
		}
	}
}

func TestEveryNamedProtocolHasARow(t *testing.T) {
	file, err := parser.ParseFile(token.NewFileSet(), "../../event/event.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	named := 0
	for node := range ast.Preorder(file) {
		spec, ok := node.(*ast.ValueSpec)
		if !ok {
			continue
		}
		if kind, ok := spec.Type.(*ast.Ident); ok && kind.Name == "Protocol" {
			named++
			if name, _ := strconv.Unquote(spec.Values[0].(*ast.BasicLit).Value); Of(event.Protocol(name)).Band == "" {
				t.Errorf("package event names %q, which has no row in the table", name)
			}
		}
	}
	if named != len(table) {
		t.Errorf("package event names %d protocols, and the table has %d rows", named, len(table))
	}
}
