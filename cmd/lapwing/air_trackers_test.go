package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// trackerVector is an ADS-L or OGN packet from another sender, and what it says.
type trackerVector struct {
	Protocol, Hex string
	Expect        map[string]any
	Tol           map[string]float64
}

func TestTrackerVectors(t *testing.T) {
	lines, err := os.ReadFile(testenv.Vector(t, "trackers.jsonl"))
	if err != nil || len(lines) == 0 {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(lines)) {
		var v trackerVector
		if err := json.Unmarshal([]byte(line), &v); err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		var cmd interface{ Run(*console) error } = &inspectADSLCmd{hexArg{[]string{v.Hex}, fieldsFlag{JSON: true}}}
		if v.Protocol == "ogn" {
			cmd = &inspectOGNCmd{hexArg{[]string{v.Hex}, fieldsFlag{JSON: true}}}
		}
		if err := cmd.Run(&console{out: &out}); err != nil {
			t.Fatal(v.Hex, err)
		}
		v.check(t, out.String())
	}
}

func (v trackerVector) check(t *testing.T, object string) {
	t.Helper()
	var got map[string]any
	if err := json.Unmarshal([]byte(strings.NewReplacer(":true", ":1", ":false", ":0").Replace(object)), &got); err != nil {
		t.Fatal(err)
	}
	for name, want := range v.Expect {
		value, present := got[strings.Replace(name, "address_type", "addr_type", 1)]
		number, isNumber := want.(float64)
		if read, ok := value.(float64); !present || value != want && !(isNumber && ok && math.Abs(read-number) <= v.Tol[name]+1e-9) {
			t.Errorf("%s: %s is %v; want %v", v.Hex, name, value, want)
		}
	}
}

func TestALogOfTrackersWithTheDeviceDatabase(t *testing.T) {
	const (
		adslLine = "1782043207.5 18006effc1c1ba4b7dfe42611e95c26035e8476dc092d5ba61\n"
		ognLine  = "1782043267.5 128fdd0be39dcb43349becac9a33f8375467415d431ae60c474f\n"
	)
	t.Chdir(t.TempDir())
	for wishes, c := range map[string]struct{ out, err, not string }{
		"'Y','Y'": {`"fix_time":1782043267,"lat":47.9000067,"lon":12.2000133,"alt_m":1547,`, "shown: 1", "hidden"},
		"'y','y'": {`"registration":"X-0123","competition_number":"23","model":"LS-4"`, "shown: 1", "hidden"},
		"'Y','N'": {`"protocol":"adsl"`, "shown: 1", "DD8F12"},
		"'N','Y'": {"", "hidden", "DD8F12"},
		"'Y',''":  {"", "ddb.csv: line 1: IDENTIFIED", "DD8F12"},
	} {
		if err := os.WriteFile("ddb.csv", fmt.Appendf(nil, "'F','DD8F12','LS-4','X-0123','23',%s\r\n", wishes), 0o600); err != nil {
			t.Fatal(err)
		}
		r := call(t, adslLine+ognLine, strings.Fields("decode - --format hex --json --geoid-height 47 --device-db ddb.csv")...)
		if !strings.Contains(r.out, c.out) || !strings.Contains(r.err, c.err) || strings.Contains(r.out+r.err, c.not) {
			t.Errorf("%s gives %+v", wishes, r)
		}
	}
}
