package airfield_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/flightlog"
	"github.com/lapwing-timing/lapwing/internal/gliding/igcfile"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// sent returns what is heard of a simulated day between two of its seconds. A fifth of the
// fixes are lost. To save time, an aircraft at rest sends only every 5 s.
func sent(day *airsim.Airfield, start time.Time, fromS, toS int) (fixes []flarm.Fix) {
	random := rand.New(rand.NewPCG(1, uint64(fromS)))
	for second := fromS; second < toS; second++ {
		for _, fix := range day.Fixes(second) {
			fix.Time = start.Unix() + int64(second)
			if random.Float64() > 0.2 && (fix.SpeedMPS > 0 || second%5 == 0) {
				fixes = append(fixes, fix)
			}
		}
	}
	return fixes
}

func isNear(t *time.Time, want time.Time, withinS float64) bool {
	return t != nil && t.Sub(want).Abs().Seconds() <= withinS
}

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func TestASimulatedDayGivesTheTrueLogAcrossARestart(t *testing.T) {
	t.Parallel()
	r, day := newRig(t), airsim.NewAirfield(field, 50, 1)
	const restartS, downS = 2190, 10 // during a tow
	r.restart(sent(day, noon, 0, restartS)...)
	r.restart(sent(day, noon, restartS+downS, day.Seconds)...)
	flights := r.flights("")
	if len(flights) != len(day.Flights) {
		t.Errorf("%d flights, want %d", len(flights), len(day.Flights))
	}
	at := func(second int) time.Time { return noon.Add(time.Duration(second) * time.Second) }
	for _, want := range day.Flights {
		i := slices.IndexFunc(flights, func(f flightlog.Flight) bool {
			return f.Aircraft == want.Address.String() && isNear(f.Takeoff, at(want.TakeoffS), 15)
		})
		if i < 0 {
			t.Errorf("%+v is missing", want)
			continue
		}
		got := flights[i]
		if !isNear(got.Landing, at(want.LandingS), 15) || string(*cmp.Or(got.Launch, new(flightlog.Method))) != want.Launch ||
			math.Abs(*cmp.Or(got.ReleaseM, new(0.0))-want.ReleaseM) > 20 || cmp.Or(got.Tug, "000000") != want.Tug.String() {
			t.Errorf("got %s, want %+v", asJSON(got), want)
		}
	}
}

// asPackets sends a recorder's log as a glider would: a fix each second where the log is dense. A fifth of them are lost.
func asPackets(log igcfile.Log) (fixes []flarm.Fix) {
	random := rand.New(rand.NewPCG(1, 2))
	for i, to := range log.Fixes[1:] {
		from := log.Fixes[i]
		north, east := from.Offset(to.Point)
		seconds := to.Time.Sub(from.Time).Seconds()
		for s := 0.0; s < seconds && (s == 0 || seconds <= 4); s++ {
			place := from.Move(north*s/seconds, east*s/seconds)
			fixes = append(fixes, flarm.Fix{
				Header: flarm.Header{Version: 7, Address: 1, AddressType: 2}, Time: from.Time.Unix() + int64(s),
				Place: flarm.At(place.Lat, place.Lon), AltM: int(from.HeightM + (to.HeightM-from.HeightM)*s/seconds),
				SpeedMPS: math.Hypot(north, east) / seconds, CourseDeg: math.Mod(math.Atan2(east, north)*180/math.Pi+360, 360),
				AircraftType: 1, Movement: flarm.Moving,
			})
		}
	}
	return slices.DeleteFunc(fixes, func(flarm.Fix) bool { return random.Float64() < 0.2 })
}

func TestRealFlightsGiveTheirTimesAsPackets(t *testing.T) {
	t.Parallel()
	folder := testenv.Vector(t, "flights")
	list, err := os.ReadFile(filepath.Join(folder, "expected.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(list)) {
		r := newRig(t)
		var vector struct {
			File    string
			TolS    float64 `json:"tol_s"`
			Flights []flightlog.Flight
		}
		r.check(json.Unmarshal([]byte(line), &vector))
		file, err := os.ReadFile(filepath.Join(folder, vector.File))
		r.check(err)
		log, err := igcfile.Read(bytes.NewReader(file))
		r.check(err)
		r.options.Position = &log.Fixes[0].Point
		r.restart(asPackets(log)...)
		flights, want := r.flights(""), vector.Flights[0]
		r.stop()
		if len(flights) != 1 || !isNear(flights[0].Takeoff, *want.Takeoff, vector.TolS) || !isNear(flights[0].Landing, *want.Landing, vector.TolS) {
			t.Errorf("%s: got %s, want %s", vector.File, asJSON(flights), line)
			continue
		}
		got, winch := flights[0], new(flightlog.Winch)
		if reflect.DeepEqual(got.Launch, winch) != reflect.DeepEqual(want.Launch, winch) ||
			want.ReleaseM != nil && math.Abs(*cmp.Or(got.ReleaseM, new(0.0))-*want.ReleaseM) > 60 {
			t.Errorf("%s: got %s, want %s", vector.File, asJSON(got), line)
		}
	}
}

func TestWhatIsTypedOutlastsARestart(t *testing.T) {
	t.Parallel()
	r, day := newRig(t), airsim.NewAirfield(field, 1, 1)
	r.restart(sent(day, noon, 0, 100)...)
	up := r.flights("")[0]
	correct := func(revision int64, c flightlog.Correction) error {
		_, err := r.Airfield.CorrectFlight(t.Context(), up.ID, &revision, c)
		return err
	}
	r.check(correct(0, flightlog.Correction{Crew: flightlog.Crew{Pilot: " Pilot\nA "}}))
	if err := correct(0, flightlog.Correction{}); !errors.Is(err, station.ErrConflict) {
		t.Errorf("a second device's change gives %v", err)
	}
	if err := correct(1, flightlog.Correction{Landing: &noon}); !errors.Is(err, station.ErrInvalid) {
		t.Errorf("a landing before the take-off gives %v", err)
	}
	_, err := r.Airfield.AddFlight(t.Context(), flightlog.Correction{Registration: "X-1", Takeoff: new(noon.Add(time.Hour))})
	r.check(err)

	r.restart(sent(day, noon, 100, day.Seconds)...)
	r.restart()
	got := r.flights("")
	if len(got) != 2 || got[0].ID != up.ID || got[0].Pilot != "Pilot A" || got[0].Landing == nil || got[1].Registration != "X-1" || !got[1].Airborne {
		t.Errorf("got %s", asJSON(got))
	}
}

func TestMidnightLosesNoFlight(t *testing.T) {
	t.Parallel()
	r, day := newRig(t), airsim.NewAirfield(field, 1, 1)
	midnight := gliding.DayAt(noon, field.Lon).End
	r.restart(sent(day, midnight.Add(-100*time.Second), 0, day.Seconds)...)
	both := func() []flightlog.Flight { return slices.Concat(r.flights("2026-06-21"), r.flights("2026-06-22")) }
	got := both()
	if len(got) != 2 || got[0].Takeoff == nil || !got[0].Airborne || got[1].Takeoff != nil || got[1].Landing == nil || len(r.flights("")) != 1 {
		t.Fatalf("got %s", asJSON(got))
	}
	r.restart()
	if asJSON(both()) != asJSON(got) {
		t.Errorf("after a restart there is %s, not %s", asJSON(both()), asJSON(got))
	}
}

func TestOldPositionsGoAndTheirFlightsStay(t *testing.T) {
	t.Parallel()
	r, day := newRig(t), airsim.NewAirfield(field, 1, 1)
	for _, days := range []int{0, 2, 3} {
		r.restart(sent(day, noon.AddDate(0, 0, days), 0, day.Seconds)...)
	}
	before := r.flights("2026-06-21")
	r.settings.KeepPositions = 1
	r.restart()
	r.await("the positions to go", func() bool {
		oldest, _, err := r.Recorder.PositionsSpan(t.Context())
		return err == nil && oldest.FixTime >= noon.AddDate(0, 0, 2).Unix()
	})
	after := r.flights("2026-06-21")
	if len(before) != 1 || asJSON(after) != asJSON(before) {
		t.Fatalf("the day's log was %s, and is %s", asJSON(before), asJSON(after))
	}
	if _, err := r.Airfield.Track(t.Context(), after[0]); !errors.Is(err, station.ErrNotFound) {
		t.Errorf("a deleted track gives %v", err)
	}
	_, err := r.Airfield.Track(t.Context(), r.flights("2026-06-23")[0])
	r.check(err)
}
