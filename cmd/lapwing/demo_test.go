package main

import (
	"strings"
	"testing"
)

func TestDemoEndsByItselfAndRefusesWrongCalls(t *testing.T) {
	if r := call(t, "", "demo", "--listen", "127.0.0.1:0", "--loops", "2", "--duration", "100ms"); r.code != 0 || !strings.Contains(r.out, "?token=") {
		t.Errorf("a short demo gives %+v", r)
	}
	if r := call(t, "", "demo", "--loops", "4"); r.code != exitWrongCall || !strings.Contains(r.err, "--loops") {
		t.Errorf("four loops give %+v", r)
	}
	if r := call(t, "", "demo", "--loops", "1", "--listen", "127.0.0.1:99999"); r.code == 0 || !strings.Contains(r.err, "--listen") {
		t.Errorf("an impossible port gives %+v", r)
	}
}
