package main

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
)

// callAs runs one of OpenStint's programs, on loopback.
func callAs(t *testing.T, program string, input []byte, args ...string) result {
	var out, err strings.Builder
	args = append([]string{"--host", "127.0.0.1", "-p0", "-s", t.TempDir()}, args...)
	code := runAs(t.Context(), program, args, &console{bytes.NewReader(input), &out, &err})
	return result{out.String(), err.String(), code}
}

// oneCrossing returns cu8 samples in which car 1615544 crosses at 0.1 s and 10 m/s.
func oneCrossing(t *testing.T, rate float64) []byte {
	crossing := loopsim.Crossing{Car: loopsim.NewCar(event.OpenStint, 1615544), T: 0.1, SpeedMPS: 10}
	samples, err := io.ReadAll(loopsim.New(loopsim.Config{Schedule: loopsim.List(crossing), Seconds: 0.2, Rate: rate}))
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

// passingMillis returns the time of the one passing that r must hold.
func passingMillis(t *testing.T, r result) (millis int64) {
	t.Helper()
	_, line, _ := strings.Cut("\n"+r.out, "\nP ")
	var level, hits, micros float64
	_, err := fmt.Sscanf(line, "%d OPN 1615544 %f %f %f\n", &millis, &level, &hits, &micros)
	if err != nil || r.code != 0 || strings.Count("\n"+r.out, "\nP ") != 1 || math.Abs(micros-30_000) > 3000 {
		t.Fatalf("got %+v (%v)", r, err)
	}
	return millis
}

func TestOpenStintRTLSDRPlaysCapturesAsOneStream(t *testing.T) {
	samples, args := oneCrossing(t, 2.5e6), []string{"-g", "30", "-bm"}
	for i, half := range [][]byte{samples[:len(samples)/2], samples[len(samples)/2:]} {
		path := filepath.Join(t.TempDir(), fmt.Sprint("part,", i, ".iq"))
		if err := os.WriteFile(path, half, 0o600); err != nil {
			t.Fatal(err)
		}
		args = append(args, "-c", path)
	}
	r := callAs(t, "/usr/bin/openstint_rtlsdr", nil, args...)
	if millis := passingMillis(t, r); millis != 100 || !strings.HasPrefix(r.out, "F ") {
		t.Errorf("got %+v", r)
	}
}

func TestOpenStintHackRFGivesUnixTime(t *testing.T) {
	samples := oneCrossing(t, 10e6)
	for i := range samples {
		samples[i] ^= 0x80
	}
	before := time.Now()
	r := callAs(t, "OpenStint_HackRF.exe", samples, "-l", "20", "-v", "21", "-a", "-t", "-c", "-")
	if since := time.UnixMilli(passingMillis(t, r)).Sub(before); since < 0 || since > time.Minute || strings.Contains(r.out, "F ") {
		t.Errorf("got %+v", r)
	}
}

func TestOpenStintHackRFGivesAdviceThatCanBeFollowed(t *testing.T) {
	samples := oneCrossing(t, 2.5e6)
	r := callAs(t, "openstint_hackrf", samples, "-c", "-")
	if !strings.Contains(r.err, "give --format cu8") {
		t.Errorf("another format gives %+v", r)
	}
	r = callAs(t, "openstint_hackrf", samples, "-c", "-", "--format", "cu8")
	if !strings.Contains(r.err, "give --format, --rate") || !strings.Contains(r.err, "10 MS/s") {
		t.Errorf("another rate gives %+v", r)
	}
	if r = callAs(t, "openstint_hackrf", samples, "-c", "-", "--format", "cu8", "--rate", "2.5M"); passingMillis(t, r) != 100 || strings.Contains(r.err, "no passing") {
		t.Errorf("following the advice gives %+v", r)
	}
}

func TestOpenStintProgramsRefuseWhatTheyCannotDo(t *testing.T) {
	if r := callAs(t, "openstint_rtlsdr", nil, "-a"); r.code != exitWrongCall {
		t.Errorf("the other program's flag gives %+v", r)
	}
	if r := callAs(t, "openstint_hackrf", nil, "-c", "none.iq"); r.code != exitFailure || !strings.Contains(r.err, "none.iq") {
		t.Errorf("a missing capture gives %+v", r)
	}
}
