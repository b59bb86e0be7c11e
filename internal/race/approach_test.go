package race

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

func TestApproachesAreFlaggedWhereALapIsMissing(t *testing.T) {
	row := Row{Car: "7", Spares: []string{"amb:9"}, StartRef: 1, StartS: 1, Ignored: []Ignored{{AtS: 33, Why: Struck}}}
	lastS := row.StartS
	for _, atS := range []float64{11, 21, 31, 41, 61, 71} {
		row.Laps, lastS = append(row.Laps, Lap{AtS: atS, TimeS: atS - lastS}), atS
	}
	heard := func(protocol event.Protocol, id string, atS, levelDB float64) Approach {
		return Approach{Protocol: protocol, ID: id, AtS: atS, RSSIdB: levelDB}
	}
	approaches := []Approach{
		heard(event.OpenStint, "7", 16, -20), // the next lane, in a whole lap
		heard(event.OpenStint, "7", 21, -20), // counted by a marshal
		heard(event.OpenStint, "7", 33, -20), // counted, and struck again
		heard(event.OpenStint, "7", 46, -20),
		heard(event.OpenStint, "7", 49, -30), // would fit, but for the stronger one
		heard(event.RC3, "9", 51, -25),
		heard(event.OpenStint, "7", 81, -25),
		heard(event.OpenStint, "7", 91, -25), // too recent to tell
		heard(event.OpenStint, "9", 30, -25), // a car that has no crossing at all
	}
	describe := func(s Standings) string {
		var words []string
		for _, a := range s.Place(approaches, s.Start.Add(95*time.Second)) {
			words = append(words, fmt.Sprint(a.Car, "@", a.AtS, map[bool]string{true: "?"}[a.PerhapsALap]))
		}
		return strings.Join(words, " ")
	}
	s := Standings{Rows: []Row{row}}
	if got, want := describe(s), "7@16 openstint:9@30? 7@46 7@49 7@51? 7@81? 7@91"; got != want {
		t.Errorf("an open race has %q, want %q", got, want)
	}
	s.Rules.Entries, s.Rows[0].Finished = []Entry{{Name: "Red buggy"}}, true
	if got, want := describe(s), "7@16 7@46 7@49 7@51?"; got != want {
		t.Errorf("with entries and after the car's finish it has %q, want %q", got, want)
	}
}
