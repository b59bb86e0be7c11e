package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/air/packet"
	"github.com/lapwing-timing/lapwing/internal/feed/igc"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// realFlight is a recorder's log, with the times that XCSoar finds in it. Its launch and release are model-labelled.
type realFlight struct {
	File     string
	Airfield [3]float64
	TolS     float64 `json:"tol_s"`
	Flights  []flightlog.Flight
}

func realFlights(t *testing.T) (flights []realFlight) {
	folder := testenv.Vector(t, "flights")
	list, err := os.ReadFile(filepath.Join(folder, "expected.jsonl"))
	check(t, err)
	for line := range strings.Lines(string(list)) {
		var f realFlight
		check(t, json.Unmarshal([]byte(line), &f))
		f.File = filepath.Join(folder, f.File)
		flights = append(flights, f)
	}
	return flights
}

func (f realFlight) check(t *testing.T, flights []flightlog.Flight) {
	t.Helper()
	shown, _ := json.Marshal(flights)
	name, want := filepath.Base(f.File), f.Flights[0]
	if len(flights) != 1 {
		t.Errorf("%s: got %s, want one flight", name, shown)
		return
	}
	got := flights[0]
	isNear := func(got, want *time.Time) bool { return got != nil && got.Sub(*want).Abs().Seconds() <= f.TolS }
	if !isNear(got.Takeoff, want.Takeoff) || !isNear(got.Landing, want.Landing) {
		t.Errorf("%s: got %s, want %v to %v", name, shown, want.Takeoff, want.Landing)
		return
	}
	// No tug's track is among them, so only a winch can be told.
	byWinch := want.Launch != nil && *want.Launch == flightlog.Winch
	if byWinch != (got.Launch != nil) || byWinch && *got.Launch != flightlog.Winch {
		t.Errorf("%s: the launch is wrong in %s", name, shown)
	}
	t.Logf("%s: the take-off is off by %v, and the landing by %v", name, got.Takeoff.Sub(*want.Takeoff), got.Landing.Sub(*want.Landing))
	if want.ReleaseM == nil {
		return
	}
	if got.ReleaseM == nil || math.Abs(*got.ReleaseM-*want.ReleaseM) > 60 {
		t.Errorf("%s: got %s, want a release at %v m", name, shown, *want.ReleaseM)
		return
	}
	t.Logf("%s: the release is off by %v m", name, *got.ReleaseM-*want.ReleaseM)
}

func TestRealFlightsGiveTheirTimes(t *testing.T) {
	for _, f := range realFlights(t) {
		r := call(t, "", "flights", f.File, "--json")
		var flights []flightlog.Flight
		for line := range strings.Lines(r.out) {
			flights = append(flights, flightlog.Flight{})
			check(t, json.Unmarshal([]byte(line), &flights[len(flights)-1]))
		}
		f.check(t, flights)
	}
}

func TestFlightsFindsATowInTwoLogs(t *testing.T) {
	t.Chdir(t.TempDir())
	site := geo.Point{Lat: 47.9, Lon: 12.2}
	day, start := airsim.NewAirfield(site, 2, 1), time.Date(2026, 6, 21, 12, 0, 0, 0, time.UTC)
	positions := func(yield func(event.Position, error) bool) {
		for second := range day.Seconds {
			for _, fix := range day.Fixes(second) {
				fix.Time = start.Unix() + int64(second)
				p := packet.DescribeFLARM(fix)
				p.ID = fix.Address.String()
				if !yield(*p, nil) {
					return
				}
			}
		}
	}
	for f, err := range igc.Flights(positions) {
		check(t, err)
		check(t, os.WriteFile("["+f.ID+"].IGC", f.Track.Encode(), 0o600))
	}
	r := call(t, "", "flights", "[*.igc", "*.none")
	table := strings.Join(strings.Fields(r.out), " ")
	if !strings.Contains(table, "aerotow 300 m DD2001 [DD1002].IGC") || !strings.Contains(table, "winch") || strings.Count(r.out, "\n") != 5 {
		t.Errorf("the log is\n%s", r.out)
	}
	if r.code != exitFailure || !strings.Contains(r.err, "*.none") {
		t.Errorf("it ends with %+v", r)
	}
	if r := call(t, "", "flights", "*.igc", "--csv"); !strings.Contains(r.out, ",UTC+00:00,") || !strings.Contains(r.out, ",aerotow,DD2001,300,landed,") {
		t.Errorf("as CSV it is %+v", r)
	}
}
