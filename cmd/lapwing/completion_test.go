package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestComplete(t *testing.T) {
	for typed, want := range map[string]string{
		"dec":                       "decode",
		"comp":                      "completion", // and not the hidden command
		"completion ":               "bash zsh fish",
		"simulate rc":               "rc3 rc4",
		"simulate rc4 --hy":         "--hybrid",
		"simulate rc3 --hy":         "",
		"decode race.cu8 --loop-w":  "--loop-width",
		"serve --db demo --print-c": "--print-config",
		"decode --hel":              "--help",
		"decode --help --vers":      "--version",
		"decode ":                   "", // so the shell offers files
		"decode -- --rate ":         "",
	} {
		r := call(t, "", append([]string{"complete", "--"}, strings.Split(typed, " ")...)...)
		var words []string
		for line := range strings.Lines(r.out) {
			word, _, _ := strings.Cut(line, "\t")
			words = append(words, word)
		}
		if r.code != 0 || !slices.Equal(words, strings.Fields(want)) {
			t.Errorf("%q gives %+v, want %q", typed, r, want)
		}
	}
}

func TestShellsReadTheirScripts(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish"} {
		t.Run(shell, func(t *testing.T) {
			r := call(t, "", "completion", shell)
			if r.code != 0 || !strings.Contains(r.out, " complete -- ") {
				t.Fatalf("got %+v", r)
			}
			syntax := exec.Command(testenv.Program(t, shell), "-n")
			syntax.Stdin = strings.NewReader(r.out)
			if out, err := syntax.CombinedOutput(); err != nil {
				t.Errorf("%v: %s", err, out)
			}
		})
	}
}
