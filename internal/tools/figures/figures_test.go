package main

import (
	"bytes"
	"encoding/xml"
	"io"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

func TestScoreCountsEachFrameOnce(t *testing.T) {
	frame := func(protocol event.Protocol, id string, at, snrDB float64) event.Frame {
		return event.Frame{Header: event.Header{Protocol: protocol, ID: id, T: at}, SNRdB: snrDB}
	}
	sent := []event.Frame{frame(event.RC3, "1", 1, strongDB), frame(event.RC3, "1", 1.001, 3), frame(event.RC3, "2", 2, 3), frame(event.RC3, "3", 3, 3)}
	heard := []event.Frame{
		frame(event.RC3, "1", 1, 0),       // only prepared the receiver
		frame(event.RC3, "1", 1.00101, 0), // right
		frame(event.RC3, "1", 1.00102, 0), // twice
		frame(event.RC3, "2", 2.001, 0),   // late
		frame(event.RC4, "3", 3, 0),       // another protocol
		frame(event.RC3, "4", 3, 0),       // another number
	}
	if got, want := score(sent, heard, 3), (tally{sent: 3, decoded: 1, wrong: 4}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestThresholdLiesBetweenLevels(t *testing.T) {
	c, levels := curve{tallies: []tally{{sent: 10, decoded: 2}, {sent: 10, decoded: 4}, {sent: 10, decoded: 8}}}, []float64{0, 1, 5}
	if got := c.threshold(levels, 50); got != 2 {
		t.Errorf("50 %% at %v dB", got)
	}
	if under, over := c.threshold(levels, 10), c.threshold(levels, 90); !math.IsNaN(under) || !math.IsNaN(over) {
		t.Errorf("beyond the curve's ends: %v and %v dB", under, over)
	}
}

func checkSVG(t *testing.T, picture []byte) {
	t.Helper()
	var root struct{ XMLName xml.Name }
	if err := xml.Unmarshal(picture, &root); err != nil || root.XMLName.Local != "svg" || bytes.Contains(picture, []byte("NaN")) {
		t.Errorf("the picture is no sound SVG (%v):\n%.500s", err, picture)
	}
}

func TestCurvesRiseFromNothingToAll(t *testing.T) {
	const frames = 10
	bands, err := measureBands(frames)
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range bands {
		for _, c := range b.curves {
			if first, last := c.tallies[0], c.tallies[len(c.tallies)-1]; !(first.percent() <= 20 && last.percent() >= 90) {
				t.Errorf("%s goes from %+v to %+v", c.name, first, last)
			}
		}
	}
	checkSVG(t, drawSensitivity(bands, frames))
}

func TestPassingsAreTimedAtTheCentre(t *testing.T) {
	passings, err := drivePassings()
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range passings {
		limitS := 1e-3
		if p.name == "Flat and high" {
			limitS = 1.5e-3 // its tilt makes it lopsided like a real car's curve, on which the model is trusted less
		}
		if late := p.chosen.T - crossingS; math.Abs(late) > limitS {
			t.Errorf("%s is timed %v s late", p.name, late)
		}
	}
	checkSVG(t, drawPassings(passings))
}

func TestMissingFolderIsNamed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "images")
	if err := run(dir, 1, io.Discard); err == nil || !strings.Contains(err.Error(), dir) {
		t.Errorf("got %v", err)
	}
}
