package main

import (
	"strings"
	"testing"
)

// result is what one command line printed and returned.
type result struct {
	out, err string
	code     int
}

// call runs a command line in this process, with input on its standard input.
func call(t *testing.T, input string, args ...string) result {
	t.Helper()
	var out, err strings.Builder
	code := run(t.Context(), args, &console{strings.NewReader(input), &out, &err})
	return result{out.String(), err.String(), code}
}

func TestHelpAndWrongCalls(t *testing.T) {
	if r := call(t, "", "--help"); r.code != 0 || !strings.Contains(r.out, "inspect") {
		t.Errorf("--help gives %+v", r)
	}
	if r := call(t, "", "help", "decode"); r.code != 0 || !strings.Contains(r.out, "--frames") {
		t.Errorf("help for a command gives %+v", r)
	}
	if r := call(t, ""); r.code != exitWrongCall || r.out != "" || r.err != call(t, "", "help").out {
		t.Errorf("no command gives %+v", r)
	}
	if r := call(t, "", "transmit"); r.code != exitWrongCall || r.out != "" || !strings.Contains(r.err, "transmit") {
		t.Errorf("an unknown command gives %+v", r)
	}
}

func TestAWrongCallSaysWhatIsMissing(t *testing.T) {
	for command, want := range map[string]string{
		"export --db club.db":       "`export` must be followed by passings, results, laps or igc, and not by \"--db\"\nSee `lapwing export --help`.",
		"encode":                    "must be followed by openstint, rc3, rc4, vostok, ilap, arcitimer or erlt\n",
		"decode a b":                "unexpected argument b\nUsage: lapwing decode <file> [flags]\n",
		"simulate ilap":             "Usage: lapwing simulate ilap --output=FILE",
		"serve -source rtlsdr":      "write --source with two plain dashes\n",
		"decode x –rate 1M":         "write --rate with two plain dashes\n",
		"serve club.toml":           "write --config club.toml\n",
		"demo --duration 5":         `"5" is not a length of time`,
		"export results -o x":       "unknown flag -o\n",
		"export laps --race 1,last": `"last" is not a whole number`,
		"decode x --loop-width 0,3": `--loop-width: "0,3" is not a number`,
		"decod race.sigmf":          `did you mean one of "demo", "decode"?`,
	} {
		if r := call(t, "", strings.Fields(command)...); r.code != exitWrongCall || r.out != "" || !strings.Contains(r.err, want) {
			t.Errorf("%s gives %+v, want %q", command, r, want)
		}
	}
}

func TestVersionTellsTheCommit(t *testing.T) {
	version, commit = "1.2.3", "abc123"
	defer func() { version, commit = "", "" }()
	for _, command := range []string{"--version", "version", "decode --version"} {
		wantMatch(t, call(t, "", strings.Fields(command)...).out, `^lapwing 1\.2\.3, commit abc123, go`)
	}
}
