package flightlog

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
)

var (
	field = geo.Point{Lat: 47.9, Lon: 12.2}
	noon  = time.Date(2026, 6, 21, 12, 0, 0, 0, time.UTC)
)

const elevationM = 450

// leg is some seconds at a steady speed, climb and rate of turn.
type leg struct {
	seconds                     int
	speedMPS, climbMPS, turnDPS float64
	unheard                     bool
}

func steady(seconds int, speedMPS, climbMPS float64) []leg {
	return []leg{{seconds: seconds, speedMPS: speedMPS, climbMPS: climbMPS}}
}

func stand(seconds int) []leg { return steady(seconds, 0, 0) }

// circling comes back to where it began every 30 s.
func circling(seconds int, climbMPS float64) []leg {
	return []leg{{seconds: seconds, speedMPS: 25, climbMPS: climbMPS, turnDPS: 12}}
}

func unheard(legs ...[]leg) []leg {
	all := slices.Concat(legs...)
	for i := range all {
		all[i].unheard = true
	}
	return all
}

var (
	roll = steady(10, 25, 0)
	// winch begins its roll at 60 s, and is 450 m up at 100 s.
	winch = slices.Concat(stand(60), roll, steady(30, 20, 15))
	// descent loses those 450 m in 150 s.
	descent = circling(150, -3)
)

// fly gives a log an aircraft's fixes, from noon on. It begins at a place, which is metres north + i·east of the field.
func fly(l *Log, id string, place complex128, heightM float64, legs ...[]leg) (end time.Time) {
	return flyAs(l, Aircraft{ID: id}, place, heightM, legs...)
}

func flyAs(l *Log, sender Aircraft, place complex128, heightM float64, legs ...[]leg) (end time.Time) {
	end, courseDeg := noon, 90.0
	for _, leg := range slices.Concat(legs...) {
		for range leg.seconds {
			if !leg.unheard {
				l.Add(sender, gliding.Fix{Time: end, Point: field.Move(real(place), imag(place)), HeightM: elevationM + heightM})
			}
			end, heightM, courseDeg = end.Add(time.Second), heightM+leg.climbMPS, courseDeg+leg.turnDPS
			place += cmplx.Rect(leg.speedMPS, courseDeg*math.Pi/180)
		}
	}
	return end
}

// brief gives each flight's times in seconds after noon, to the nearest 10. A ~ marks an estimate.
func brief(flights []Flight) string {
	var lines []string
	for _, f := range flights {
		marked := func(field Field, value float64) string {
			if slices.Contains(f.Estimated, field) {
				return fmt.Sprint("~", value)
			}
			return fmt.Sprint(value)
		}
		at := func(field Field, t *time.Time) string {
			if t == nil {
				return "?"
			}
			return marked(field, t.Sub(noon).Round(10*time.Second).Seconds())
		}
		words := []string{at(FieldTakeoff, f.Takeoff), at(FieldLanding, f.Landing)}
		if f.Airborne {
			words[1] = "airborne"
		}
		if f.Launch != nil {
			words = append(words, string(*f.Launch))
		}
		if f.ReleaseM != nil {
			words = append(words, marked(FieldRelease, *f.ReleaseM))
		}
		if f.TookOffAway {
			words = append(words, "from elsewhere")
		}
		if f.LandedAway {
			words = append(words, "away")
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return strings.Join(lines, "; ")
}

func TestWhatIsAFlight(t *testing.T) {
	home := slices.Concat(roll, stand(60))
	for name, c := range map[string]struct {
		place   complex128
		heightM float64
		legs    [][]leg
		want    string
	}{
		"a circuit":                     {legs: [][]leg{winch, descent, home}, want: "60 260 winch 450"},
		"still up":                      {legs: [][]leg{winch, circling(60, 0)}, want: "60 airborne winch 450"},
		"a cable break":                 {legs: [][]leg{stand(60), roll, steady(4, 20, 10), steady(20, 25, -2), home}, want: "60 100 winch 40"},
		"a tow whose tug is unheard":    {legs: [][]leg{stand(60), roll, steady(150, 30, 3), circling(60, 2)}, want: "60 airborne ~450"},
		"fast taxiing":                  {legs: [][]leg{stand(60), steady(60, 20, 0), stand(60)}},
		"a trailer over a hill":         {legs: [][]leg{stand(60), steady(400, 22, 1.1), steady(400, 25, -1.1), stand(600)}},
		"a trailer that comes home":     {place: -9000i, heightM: 400, legs: [][]leg{steady(400, 22, -1), stand(600)}},
		"a jump of the GPS":             {legs: [][]leg{steady(60, 6, 0), steady(1, 200, 400), steady(1, -200, -400), stand(60)}},
		"an aircraft that passes by":    {place: -9000i, heightM: 900, legs: [][]leg{steady(400, 45, 0), unheard(stand(600))}},
		"a low pass":                    {legs: [][]leg{winch, descent, steady(20, 50, 0), steady(10, 30, 12), circling(60, -2), home}, want: "60 350 winch 450"},
		"a touch-and-go":                {legs: [][]leg{winch, descent, steady(15, 15, 0), circling(60, 3), circling(60, -3), home}, want: "60 400 winch 450"},
		"taxiing back after landing":    {legs: [][]leg{winch, descent, roll, steady(6, 3, 0), steady(50, -17, 0), stand(60)}, want: "60 260 winch 450"},
		"hanging in wave":               {legs: [][]leg{winch, stand(900), steady(1500, 1.7, 0), circling(30, 0)}, want: "60 airborne winch 450"},
		"slow on a low ridge":           {legs: [][]leg{winch, circling(90, -3), steady(900, 1.7, 0), circling(60, -3), home}, want: "60 1160 winch 450"},
		"a frozen GPS":                  {legs: [][]leg{winch, circling(90, -3), stand(120), circling(60, -3), home}, want: "60 380 winch 450"},
		"an outlanding":                 {legs: [][]leg{winch, steady(400, 30, -1), roll, stand(30)}, want: "60 510 winch 450 away"},
		"and home by road":              {legs: [][]leg{winch, steady(400, 30, -1), roll, stand(30), unheard(stand(3000)), steady(600, -21, -0.08), stand(60)}, want: "60 510 winch 450 away"},
		"lost, and home by road":        {legs: [][]leg{winch, steady(200, 30, -0.5), unheard(steady(350, 0, -1), stand(3000)), steady(300, -22, 0), stand(60)}, want: "60 ? winch 450"},
		"lost far away":                 {legs: [][]leg{winch, steady(400, 30, -1), unheard(stand(3000))}, want: "60 airborne winch 450"},
		"lost on the approach":          {legs: [][]leg{winch, circling(120, -3), unheard(circling(30, -3), home)}, want: "60 ~270 winch 450"},
		"heard again on the ground":     {legs: [][]leg{winch, circling(120, -3), unheard(circling(30, -3), roll, stand(900)), stand(60)}, want: "60 ~270 winch 450"},
		"lost for a while in circuit":   {legs: [][]leg{winch, circling(105, -3), unheard(circling(70, -1.5)), circling(10, -3), home}, want: "60 300 winch 450"},
		"launched unheard":              {legs: [][]leg{stand(60), unheard(steady(600, 30, 1)), circling(90, 1)}, want: "? airborne"},
		"switched on aloft":             {heightM: 450, legs: [][]leg{descent, home}, want: "? 160"},
		"a take-off that is given up":   {legs: [][]leg{stand(60), steady(20, 40, 0), stand(60)}, want: "60 80"},
		"first heard in a low thermal":  {heightM: 100, legs: [][]leg{circling(90, 2)}, want: "~-60 airborne"},
		"lost below a hill's field":     {legs: [][]leg{winch, circling(210, -3), unheard(circling(600, 0))}, want: "60 airborne winch 450"},
		"and back up the ridge":         {legs: [][]leg{winch, circling(210, -3), unheard(circling(90, 0)), circling(120, 3)}, want: "60 airborne winch 450"},
		"first heard in the valley":     {heightM: -300, legs: [][]leg{circling(60, 2)}, want: "? airborne"},
		"lost briefly in a low thermal": {legs: [][]leg{winch, circling(105, -3), unheard(circling(65, 0)), circling(120, 1)}, want: "60 airborne winch 450"},
		"a neighbour's launch":          {place: 9000i, legs: [][]leg{winch, circling(60, 0)}, want: "60 airborne winch 450 from elsewhere"},
		"a slow climb after a hidden landing": {
			legs: [][]leg{winch, circling(120, -3), unheard(circling(30, -3), stand(60), circling(60, 4)), circling(120, 0.6)},
			want: "60 ~270 winch 450; ~270 airborne",
		},
		"a runway that is hidden": {
			legs: [][]leg{unheard(stand(60), roll, steady(4, 20, 15)), steady(26, 20, 15), circling(120, -3),
				unheard(circling(30, -3), steady(10, -25, 0), stand(200), roll, steady(4, 20, 15)), steady(26, 20, 15), circling(30, 0)},
			want: "~60 ~270 winch 450; ~460 airborne winch 450",
		},
	} {
		l := New(&field, new(float64(elevationM)))
		end := fly(l, "A", c.place, c.heightM, c.legs...)
		if got := brief(l.Flights(end)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAParagliderOnAHillDoesNotMoveTheField(t *testing.T) {
	l := New(&field, new(float64(elevationM)))
	flyAs(l, Aircraft{"hill", FootLaunched}, 2000, 250, stand(30), steady(90, 9, -3))
	end := fly(l, "A", 0, 0, unheard(stand(60), roll, steady(4, 20, 15)), steady(26, 20, 15), circling(30, 0))
	if got := brief(l.Flights(end)[1:]); got != "~60 airborne winch 450" {
		t.Errorf("got %q", got)
	}
}

func TestTwoGlidersBehindOneTug(t *testing.T) {
	l := New(&field, nil)
	tow := slices.Concat(stand(60), roll, steady(100, 25, 3))
	flyAs(l, Aircraft{"tug", Powered}, 70i, 0, tow, steady(30, 40, -5))
	fly(l, "short rope", 40i, 0, tow, circling(60, 0))
	end := fly(l, "long rope", 0, 0, tow, circling(60, 0))
	for _, f := range l.Flights(end) {
		if f.Aircraft != "tug" && (f.Tug != "tug" || *f.Launch != Aerotow) {
			t.Errorf("%s: %s behind %q", f.Aircraft, *f.Launch, f.Tug)
		}
	}
}

func TestTwoSendersInOneGliderAreNoTow(t *testing.T) {
	l := New(&field, nil)
	fly(l, "A", 0, 0, winch, descent)
	end := fly(l, "B", 3i, 0, winch, descent)
	if got := brief(l.Flights(end)); got != "60 airborne winch 450; 60 airborne winch 450" {
		t.Errorf("got %q", got)
	}
}

func TestLaunchesSideBySideAreToldApart(t *testing.T) {
	l := New(&field, nil)
	tow := slices.Concat(stand(60), roll, steady(100, 25, 3))
	fly(l, "winched", 50, 0, winch)
	fly(l, "tug", 60i, 0, tow, steady(30, 40, -5))
	end := fly(l, "towed", 0, 0, tow, circling(30, 0))
	var got []string
	for _, f := range l.Flights(end) {
		got = append(got, fmt.Sprint(f.Aircraft, " ", *f.Launch, " ", f.Tug))
	}
	if want := []string{"towed aerotow tug", "tug self ", "winched winch "}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// The tugs call themselves gliders here, as many do. Each sender's GPS has an error, and a fifth of the fixes are lost.
func TestASimulatedDay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	day, l := airsim.NewAirfield(field, 50, 1), New(&field, nil)
	for second := range day.Seconds {
		for _, sent := range day.Fixes(second) {
			lat, lon := sent.Degrees()
			place := geo.Point{Lat: lat, Lon: lon}.Move(2*random.NormFloat64(), 2*random.NormFloat64())
			if random.Float64() > 0.2 {
				l.Add(Aircraft{ID: sent.Address.String()}, gliding.Fix{Time: noon.Add(time.Duration(second) * time.Second), Point: place, HeightM: float64(sent.AltM) + 2*random.NormFloat64()})
			}
		}
	}
	flights := l.Flights(noon.Add(time.Duration(day.Seconds) * time.Second))
	if len(flights) != len(day.Flights) {
		t.Errorf("%d flights, want %d", len(flights), len(day.Flights))
	}
	isNear := func(t *time.Time, seconds int) bool {
		return t != nil && math.Abs(t.Sub(noon).Seconds()-float64(seconds)) <= 10
	}
	for _, want := range day.Flights {
		i := slices.IndexFunc(flights, func(f Flight) bool { return f.Aircraft == want.Address.String() && isNear(f.Takeoff, want.TakeoffS) })
		if i < 0 {
			t.Errorf("%+v is missing", want)
			continue
		}
		got := flights[i]
		if !isNear(got.Landing, want.LandingS) || string(*cmp.Or(got.Launch, new(Method))) != want.Launch || got.Estimated != nil ||
			math.Abs(*cmp.Or(got.ReleaseM, new(0.0))-want.ReleaseM) > 15 || cmp.Or(got.Tug, "000000") != want.Tug.String() {
			t.Errorf("got %s behind %q, want %+v", brief(flights[i:i+1]), got.Tug, want)
		}
	}
	if len(l.launching) > len(flights)/2 {
		t.Errorf("%d flights still hold their tracks", len(l.launching))
	}
}

// One value that JSON cannot hold would take the whole day's log off the page.
func TestAnyTrackGivesALogThatCanBeTrue(t *testing.T) {
	pieces := [][]leg{
		winch, descent, roll, stand(12), stand(70), stand(400), circling(40, 2), circling(60, -2), circling(200, 0.6),
		steady(20, 40, 0), steady(60, 30, 3), steady(50, -25, -3), steady(10, 20, 15), steady(40, 4, 0), steady(40, -8, -1),
	}
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 0))
		var legs [][]leg
		for range 10 {
			piece := pieces[random.IntN(len(pieces))]
			if random.IntN(4) == 0 {
				piece = unheard(piece)
			}
			legs = append(legs, piece)
		}
		l := New(&field, new(float64(elevationM)))
		flights := l.Flights(fly(l, "A", 0, 0, legs...))
		_, err := json.Marshal(flights)
		possible := err == nil
		var landed time.Time
		for _, f := range flights {
			possible = possible && !f.Began().Before(landed) && *cmp.Or(f.DurationS, new(1.0)) > 0 && *cmp.Or(f.ReleaseM, new(1.0)) > 0
			landed = *cmp.Or(f.Landing, &landed)
		}
		if !possible {
			t.Errorf("seed %d: %s", seed, brief(flights))
		}
	}
}

func TestCorrectionsStandBesideWhatWasHeard(t *testing.T) {
	l := New(&field, new(float64(elevationM)))
	heard := l.Flights(fly(l, "A", 0, 0, winch, circling(120, -3), unheard(stand(100))))
	flights := Correct(heard, map[string]Correction{
		ID("A", heard[0].FirstHeard.Add(2*time.Second)): {Crew: Crew{Pilot: "Pilot A"}, Landing: new(noon.Add(300 * time.Second)), Launch: Aerotow},
		ID("X-1", noon): {Takeoff: &noon},
	})
	if got := brief(flights); got != "0 airborne; 60 300 aerotow 450" || flights[1].Pilot != "Pilot A" || flights[0].Aircraft != "X-1" {
		t.Errorf("got %q in %+v", got, flights)
	}
	if got := brief(heard); got != "60 ~270 winch 450" {
		t.Errorf("what was heard has become %q", got)
	}
}

func TestNoCorrectionIsLost(t *testing.T) {
	l := New(&field, nil)
	heard := l.Flights(fly(l, "A", 0, 0, winch, circling(60, 0)))
	gone := ID("B", noon.Add(time.Hour)) // as when other settings no longer find a flight
	flights := Correct(heard, map[string]Correction{
		ID("A", heard[0].FirstHeard.Add(-20*time.Second)): {Crew: Crew{Pilot: "added"}},
		heard[0].ID: {Crew: Crew{Pilot: "heard"}},
		gone:        {Crew: Crew{Pilot: "gone"}},
	})
	var got []string
	for _, f := range flights {
		got = append(got, fmt.Sprint(f.Pilot, " ", f.Began().Format("2006 15:04"), " ", f.Launch != nil))
	}
	if want := []string{"added 2026 12:00 false", "heard 2026 12:01 true", "gone 2026 13:00 false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if err := new(Correction{Void: true}).Check(gone, heard); err != nil {
		t.Errorf("it cannot be struck out: %v", err)
	}
}
