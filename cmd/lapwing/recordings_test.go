package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

// passingsIn returns the passings among lines of JSON.
func passingsIn(t *testing.T, lines string) (passings []event.Header) {
	t.Helper()
	for line := range strings.Lines(lines) {
		e, err := event.Unmarshal([]byte(line))
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		if p, ok := e.(*event.Passing); ok {
			passings = append(passings, p.Header)
		}
	}
	return passings
}

// CONTRIBUTING.md says how to add one.
func TestEachRecordingDecodesToItsTruth(t *testing.T) {
	const toleranceS = 0.005
	paths, _ := filepath.Glob("testdata/recordings/*.sigmf.gz")
	if len(paths) == 0 {
		t.Fatal("there are no recordings")
	}
	for _, path := range paths {
		truth, err := os.ReadFile(strings.TrimSuffix(path, ".sigmf.gz") + ".truth.jsonl")
		if err != nil {
			t.Fatal(err)
		}
		r := call(t, "", "decode", path, "--json", "--rc4-dir", filepath.Dir(path))
		same := func(a, b event.Header) bool {
			return a.Protocol == b.Protocol && a.ID == b.ID && math.Abs(a.T-b.T) <= toleranceS
		}
		if r.code != 0 || !slices.EqualFunc(passingsIn(t, r.out), passingsIn(t, string(truth)), same) {
			t.Errorf("%s gives\n%s%sand not\n%s", path, r.out, r.err, truth)
		}
	}
}
