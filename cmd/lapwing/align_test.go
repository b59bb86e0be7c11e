package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAlign(t *testing.T) {
	const (
		// OpenStint's own example: the second code comes 999.576 s after the first.
		ref     = `{"event":"timesync","t":888881,"time":"2026-05-01T12:00:00Z","id":"7","timecode":500000}`
		other   = `{"event":"timesync","t":999991,"time":"2026-05-01T12:16:40Z","id":"7","timecode":10000}`
		aligned = `{"event":"timesync","t":889880.576,"time":"2026-05-01T12:16:39.576Z","id":"7","timecode":10000}`
	)
	for _, c := range []struct {
		name, ref, other string
		out, err         string
		code             int
	}{
		{"codes", ref, other, aligned + "\n", "began at +110110.424000 s", 0},
		{"a cut line", ref, other + "\n{\"event\":\"pas", aligned + "\n{\"event\":\"pas\n", "line 2 is not a JSON object", 0},
		{
			"wall clocks", ref, `{"time":"2026-05-01T14:00:01+02:00","t":5}`,
			`{"time":"2026-05-01T12:00:01Z","t":888882}` + "\n", "rest on the wall clocks", 0,
		},
		{
			"no wall clocks", `{"event":"timesync","t":10,"id":7,"timecode":0.0}`, `{"event":"timesync","t":3,"id":"7","timecode":20000}`,
			`{"event":"timesync","t":12,"id":"7","timecode":20000}` + "\n", "multiple of 104.8576 s", 0,
		},
		{"nothing shared", ref, `{"event":"passing","t":5}`, "", "nothing relates the two clocks", exitFailure},
		{"a table", "TIME  ID\n1.5  7\n", other, "", "ref.jsonl: it holds no events", exitFailure},
	} {
		path := filepath.Join(t.TempDir(), "ref.jsonl")
		if err := os.WriteFile(path, []byte(c.ref), 0o600); err != nil {
			t.Fatal(err)
		}
		if r := call(t, c.other, "align", path, "-"); r.code != c.code || r.out != c.out || !strings.Contains(r.err, c.err) {
			t.Errorf("%s: got %+v", c.name, r)
		}
	}
}
