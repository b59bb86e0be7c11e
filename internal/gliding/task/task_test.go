package task

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
)

var noon = time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC)

// at returns the place some km north and east of where the equator meets the prime meridian.
func at(northKM, eastKM float64) geo.Point {
	return geo.Point{Lat: northKM / 110.574276, Lon: eastKM / 111.319491}
}

var (
	startLine  = Zone{Facing: ToNext, Line: true, RadiusM: 2000}
	cylinder   = Zone{Facing: Symmetric, RadiusM: 500, HalfAngleDeg: 180}
	finishLine = Zone{Facing: ToPrevious, Line: true, RadiusM: 500}
)

// triangle goes 30 km north, 40 km east, and 50 km home.
func triangle() Task {
	return Task{Points: []Point{
		{"Start", at(0, 0), startLine}, {"North", at(30, 0), cylinder}, {"East", at(30, 40), cylinder}, {"Home", at(0, 0), finishLine},
	}}
}

// unheard before a place on a route means that no fix is made on the way there.
const unheard = 1i * 1e6

// fly follows a route at 50 m/s, with a fix every 2 s from noon on. A place is north + east·i, in km.
func fly(t *testing.T, task Task, route ...complex128) Result {
	t.Helper()
	course, err := Plan(task)
	if err != nil {
		t.Fatal(err)
	}
	flight, now, here, silent := course.NewFlight(Offset(2)), 0.0, route[0], false
	for _, to := range route[1:] {
		if to == unheard {
			silent = true
			continue
		}
		takesS := cmplx.Abs(to-here) * 20
		for s := 2 * math.Ceil(now/2); s <= now+takesS && !silent; s += 2 {
			p := here + (to-here)*complex((s-now)/takesS, 0)
			flight.Add(gliding.Fix{Time: noon.Add(time.Duration(s) * time.Second), Point: at(real(p), imag(p)), HeightM: 1000 + s})
		}
		now, here, silent = now+takesS, to, false
	}
	return flight.Result(0)
}

// brief gives times in seconds after noon, and the distance to 0.1 km.
func brief(r Result) string {
	var words []string
	for _, at := range append(append([]*time.Time{r.Start}, r.Turns...), r.Finish) {
		if words = append(words, "-"); at != nil {
			words[len(words)-1] = fmt.Sprint(at.Sub(noon).Seconds())
		}
	}
	return strings.TrimSpace(fmt.Sprintf("%s %.1f km %s", strings.Join(words, " "), r.DistanceM/1000, strings.Join(r.NotSeen, ",")))
}

func TestFlights(t *testing.T) {
	const north, east, beyondHome = 30 + 0i, 30 + 40i, -0.6 - 0.8i
	for name, c := range map[string]struct {
		change func(*Task)
		route  []complex128
		want   string
	}{
		"the course":                         {nil, []complex128{-1, north, east, beyondHome}, "20 610 1410 2420 120.0 km"},
		"past the line's end":                {nil, []complex128{-1 + 2.1i, 1 + 2.1i, north, east, beyondHome}, "- - 0.0 km"},
		"over the line backwards":            {nil, []complex128{1, -1}, "- - 0.0 km"},
		"a restart":                          {nil, []complex128{-1, 5, -1, north, east, beyondHome}, "260 850 1650 2660 120.0 km"},
		"a restart after a turn":             {nil, []complex128{-1, north, -1, north, east, beyondHome}, "1260 1850 2650 3660 120.0 km"},
		"over the line between two turns":    {nil, []complex128{-1, north, -1, 0.1, 0.1 + 40i, east, beyondHome}, "20 610 2650 3660 120.0 km"},
		"no start after a finish":            {nil, []complex128{-1, north, east, beyondHome, -1, north, east, beyondHome}, "20 610 1410 2420 120.0 km"},
		"turns out of order":                 {nil, []complex128{-1, 1, east, north, beyondHome}, "20 1818 - 30.4 km"},
		"an outlanding":                      {nil, []complex128{-1, north, 30 + 25i, 30 + 10i}, "20 610 - 55.0 km"},
		"the further of two tries":           {nil, []complex128{-1, 12, -1, 3}, "20 - 12.0 km"},
		"over the finish backwards":          {nil, []complex128{-1, north, east, -3, beyondHome, 0.6 + 0.8i}, "20 610 1410 - 120.0 km"},
		"a turn missed by 100 m":             {nil, []complex128{-1, 29.4, 29.4 + 39i, east, beyondHome}, "20 - 29.4 km"},
		"a turn in a gap":                    {nil, []complex128{-1, 25, unheard, north, unheard, 30 + 5i, east, beyondHome}, "20 - 1410 2420 120.0 km North"},
		"a gap too short for the turn":       {nil, []complex128{-1, 20, unheard, 20 + 5i, east, beyondHome}, "20 - 20.0 km"},
		"a gap, and then the turn":           {nil, []complex128{-1, 27, unheard, 25, unheard, 28, north, east, beyondHome}, "20 690 1490 2500 120.0 km"},
		"a gap, and nothing after it":        {nil, []complex128{-1, 25, unheard, north, unheard, 30 + 5i, 30 + 6i}, "20 - 25.0 km"},
		"out of range for both turns":        {nil, []complex128{-1, 5, unheard, north, unheard, east, unheard, 3 + 4i, beyondHome}, "20 - - 2420 120.0 km North,East"},
		"a finish in doubt, then a sure one": {nil, []complex128{-1, 5, unheard, 70, unheard, 3 + 4i, beyondHome, -1 + 5i, 5i, north, east, beyondHome}, "20 3617 4417 5427 120.0 km"},
		"heard again past the finish":        {nil, []complex128{-1, north, 30 + 5i, unheard, east, unheard, beyondHome, 2 * beyondHome}, "20 610 - 2420 120.0 km East,Home"},
		"parked with the radio off":          {nil, []complex128{-1, 1, 3 + 4i, unheard, 80, unheard, 3 + 4i, beyondHome}, "20 - 2.7 km"},
		"a start in a gap":                   {nil, []complex128{-2, -1, unheard, 1, 2}, "40 - 2.0 km Start"},
		"before the start opens":             {func(t *Task) { t.Opens = 14*time.Hour + 21*time.Second }, []complex128{-1, north}, "- - 0.0 km"},
		"as it opens":                        {func(t *Task) { t.Opens = 14*time.Hour + 20*time.Second }, []complex128{-1, 1}, "20 - 1.0 km"},
		"out of a start ring":                {ring(0, Zone{Reduce: true}), []complex128{0, north, east, beyondHome}, "60 590 1390 2400 117.0 km"},
		"into a finish ring":                 {ring(3, Zone{Reduce: true}), []complex128{-1, north, east, 0}, "20 610 1410 2360 117.0 km"},
		"short of a finish ring":             {ring(3, Zone{Reduce: true}), []complex128{-1, north, east, 3 + 4i}, "20 610 1410 - 115.0 km"},
		"a ring that is measured to":         {ring(3, Zone{}), []complex128{-1, north, east, 0}, "20 610 1410 2360 120.0 km"},
		"a turn that is moved to its edge":   {ring(1, Zone{Move: true}), []complex128{-1, north, east, beyondHome}, "20 560 1410 2420 115.9 km"},
		"an FAI sector, from outside":        {sector90(0), []complex128{-1, 1, 1 - 1i, 32 - 1i, 30 + 1i, east, beyondHome}, "20 640 1507 2517 120.0 km"},
		"an FAI sector, cut short":           {sector90(0), []complex128{-1, 29.8, 29.8 + 5i, east, beyondHome}, "20 - 29.8 km"},
		"a keyhole, by its cylinder":         {sector90(500), []complex128{-1, 29.8, 29.8 + 40i, east, beyondHome}, "20 610 1407 2420 120.0 km"},
	} {
		task := triangle()
		if c.change != nil {
			c.change(&task)
		}
		if got := brief(fly(t, task, c.route...)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAJumpReachesNothing(t *testing.T) {
	course, _ := Plan(triangle())
	flight := course.NewFlight(time.UTC)
	for s, p := range []geo.Point{at(-0.02, 0), at(0.02, 0), at(30, 0), at(0.1, 0)} {
		flight.Add(gliding.Fix{Time: noon.Add(time.Duration(s) * time.Second), Point: p})
	}
	if got := brief(flight.Result(0)); got != "1 - 0.0 km" {
		t.Errorf("got %q", got)
	}
}

func TestABoardListsTheStartersThatMayBeShown(t *testing.T) {
	course, _ := Plan(triangle())
	board := course.NewBoard(Settings{Handicaps: []Handicap{{"x7", 0.5}, {"C", 1}, {"X8", 1}}}, time.UTC)
	for id, toKM := range map[string]float64{"A": 0.3, "B": 0.5, "C": -0.2, "hidden": 0.4} {
		board.Add(id, gliding.Fix{Time: noon, Point: at(-0.1, 0)})
		board.Add(id, gliding.Fix{Time: noon.Add(10 * time.Second), Point: at(toKM, 0)})
	}
	standings, unused := board.Standings(func(id string) (Glider, bool) {
		return map[string]Glider{"A": {CompetitionNumber: "X7"}, "B": {Name: "Blue glider"}}[id], id != "hidden"
	})
	listed := ""
	for _, s := range standings {
		listed += fmt.Sprint(s.Position, " ", s.Name, ";")
	}
	if listed != "1 X7;2 Blue glider;" || fmt.Sprint(unused) != "[X8]" {
		t.Errorf("the board lists %q, and does not use %q", listed, unused)
	}
}

func TestHandicapsAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"X7=108": "X7=1.08", " D-1234\t0,98 ": "D-1234=0.98", "Blue glider 2; 112.5": "Blue glider 2=1.125", "X7": "write it like", "X7=10": "no handicap",
	} {
		var h Handicap
		err := h.UnmarshalText([]byte(text))
		if got, _ := h.MarshalText(); string(got) != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %s and %v, want %s", text, got, err, want)
		}
	}
}

func ring(point int, z Zone) func(*Task) {
	z.Facing, z.RadiusM, z.HalfAngleDeg = Symmetric, 3000, 180
	return func(t *Task) { t.Points[point].Zone = z }
}

func sector90(innerM float64) func(*Task) {
	return func(t *Task) {
		t.Points[1].Zone = Zone{Facing: Symmetric, RadiusM: 3000, HalfAngleDeg: 45, InnerRadiusM: innerM, InnerHalfAngleDeg: 180}
	}
}

func TestSpeedLimitsAndAreaTasks(t *testing.T) {
	task, route := triangle(), []complex128{-1, 30, 30 + 40i, -0.6 - 0.8i}
	task.MaxStartHeightM, task.MaxStartSpeedKMH = 1020, 180
	if r := fly(t, task, route...); math.Abs(*r.SpeedKMH-180) > 0.01 || r.TimeS != 2400 || r.Remarks != nil {
		t.Errorf("a start at both limits gives %v km/h and %+v", *r.SpeedKMH, r)
	}
	task.MaxStartHeightM, task.MaxStartSpeedKMH, task.Area = 1019, 179, true
	r := fly(t, task, route...)
	if remarks := strings.Join(r.Remarks, " "); !strings.Contains(remarks, "too high: 1020 m") || !strings.Contains(remarks, "too fast: 180 km/h") || r.TimeS != 2400 {
		t.Errorf("a start over both gives %+v", r)
	}
	if r.SpeedKMH != nil || !r.AreaTask {
		t.Errorf("an area task gives %+v", r)
	}
}

func TestRanking(t *testing.T) {
	results := []Result{
		{Status: NotStarted},
		{Status: NotFinished, DistanceM: 110e3, HandicappedDistanceM: 90e3},
		{Status: NotFinished, DistanceM: 100e3},
		{Status: Finished, SpeedKMH: new(99.0), HandicappedSpeedKMH: 80, DistanceM: 1},
		{Status: Finished, SpeedKMH: new(80.0), DistanceM: 2},
		{Status: Finished, SpeedKMH: new(81.0), DistanceM: 3},
	}
	Rank(results, func(r *Result) *Result { return r })
	var got []string
	for _, r := range results {
		got = append(got, fmt.Sprint(r.Position, ":", r.DistanceM))
	}
	if want := "[1:3 2:1 2:2 4:100000 5:110000 0:0]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

// The rule is that of the .cup format, asked of a thousand places along each way.
func TestAWayTouchesAZoneWhereItsPlacesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	touched := 0
	for range 500 {
		z := Zone{RadiusM: 1000, HalfAngleDeg: 180 * random.Float64(), InnerRadiusM: 600 * random.Float64(), InnerHalfAngleDeg: 180 * random.Float64()}
		place := func() spot { return complex(3000*random.Float64()-1500, 3000*random.Float64()-1500) }
		a, b, first := place(), place(), math.Inf(1)
		for share := 1.0; share >= 0; share -= 0.001 {
			d, angle := cmplx.Polar(a + (b-a)*complex(share, 0))
			if angle = math.Abs(angle) / radians; d > z.InnerRadiusM && d <= z.RadiusM && angle <= z.HalfAngleDeg || d <= z.InnerRadiusM && angle <= z.InnerHalfAngleDeg {
				first = share
			}
		}
		if v := z.visit(a, b, 0); first <= 1 {
			if touched++; !v.touches || math.Abs(v.touchesAt-first) > 0.002 {
				t.Fatalf("from %v to %v enters %+v at %v, but got %+v", a, b, z, first, v)
			}
		} else if v.touches && v.leavesAt-v.touchesAt > 0.002 {
			t.Fatalf("from %v to %v misses %+v, but got %+v", a, b, z, v)
		}
	}
	if touched < 100 {
		t.Errorf("only %d ways touch their zones", touched)
	}
}
