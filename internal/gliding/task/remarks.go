package task

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
)

// A score that a pilot would dispute comes with its reason. Nothing in this file changes a score.

const (
	// nearMissM is twice the miss that Annex A lets a scorer credit.
	nearMissM = 1000
	// leastEngineRun is longer than the noise of an open window in a turn, or of the undercarriage.
	leastEngineRun = 30 * time.Second
	maxEngineRuns  = 100
)

// miss follows a glider that has come near to its next zone without touching it.
type miss struct {
	near bool
	byM  float64
	// left tells that it has flown on, and later counts the points that it then reached in order.
	left  bool
	later int
}

// add takes a way that has not reached point next.
func (m *miss) add(c *Course, next int, w way) {
	awayM := c.zones[next].metresToWay(w.fromSpots[next], w.toSpots[next])
	if awayM <= nearMissM && (!m.near || awayM < m.byM) {
		*m = miss{near: true, byM: awayM}
	}
	if !m.near {
		return
	}
	m.left = m.left || awayM > m.byM+nearMissM
	i := next + 1 + m.later
	if i <= c.finish() && c.counts(i, c.zones[i].visit(w.fromSpots[i], w.toSpots[i], 0)) {
		m.later++
	}
}

// metresToWay returns about how near the way from a to b comes to the zone. It is exact only for a near miss.
func (z Zone) metresToWay(a, b spot) float64 {
	const parts = 20
	nearest := z.metresTo(b)
	if nearest > nearMissM+cmplx.Abs(b-a) {
		return nearest
	}
	for i := range parts {
		nearest = min(nearest, z.metresTo(a+(b-a)*complex(float64(i)/parts, 0)))
	}
	return nearest
}

// engineRuns holds the times for which a recorder has heard the engine.
type engineRuns struct {
	// runs ends with the present one, if running is set.
	runs    []engineRun
	running bool
}

type engineRun struct{ from, until time.Time }

func (r engineRun) isBrief() bool { return r.until.Sub(r.from) < leastEngineRun }

func (e *engineRuns) add(fix gliding.Fix) {
	switch {
	case fix.Engine != gliding.EngineOn:
		e.running = false
	case e.running:
		e.runs[len(e.runs)-1].until = fix.Time
	case len(e.runs) < maxEngineRuns:
		e.runs = append(slices.DeleteFunc(e.runs, engineRun.isBrief), engineRun{fix.Time, fix.Time})
		e.running = true
	}
}

func (r *Result) remarkf(format string, args ...any) {
	r.Remarks = append(r.Remarks, fmt.Sprintf(format, args...))
}

func clock(t time.Time) string { return t.Round(time.Second).UTC().Format(time.TimeOnly) + " UTC" }

// explainNoStart says why a flight has no start.
func (f *Flight) explainNoStart(r *Result) {
	switch {
	case !f.tooEarly.IsZero():
		opens := time.Time{}.Add(f.course.Opens).Format(time.TimeOnly)
		r.remarkf("The last start, at %s, was before the opening at %s.", f.tooEarly.In(f.local).Format("15:04:05 UTC-07:00"), opens)
	case f.startMissM < scatterM:
		r.remarkf("The glider was at the start, but did not cross it towards the first turn.")
	case f.startMissM <= nearMissM:
		r.remarkf("The start was missed by about %.0f m.", roundTo10(f.startMissM))
	}
}

// scatterM is about the error of a GPS position.
const scatterM = 10

func roundTo10(metres float64) float64 { return max(10, 10*math.Round(metres/10)) }

// explainNoFinish says why the best attempt ended where it did.
func (f *Flight) explainNoFinish(r *Result) {
	c, a := f.course, f.best
	name := c.Points[a.next()].Name
	switch {
	case a.miss.later > 0 && a.next()+a.miss.later == c.finish():
		r.remarkf("%s was missed by about %.0f m. The rest of the course was flown.", name, roundTo10(a.miss.byM))
	case a.miss.left && a.miss.byM < scatterM && a.next() == c.finish() && c.zones[c.finish()].Line:
		r.remarkf("The glider was at the finish, but did not cross it from the last turn's side.")
	case a.miss.left:
		r.remarkf("%s was missed by about %.0f m.", name, roundTo10(a.miss.byM))
	}
	if f.landed.After(a.start.time) {
		r.remarkf("The flight ended with a landing at %s.", clock(f.landed))
	}
}

// explainEngine tells of the first run of the engine on the task. A sensor also hears other noise, so the scorer decides.
func (f *Flight) explainEngine(r *Result) {
	end := f.Latest().Time
	if r.Finish != nil {
		end = *r.Finish
	} else if f.landed.After(*r.Start) {
		end = f.landed
	}
	for _, run := range f.engine.runs {
		if !run.isBrief() && run.until.After(*r.Start) && run.from.Before(end) {
			r.remarkf("The recorder heard engine noise from %s for %.0f s. If the engine ran, the flight ends there.", clock(run.from), run.until.Sub(run.from).Seconds())
			return
		}
	}
}
