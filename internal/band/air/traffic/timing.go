package traffic

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// maxGapSeconds is the longest silence over which a crossing is interpolated.
	// A radio that holds a tenth of America's channels often has gaps of half that.
	maxGapSeconds = 30
	// An aircraft that reports less than parkedMPS and has moved less than
	// parkedM is parked, and only its GPS receiver's error crosses a line.
	parkedMPS, parkedM = 1, 10
)

// timingLine is a line or a circle.
type timingLine struct {
	name     string
	crossing func(a, b geo.Point) (share float64, crossed bool)
}

func newCourse(lines []geo.Line, circles []geo.Circle) ([]timingLine, error) {
	var course []timingLine
	for _, l := range lines {
		course = append(course, timingLine{l.Name, l.Crossing})
	}
	for _, c := range circles {
		course = append(course, timingLine{c.Name, c.Crossing})
	}
	for i, l := range course {
		if slices.ContainsFunc(course[:i], func(other timingLine) bool { return other.name == l.name }) {
			return nil, fmt.Errorf("two timing lines are named %q: give each --line and --circle its own name", l.name)
		}
	}
	return course, nil
}

// time emits the passings on the way to an aircraft's last fix.
func (t *Tracker) time(a *aircraft) {
	from, to := a.before, a.last
	if from != nil && to.moment <= from.moment && from.Version != to.Version {
		return // version 6 has already told of a later moment
	}
	if a.before = to; from == nil {
		return
	}
	seconds := to.moment - from.moment
	start, end := point(from.Fix), point(to.Fix)
	if seconds <= 0 || seconds > maxGapSeconds || max(from.SpeedMPS, to.SpeedMPS) < parkedMPS && start.Distance(end) < parkedM {
		return
	}
	var passings []*event.Passing
	for _, l := range t.course {
		if share, crossed := l.crossing(start, end); crossed {
			passings = append(passings, &event.Passing{
				Header: head(a.address, from.moment+share*seconds), Line: l.name, Hits: 2, RSSIdB: max(from.RSSIdB, to.RSSIdB),
				SpeedMPS: dsp.Round(from.SpeedMPS+share*(to.SpeedMPS-from.SpeedMPS), 1),
			})
		}
	}
	slices.SortStableFunc(passings, func(a, b *event.Passing) int { return cmp.Compare(a.T, b.T) })
	for _, p := range passings {
		t.emit(p)
	}
}
