package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/protocols"
)

// This holds each row of the table to the steps under "Adding a protocol" in CONTRIBUTING.md.
func TestEveryProtocolCanBeInspectedSimulatedAndDecoded(t *testing.T) {
	help := call(t, "", "decode", "--help").out
	for _, p := range protocols.All() {
		name := string(p.Name)
		if !strings.Contains(help, " "+name) || !strings.Contains(call(t, "", "inspect", name, "--help").out, "lapwing inspect "+name) {
			t.Errorf("%s is missing from the help of --protocol, or from `inspect`", name)
		}
		if p.Family == protocols.AMB && p.Name != "rc3" { // its cars must be learned first, which has a test of its own
			continue
		}
		capture := filepath.Join(t.TempDir(), "race.sigmf")
		if r := call(t, "", "simulate", name, "--seconds", "2", "-o", capture); r.code != 0 {
			t.Fatalf("simulate %s gives %+v", name, r)
		}
		if r := call(t, "", "decode", capture, "--json", "--frames", "--protocol", name); !strings.Contains(r.out, `"protocol":"`+name+`"`) {
			t.Errorf("decoding %s gives %+v", name, r)
		}
	}
}
