package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

func TestInfraredCodes(t *testing.T) {
	for _, c := range []struct {
		args string
		code int
		want string
	}{
		{"encode ilap 6430116", 0, "betaflight  0923BCFEE9B7"},
		{"encode ilap 0042863 --json", 0, `"id":"0042863","crc":"CEB2","plain":"F0CE042863B2"`},
		{"encode ilap 12345678", exitWrongCall, "0 to 9999999"},
		{"inspect ilap f6:dc:43:01:16:48", 0, "6430116"},
		{"inspect ilap 0x09 0x23 0xBC 0xFE 0xE9 0xB7 --json", 0, `"given_as":"betaflight"`},
		{"inspect ilap EDCBA9876543", exitFailure, "factory setting"},
		{"inspect ilap 76DC43011648", exitFailure, "start nibble: it is 7"},
		{"inspect ilap F6DC4A011648", exitFailure, "digit 3 of the number is A"},
		{"inspect ilap 0923BCFEE9B6", exitFailure, "checksum: it is DC49"},
		{"inspect ilap 6430116", exitFailure, "encode ilap"},
		{"encode arcitimer 1", 0, "E00370FC0FFE07E0FF"},
		{"encode arcitimer 0", exitWrongCall, "1 to 9"},
		{"inspect arcitimer F00FFF00FFF00FF0FF --json", 0, `"id":"5"`},
		{"inspect arcitimer 0FF000FF000FF00F00 --json", 0, `"id":"5"`},
		{"inspect arcitimer 0FF000FF000FF00F01", exitFailure, "nine codes"},
		{"encode erlt 021", 0, "000101011"},
		{"encode erlt x", exitWrongCall, "whole number from 0 to 63"},
		{"inspect erlt 00 010101 1 --json", 0, `"id":"21"`},
		{"inspect erlt 000101010", exitFailure, "parity"},
		{"inspect erlt 21", exitFailure, "nine bits"},
		{"simulate ilap -o unwritten.wav --erlt 64", exitWrongCall, "0 to 63"},
		{"simulate erlt -o unwritten.wav --seconds 0", exitWrongCall, "--seconds"},
	} {
		if r := call(t, "", strings.Fields(c.args)...); r.code != c.code || !strings.Contains(r.out+r.err, c.want) {
			t.Errorf("%s gives %+v, want %d and %q", c.args, r, c.code, c.want)
		}
	}
}

func TestSimulatedGateDecodesToItsTruth(t *testing.T) {
	dir := t.TempDir()
	wav := filepath.Join(dir, "gate.wav")
	if r := call(t, "", "simulate", "ilap", "-o", wav, "--rate=1.2M", "--seconds=1.4", "--erlt=21", "--arcitimer=9"); r.code != 0 {
		t.Fatalf("%+v", r)
	}
	truth, err := os.ReadFile(filepath.Join(dir, "gate.truth.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	want, got := strings.Fields(string(truth)), strings.Fields(call(t, "", "decode", wav, "--json").out)
	if len(want) != 7 || len(got) != 7 {
		t.Fatalf("decoded %q, and the truth is %q", got, want)
	}
	for i := range want {
		w, _ := event.Unmarshal([]byte(want[i]))
		g, _ := event.Unmarshal([]byte(got[i]))
		if g.Head().ID != w.Head().ID || g.Head().Protocol != w.Head().Protocol || math.Abs(g.Head().T-w.Head().T) > 1e-3 {
			t.Errorf("decoded %s, and the truth is %s", got[i], want[i])
		}
	}
	if out := call(t, "", "decode", wav, "--json", "--protocol=ilap,erlt").out; strings.Count(out, "\n") != 6 || strings.Contains(out, "arcitimer") {
		t.Errorf("with aRCiTimer switched off: %s", out)
	}
}
