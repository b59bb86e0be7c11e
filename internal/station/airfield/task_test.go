package airfield_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/cup"
	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// sprint runs 1.1 km north from the field.
const sprint = `Start,,,4754.000N,01212.000E
End,,,4754.600N,01212.000E
-----Related Tasks-----
Sprint,,Start,End,???
ObsZone=0,R1=300m,Line=1
ObsZone=1,R1=300m,Line=1
`

// race has gliders from AB0001 on fly the sprint, each slower than the one before.
func race(gliders int, start time.Time) (fixes []flarm.Fix) {
	for second := range 50 {
		for i := range gliders {
			speedMPS := 45 - float64(i)
			place := field.Move(speedMPS*float64(second-5), 0)
			fixes = append(fixes, flarm.Fix{
				Header: flarm.Header{Version: 7, Address: 0xAB0001 + flarm.Address(i), AddressType: 2}, Time: start.Unix() + int64(second),
				Place: flarm.At(place.Lat, place.Lon), AltM: 1047, SpeedMPS: speedMPS, AircraftType: 1, Movement: flarm.Moving,
			})
		}
	}
	return fixes
}

func (r *rig) board() (names string) {
	for _, s := range r.task().Standings {
		names += fmt.Sprint(s.Position, " ", s.Name, ";")
	}
	return names
}

func TestAWishHidesWhatWasStoredBeforeIt(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.options.Lines = []geo.Line{{Name: "start", Left: field.Move(0, -100), Right: field.Move(0, 100)}}
	r.restart(race(5, noon)...)
	r.check(r.Airfield.SetTask(strings.NewReader(sprint), 0))
	shown := func() string {
		r.Recorder.Flush()
		passings, err := r.Recorder.Passings(t.Context(), 0, 1)
		r.check(err)
		return asJSON([]any{r.task(), r.flights(""), r.Airfield.Sky(), passings})
	}
	if got := r.board(); strings.Count(got, "AB") != 5 || len(r.flights("")) != 5 {
		t.Fatalf("before any wish there is %s", shown())
	}

	r.register([5]string{"AB0001", "", "", "N", "Y"}, [5]string{"AB0002", "", "", "Y", "N"})
	r.options.Ignore = []flarm.Address{0xAB0003}
	later := race(4, noon.Add(time.Minute))[100:]
	for i := range later {
		later[i].Stealth = i > 20
	}
	r.restart(later...)
	for _, when := range []string{"at once", "after a restart"} {
		got := shown()
		if strings.Contains(strings.ReplaceAll(got, "AB0005", ""), "AB000") || r.board() != "1 AB0005;" || !strings.Contains(got, `"seq":`) {
			t.Errorf("%s there is %s", when, got)
		}
		r.restart()
	}
	r.options.Show = []flarm.Address{0xAB0001, 0xAB0003, 0xAB0004}
	r.restart()
	if got := r.board(); got != "1 AB0001;2 AB0004;3 AB0005;" {
		t.Errorf("with --show the board is %s", got)
	}
}

func TestIgnoringHidesAMadeUpAddressAndItsRange(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.register([5]string{"AB0001", "", "", "Y", "N"})
	shown := func() (flights, fixes int) {
		sectors, err := r.Airfield.Coverage(t.Context(), "2026-06-21")
		r.check(err)
		return len(r.flights("2026-06-21")), sectors[0].Fixes
	}
	r.restart(race(1, noon)...)
	if flights, fixes := shown(); flights != 1 || fixes == 0 {
		t.Fatalf("at first there are %d flights and %d fixes", flights, fixes)
	}
	r.options.Ignore = []flarm.Address{0xAB0001}
	for _, nextDay := range [][]flarm.Fix{nil, race(2, noon.AddDate(0, 0, 1))} {
		r.restart(nextDay...)
		if flights, fixes := shown(); flights != 0 || fixes != 0 {
			t.Errorf("there are still %d flights and %d fixes", flights, fixes)
		}
	}
}

func TestARestartKeepsNamesAndHandicaps(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.register([5]string{"AB0001", "X-0001", "X1", "Y", "Y"}, [5]string{"AB0002", "X-0002", "X2", "Y", "Y"})
	r.options.GeoidM = 47
	r.restart(race(2, noon)...)
	settings := task.Settings{MaxStartHeightM: 900, Handicaps: []task.Handicap{{Glider: "X1", Index: 1.2}, {Glider: "X9", Index: 1}}}
	r.check(r.Airfield.ConfigureTask(strings.NewReader(sprint), settings))
	r.restart()
	live := r.task()
	if r.board() != "1 X2;2 X1;" || !strings.Contains(strings.Join(live.Warnings, " "), "heard today: X9.") {
		t.Fatalf("got %s", asJSON(live))
	}

	// The station's own IGC file scores as its sky did.
	track, err := r.Airfield.Track(t.Context(), r.flights("")[0])
	r.check(err)
	log, err := igcfile.Read(bytes.NewReader(track.Encode()))
	r.check(err)
	reading, err := cup.Read(strings.NewReader(sprint), settings)
	r.check(err)
	flight := reading.NewFlight(time.UTC)
	for _, fix := range log.Fixes {
		flight.Add(fix)
	}
	got := flight.Result(settings.HandicapOf(log.CompetitionID).Index)
	got.Position = 2
	if asJSON(got) != asJSON(live.Standings[1].Result) || log.Registration != "X-0001" || !strings.Contains(got.Remarks[0], "too high: 1000 m") {
		t.Errorf("the file of %s gives %s, and the sky %s", log.Registration, asJSON(got), asJSON(live.Standings[1]))
	}
}
