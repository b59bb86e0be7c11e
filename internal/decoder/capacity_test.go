package decoder

import (
	"bytes"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestTheBudgetFollowsTheComputer(t *testing.T) {
	desktop := capacity{cleaning: 0.02, reading: 0.05}
	for _, c := range []struct {
		slowdown     float64
		lines, cores int
		want         int
	}{
		{1, 1, 2, 100}, {0.1, 1, 8, 100}, {7, 4, 4, 100},
		{13, 1, 4, 30}, {6.5, 4, 2, 30}, {60, 1, 4, leastWorkBudget},
	} {
		computer := capacity{c.slowdown * desktop.cleaning, c.slowdown * desktop.reading}.sharedBy(c.lines, c.cores)
		if got := computer.budget(); got != c.want {
			t.Errorf("%+v gets a budget of %d", c, got)
		}
	}
}

// The clock says that the empty loop took 30 % of real time, and the full one 130 %.
func TestATrialTellsCleaningFromReading(t *testing.T) {
	const timed = quickClips * clipS * float64(time.Second)
	for _, rate := range []float64{2.5e6, 10e6} {
		steps, clock := []float64{0, 9, 0, 0.3, 0, 9, 0, 1.3}, time.Time{}
		c := newTrial(sample.Signal{Rate: rate, FreqHz: 5e6}).run(quickClips, func() time.Time {
			clock, steps = clock.Add(time.Duration(steps[0]*timed)), steps[1:]
			return clock
		})
		// The full loop must need about the full budget, or it would say little of what that costs.
		if math.Abs(c.cleaning-0.3) > 0.1 || c.reading < 0.4 || c.reading > 2 {
			t.Errorf("at %g samples a second: %+v", rate, c)
		}
	}
}

func TestABudgetIsCheckedAndOverridesTheMeasuredOne(t *testing.T) {
	cfg := Config{LiveLines: 1}
	cfg.WorkBudget = 250
	r := newLoopRun(t, cfg)
	if report := r.Summary().Reports[0]; report.WorkBudget != 250 || !(report.BusiestLoad > 0) {
		t.Errorf("%+v", report)
	}
	cfg.Signal = r.signal
	for _, cfg.WorkBudget = range []int{-1, 9, 1001} {
		_, err := New(cfg, func(event.Event) {})
		if err == nil || !strings.Contains(err.Error(), "from 10 to 1000") {
			t.Errorf("a budget of %d gives %v", cfg.WorkBudget, err)
		}
	}
}

// Waiting cars have used up all the work that was saved, before the strong one comes.
func TestTheLeastBudgetHearsLessAndStillCountsAStrongCar(t *testing.T) {
	var crossings []loopsim.Crossing
	for _, car := range field(8, event.OpenStint, event.RC3) {
		car.PeakSNRdB, car.HeightM = 14, 0.15
		crossings = append(crossings, loopsim.Crossing{Car: car, T: 0.001, SpeedMPS: 10, StopS: 9})
	}
	strong := loopsim.Crossing{Car: loopsim.NewCar(event.OpenStint, 7654321), T: 1.3, SpeedMPS: 6}
	strong.PeakSNRdB = 32
	samples, _ := io.ReadAll(loopsim.New(loopsim.Config{
		Schedule: loopsim.List(append(crossings, strong)...), Seconds: 1.5, Faults: loopsim.Faults{Charger: true},
	}))

	decoded := map[int]int64{}
	for _, budget := range []int{leastWorkBudget, FullWorkBudget} {
		var cfg Config
		cfg.WorkBudget = budget
		r := newLoopRun(t, cfg).play(bytes.NewReader(samples)).end()
		decoded[budget] = r.Summary().Reports[0].Decoded
		counted := slices.ContainsFunc(only[*event.Passing](r.events), func(p *event.Passing) bool {
			return p.ID == strong.ID() && math.Abs(p.T-strong.T) < 0.02
		})
		if !counted || strings.Contains(r.remarks(), "10 % of the usual budget") != (budget == leastWorkBudget) {
			t.Errorf("with a budget of %d, the car is counted: %v. Remarks: %s", budget, counted, r.remarks())
		}
	}
	if decoded[leastWorkBudget] > decoded[FullWorkBudget]*4/5 {
		t.Errorf("frames, by budget: %v", decoded)
	}
}
