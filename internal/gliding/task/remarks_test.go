package task

import (
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
)

func TestADisputedScoreHasItsReason(t *testing.T) {
	const north, east, beyondHome = 30 + 0i, 30 + 40i, -0.6 - 0.8i
	for name, c := range map[string]struct {
		opens time.Duration
		route []complex128
		want  string
	}{
		"the course":           {0, []complex128{-1, north, east, beyondHome}, ""},
		"nearly at a turn":     {0, []complex128{-1, 29.4}, ""},
		"a near miss":          {0, []complex128{-1, 29.4, 29.4 + 5i}, "North was missed by about 100 m."},
		"and the rest":         {0, []complex128{-1, 29.4, 29.4 + 39i, east, beyondHome}, "North was missed by about 100 m. The rest of the course was flown."},
		"a miss made good":     {0, []complex128{-1, 29.4, 29.4 + 5i, north, east, beyondHome}, ""},
		"past the start's end": {0, []complex128{-1 + 2.1i, 1 + 2.1i}, "The start was missed by about 100 m."},
		"the start backwards":  {0, []complex128{1, -1}, "The glider was at the start, but did not cross it towards the first turn."},
		"an early start":       {15 * time.Hour, []complex128{-1, 1}, "The last start, at 14:00:20 UTC+02:00, was before the opening at 15:00:00."},
	} {
		task := triangle()
		task.Opens = c.opens
		if got := strings.Join(fly(t, task, c.route...).Remarks, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// northward flies along the first leg, from 1 km before the start, with a fix every 5 s.
type northward struct {
	*Flight
	now              time.Time
	northKM, heightM float64
	engine           gliding.Engine
}

func newNorthward() *northward {
	course, _ := Plan(triangle())
	return &northward{Flight: course.NewFlight(time.UTC), now: noon, northKM: -1, heightM: 1000}
}

func (n *northward) move(seconds int, speedMPS, climbMPS float64) {
	for range seconds / 5 {
		n.Add(gliding.Fix{Time: n.now, Point: at(n.northKM, 0), HeightM: n.heightM, Engine: n.engine})
		n.now, n.northKM, n.heightM = n.now.Add(5*time.Second), n.northKM+speedMPS/200, n.heightM+5*climbMPS
	}
}

func TestALandingEndsTheFlight(t *testing.T) {
	n := newNorthward()
	n.move(440, 25, -1)
	n.move(1800, 0, 0)
	n.move(1000, 20, 0) // by road, through the turn point
	r := n.Result(0)
	if brief(r) != "40 - 10.0 km" || strings.Join(r.Remarks, " ") != "The flight ended with a landing at 12:07:20 UTC." {
		t.Errorf("got %s and %q", brief(r), r.Remarks)
	}
	n.move(1550, -20, 0)
	n.move(600, 0, 0)
	n.move(10, 25, 0)
	n.move(600, 25, 3) // a second launch
	if r := n.Result(0); brief(r) != "5430 - 14.1 km" || r.Remarks != nil {
		t.Errorf("after a second launch got %s and %q", brief(r), r.Remarks)
	}
}

func TestALaunchFromAFieldDoesNotContinueTheTask(t *testing.T) {
	n := newNorthward()
	n.move(440, 25, -1)
	n.move(1800, 0, 0)
	n.move(10, 25, 0)
	n.move(300, 25, 3)
	if got := brief(n.Result(0)); got != "40 - 10.0 km" {
		t.Errorf("got %s", got)
	}
}

func TestAStartCountsAlthoughTheLaunchWasNotHeard(t *testing.T) {
	n := newNorthward()
	n.northKM = -10
	n.move(600, 0, 0)
	n.now, n.northKM, n.heightM = noon.Add(time.Hour), -0.25, 2000
	n.move(25, 25, 0)
	if got := brief(n.Result(0)); got != "3610 - 0.2 km" {
		t.Errorf("got %s", got)
	}
}

func TestOnlyAnEngineOnTheTaskIsRemarkedOn(t *testing.T) {
	n := newNorthward()
	run := func(seconds int, engine gliding.Engine) {
		n.engine = engine
		n.move(seconds, 20, 0)
	}
	run(45, gliding.EngineOn) // before the start
	run(55, gliding.EngineOff)
	run(20, gliding.EngineOn) // too brief
	run(80, gliding.EngineOff)
	if remarks := n.Result(0).Remarks; remarks != nil {
		t.Errorf("got %q", remarks)
	}
	run(185, gliding.EngineOn)
	if remarks := strings.Join(n.Result(0).Remarks, " "); !strings.Contains(remarks, "engine noise from 12:03:20 UTC for 180 s") {
		t.Errorf("got %q", remarks)
	}
}

func TestTheDaysZoneIsTheCommonestThatIsPossible(t *testing.T) {
	task := triangle()
	task.Points[0].Lon = 20
	course, _ := Plan(task)
	for want, named := range map[string][]float64{"UTC+2": {0, 2}, "UTC+1": {1, 1, 2}, "UTC+3": {-7, -7, 3}, "UTC-7": {-7}} {
		if got := course.DayZone(named).String(); got != want {
			t.Errorf("%v gives %s, want %s", named, got, want)
		}
	}
}
