package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/setupcheck"
)

func TestCheckGivesAVerdictOnEachSimulatedFault(t *testing.T) {
	for fault, want := range map[string]setupcheck.Code{"": "good", "--deaf": "deaf", "--gain 30": "too_much_gain", "--charger": "interference"} {
		path := filepath.Join(t.TempDir(), "loop.sigmf")
		call(t, "", append(strings.Fields("simulate openstint --cars 1 --lap 1 --seconds 0.9 "+fault), "-o", path)...)
		archive, _ := os.ReadFile(path)
		r := call(t, string(archive), "check", "--source", "-", "--json") // a pipe, which is not played in real time
		var result setupcheck.Result
		if err := json.Unmarshal([]byte(r.out), &result); err != nil || result.Verdict.Code != want || (r.code == 0) != (want == "good") {
			t.Errorf("%q gives %+v", fault, r)
		}
	}
}

func TestDecodeReadsTheReportOfACheck(t *testing.T) {
	dir := t.TempDir()
	path, report := filepath.Join(dir, "Secret Club.sigmf"), filepath.Join(dir, "report.sigmf.gz")
	call(t, "", "simulate", "openstint", "--cars", "1", "--lap", "1", "--seconds", "0.9", "-o", path)
	r := call(t, "", "check", "--source", "file:"+path, "--report", report, "--work-budget", "20")
	wantMatch(t, r.out, `^- +driver .*\nok +radio .*Secret Club.*\n(ok .*\n){5}WARNING +computer .* % of its time .*--work-budget 20.*\n\nVerdict: The loop is good.\nNext: `)
	wantMatch(t, call(t, "", "decode", report).err, `report from a set-up check, by "lapwing `, "The loop is good", `1 passing`,
		"saved with --work-budget 20", "works with 20 % of the usual budget")
	wantMatch(t, call(t, "", "decode", report, "--work-budget", "50").err, "works with 50 % of the usual budget")

	// A second report leaves the first alone.
	t.Setenv("LAPWING_LIBRTLSDR", filepath.Join(dir, "absent.so"))
	r = call(t, "", "check", "--report", report)
	if wantMatch(t, r.out, `^PROBLEM +driver`, "Verdict: .*driver is missing"); r.code != exitFailure {
		t.Errorf("got %+v", r)
	}
	wantMatch(t, call(t, "", "decode", filepath.Join(dir, "report-2.sigmf.gz")).err, "driver is missing", "holds no samples")
}

func TestCheckNamesTheCauseOfAWrongCall(t *testing.T) {
	settings := filepath.Join(t.TempDir(), "club.toml")
	if err := os.WriteFile(settings, []byte("[[line]]\nname = 'stock'\nsource = 'openstint:localhost'"), 0o600); err != nil {
		t.Fatal(err)
	}
	for says, args := range map[string][]string{
		"no .*named \"split\"": {"--config", settings, "--name", "split"},
		"is a decoder":         {"--config", settings},
		"--wait":               {"--wait", "2h"},
		"--freq must be":       strings.Fields("--source - --format cs16 --rate 2.5M --freq 7M --protocol rc3"),
	} {
		r := call(t, strings.Repeat("\x00", 9999), append([]string{"check"}, args...)...)
		if wantMatch(t, r.err, says); r.code != exitWrongCall {
			t.Errorf("%q gives %+v", args, r)
		}
	}
}
