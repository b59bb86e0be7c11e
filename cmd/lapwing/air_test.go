package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// flarmVector is a packet from another sender, and what it says.
type flarmVector struct {
	Hex, CRC, Note string
	Time           int64
	RefLat         float64 `json:"ref_lat"`
	RefLon         float64 `json:"ref_lon"`
	Expect         map[string]any
	Tol            map[string]float64
}

func TestFLARMVectors(t *testing.T) {
	for _, name := range []string{"flarm-recorded.jsonl", "flarm-encoded.jsonl"} {
		lines, err := os.ReadFile(testenv.Vector(t, name))
		if err != nil || len(lines) == 0 {
			t.Fatal(name, err)
		}
		for line := range strings.Lines(string(lines)) {
			var v flarmVector
			if err := json.Unmarshal([]byte(line), &v); err != nil {
				t.Fatal(err)
			}
			v.check(t)
		}
	}
}

func (v flarmVector) check(t *testing.T) {
	t.Helper()
	var out strings.Builder
	cmd := inspectFLARMCmd{hexArg: hexArg{[]string{v.Hex, v.CRC}, fieldsFlag{JSON: true}}, Position: &geo.Point{Lat: v.RefLat, Lon: v.RefLon}}
	cmd.Time.Time = time.Unix(v.Time, 0)
	var got map[string]any
	if err := errors.Join(cmd.Run(&console{out: &out, err: io.Discard}), json.Unmarshal([]byte(out.String()), &got)); err != nil {
		t.Errorf("%s (%s): %v", v.Hex, v.Note, err)
		return
	}
	for name, want := range v.Expect {
		tolerance := v.Tol[name] + 1e-9
		if name == "course_deg" {
			tolerance += 0.005 // it is given to two decimals
		}
		number, isNumber := want.(float64)
		if read, ok := got[name].(float64); got[name] != want && !(isNumber && ok && math.Abs(read-number) <= tolerance) {
			t.Errorf("%s (%s): %s is %v; want %v", v.Hex, v.Note, name, got[name], want)
		}
	}
}

func TestInspectFLARM(t *testing.T) {
	const packet = "0100dd220000003383ea611397ae3158170256b7ab2a5ae4e163"
	for _, c := range []struct {
		args     string
		code     int
		out, err string
	}{
		{packet + " --time 1782043200 --position 47.9,12.2", 0, "(glider)", ""},
		{packet + " --position -31,153 --json", 0, `"id":"DD0001","addr_type":2,"stealth":false`, "without --time"},
		{packet + " --time 1782043208 --position 47.9,12.2", exitFailure, "", "check --time"},
		{packet + " --position 47.9", exitWrongCall, "", "LAT,LON"},
		{packet[:50] + "00", exitFailure, "", "wrong CRC"},
		{packet[:40], exitFailure, "", "wrong length"},
		{packet + "zz", exitFailure, "", "bad hex"},
	} {
		r := call(t, "", strings.Fields("inspect flarm "+c.args)...)
		if r.code != c.code || !strings.Contains(r.out, c.out) || !strings.Contains(r.err, c.err) {
			t.Errorf("%s gives %+v", c.args, r)
		}
	}
}

// flarmEvents returns the events of JSON Lines, by aircraft and fix or line.
func flarmEvents(t *testing.T, lines string) map[string]event.Event {
	t.Helper()
	events := map[string]event.Event{}
	for line := range strings.Lines(lines) {
		switch e, err := event.Unmarshal([]byte(line)); e := e.(type) {
		case *event.Position:
			events[fmt.Sprint(e.ID, e.FixTime)] = e
		case *event.Passing:
			events[e.ID+e.Line] = e
		default:
			t.Fatal(line, err)
		}
	}
	return events
}

func TestASimulatedSkyDecodesToItsTruth(t *testing.T) {
	for _, flags := range []string{
		"flarm --freq 868.2M", "flarm --freq 868.4M --v6 --position -33.5,-70.6", "adsl --rate 400k", "ogn --rate 400k --position -33.5,-70.6",
	} {
		t.Chdir(t.TempDir())
		made := call(t, "", strings.Fields("simulate "+strings.Replace(flags, " ", " -o sky.cu8 --gliders 2 --seconds 8.3 --rate 250k ", 1))...)
		_, advice, _ := strings.Cut(made.err, "lapwing ")
		decoded := call(t, "", strings.Fields(advice+" --json")...)
		lines, err := os.ReadFile("sky.truth.jsonl")
		if err != nil || decoded.code != 0 || !strings.Contains(decoded.err, " ppm") {
			t.Fatal(err, made, decoded.err)
		}
		got, truth := flarmEvents(t, decoded.out), flarmEvents(t, string(lines))
		if len(got) != len(truth) || truth["DD0002start"] == nil {
			t.Fatalf("%s: %d events; want %d, with passings", flags, len(got), len(truth))
		}
		for key, want := range truth {
			if !sameFLARMEvent(got[key], want) {
				t.Errorf("%s: got %+v; want %+v", flags, got[key], want)
			}
		}
	}
}

func sameFLARMEvent(got, want event.Event) bool {
	if got == nil {
		return false
	}
	late := math.Abs(got.Head().T - want.Head().T)
	if p, ok := got.(*event.Position); ok {
		w := want.(*event.Position)
		return late < 1e-5 && math.Hypot(p.Lat-w.Lat, p.Lon-w.Lon) < 1.5e-5 && p.AltM == w.AltM
	}
	return late < 0.04
}
