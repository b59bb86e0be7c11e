package igc

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

const midnight = 1675641600 // 6 February 2023

func at(id string, unix int64) event.Position {
	return event.Position{Header: event.Header{ID: id}, FixTime: unix, Lat: -33.5, Lon: 151.25, AltM: -12}
}

func flights(t *testing.T, positions ...event.Position) (all []*Flight) {
	for f, err := range Flights(func(yield func(event.Position, error) bool) {
		for _, p := range positions {
			if !yield(p, nil) {
				return
			}
		}
	}) {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, f)
	}
	return all
}

func TestWorkedExample(t *testing.T) {
	file := string(flights(t, *feedtest.TowPlane())[0].Track.Encode())
	if !strings.HasPrefix(file, "AXXX401B45\r\nHFDTEDATE:050223,01\r\n") || !strings.HasSuffix(file, "\r\nB1340385048229N00054926WA0000001212\r\n") {
		t.Errorf("got:\n%s", file)
	}
}

func TestFlightsEndAtNightAndNotAtMidnight(t *testing.T) {
	positions := []event.Position{at("AAAAAA", midnight-1), at("BBBBBB", midnight), at("AAAAAA", midnight+1), at("AAAAAA", midnight+1)}
	for hour := int64(1); hour <= 25; hour++ {
		positions = append(positions, at("BBBBBB", midnight+hour*3600))
	}
	var got []string
	for _, f := range flights(t, append(positions, at("AAAAAA", midnight+25*3600))...) {
		got = append(got, fmt.Sprint(f.Track.FileName()+".igc", " ", f.Fixes))
	}
	feedtest.Equal(t, strings.Join(got, ", "),
		"2023-02-05-235959-AAAAAA.igc 2, 2023-02-06-000000-BBBBBB.igc 24, 2023-02-07-000000-BBBBBB.igc 2, 2023-02-07-010000-AAAAAA.igc 1")
}

func TestReadErrorIsPassedOn(t *testing.T) {
	broken := errors.New("the disk is gone")
	var got error
	for _, err := range Flights(func(yield func(event.Position, error) bool) { yield(event.Position{}, broken) }) {
		got = err
	}
	if !errors.Is(got, broken) {
		t.Errorf("got %v", got)
	}
}

func TestGPSBabelReadsAFlightAcrossMidnight(t *testing.T) {
	babel := exec.Command(testenv.Program(t, "gpsbabel"), "-t", "-i", "igc", "-f", "-", "-o", "gpx", "-F", "-")
	babel.Stdin = bytes.NewReader(flights(t, at("DD89C9", midnight-1), at("DD89C9", midnight+1))[0].Track.Encode())
	output, err := babel.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	for _, want := range []string{`lat="-33.500000000" lon="151.250000000"`, "<ele>-12.000<", "2023-02-05T23:59:59Z", "2023-02-06T00:00:01Z"} {
		if !strings.Contains(string(output), want) {
			t.Errorf("no %s in:\n%s", want, output)
		}
	}
}
