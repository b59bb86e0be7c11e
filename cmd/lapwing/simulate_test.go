package main

import (
	"strings"
	"testing"
)

func TestSimulateSuggestsTheNextCommand(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, want := range map[string]string{
		"openstint -o a.cu8":      "lapwing decode a.cu8 --rate 2500000 --freq 5000000\n$",
		"openstint -o a.sigmf":    "lapwing decode a.sigmf\n$",
		"rc4 -o b.sigmf --parked": "lapwing learn b.sigmf\n$",
	} {
		wantMatch(t, call(t, "", strings.Fields("simulate "+args+" --seconds 0.01")...).err, want)
	}
}
