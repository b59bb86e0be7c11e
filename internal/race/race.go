package race

import (
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// SampleClock is one unbroken count of samples. Two passings on the same one are apart
// by a count of samples; on different ones, their distance is only as good as
// the clocks' agreement.
type SampleClock interface {
	// Shift returns what to add to a time of this clock to have the race's
	// time, and the bound of its error. The bound is infinite when unknown.
	Shift(t float64) (shiftS, errorS float64)
}

// Passing is what a race needs to know of a stored passing.
type Passing struct {
	Seq         int64
	Transponder roster.Transponder
	Line        string
	// Time is the passing's time as recorded, and T the same on its Clock.
	Time time.Time
	T    float64
	// Clock must be comparable. Nil stands for a perfect one.
	Clock SampleClock
}

// StationTime returns the passing's time with its clock's correction.
func (p Passing) StationTime() time.Time {
	if p.Clock == nil {
		return p.Time
	}
	shiftS, _ := p.Clock.Shift(p.T)
	return p.Time.Add(time.Duration(shiftS * float64(time.Second)))
}

// Race gathers the passings and corrections of one race. It is not safe for
// concurrent use, but the standings that it returns are.
type Race struct {
	setup Setup
	field
	corrections []Correction
	verdicts    map[int64]Action // the marshal's latest on each crossing
}

// New returns a race that has no passings yet. It asks drivers whenever it is
// looked at, so a new name shows at once.
func New(setup Setup, drivers func(roster.Transponder) roster.Driver) *Race {
	setup.Rules = setup.Rules.Filled()
	return &Race{setup: setup, verdicts: map[int64]Action{}, field: newField(setup.Rules.Entries, drivers)}
}

// Setup returns the race's rules and times.
func (r *Race) Setup() Setup { return r.setup }

// Stop ends the race: nothing after that moment counts.
func (r *Race) Stop(at time.Time) {
	r.setup.Stop = at
	if r.setup.Suspended() {
		r.retime()
	}
}

// Add takes a passing. One on a line that the race does not use is passed over.
func (r *Race) Add(p Passing) {
	split := slices.Index(r.setup.Rules.Splits, p.Line)
	if r.setup.Start.IsZero() || split == finishLine && !r.setup.Rules.EndsLap(p.Line) {
		return
	}
	c := crossing{ref: p.Seq, by: r.enter(p.Transponder), rawS: p.Time.Sub(r.setup.Start).Seconds(), t: p.T, clock: p.Clock, split: split}
	c.align(&r.setup)
	c.by.car.insert(c)
}

// Realign takes in that a clock's shifts have changed from its time t on.
func (r *Race) Realign(clock SampleClock, t float64) {
	for _, car := range r.cars {
		car.realign(&r.setup, clock, t)
	}
}

// refresh counts the laps that are not yet counted.
func (r *Race) refresh() {
	// In practice a driver may have several cars out, which are compared.
	r.regroup(r.setup.Rules.Kind != Practice)
	for _, c := range r.cars {
		c.count(&r.setup, r.verdicts)
	}
}

func (r *Race) seconds(t time.Time) float64 { return r.setup.ClockS(t) }

// micro rounds seconds to the microsecond in which passings are timed, so that
// equal laps compare as equal.
func micro(s float64) float64 { return math.Round(s*1e6) / 1e6 }
