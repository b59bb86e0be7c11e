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
