package traffic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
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

// timing is how far along a track the lines have been looked for.
type timing struct {
	// from is the fix up to which that is done. If it came by a jump, beforeJump is the one before it.
	from, beforeJump *Packet
	// relayed holds the fixes since then that were passed over in the hope of a direct one.
	relayed []*Packet
}

// time emits the passings on the way to a fix. A relay may put its own time on what
// it repeats, so its fixes count only where direct ones are too far apart.
func (t *Tracker) time(s *sender, tr *track, p *Packet) {
	isNear := tr.from != nil && t.clock.moment(p)-t.clock.moment(tr.from) <= maxGapSeconds
	if p.Relayed && isNear && !tr.from.Relayed {
		tr.relayed = append(tr.relayed[max(0, len(tr.relayed)+1-maxHeld):], p)
		return
	}
	if !isNear {
		t.timeRelayed(s, tr)
	}
	tr.relayed = nil
	t.timeTo(s, tr, p)
}

func (t *Tracker) timeRelayed(s *sender, tr *track) {
	for _, p := range tr.relayed {
		t.timeTo(s, tr, p)
	}
	tr.relayed = nil
}

// timeTo crosses no line in a jump. If the track jumps straight back, one stray fix is passed over.
func (t *Tracker) timeTo(s *sender, tr *track, to *Packet) {
	reaches := func(from *Packet) bool {
		return from != nil && aircraft.Reaches(from.Fix, to.Fix, t.clock.moment(to)-t.clock.moment(from))
	}
	from := tr.from
	if !reaches(from) {
		if from = tr.beforeJump; !reaches(from) {
			tr.from, tr.beforeJump = to, tr.from
			return
		}
	}
	seconds := t.clock.moment(to) - t.clock.moment(from)
	if seconds <= 0 && math.Abs(seconds) <= from.LeadSeconds {
		return // that fix has already told of a later moment
	}
	if tr.from, tr.beforeJump = to, nil; seconds > 0 && seconds <= maxGapSeconds {
		t.emitPassings(s, from, to, seconds)
	}
}

func (t *Tracker) emitPassings(s *sender, from, to *Packet, seconds float64) {
	start, end := aircraft.Point(from.Fix), aircraft.Point(to.Fix)
	startMPS, endMPS := from.Fix.SpeedMPS, to.Fix.SpeedMPS
	if max(startMPS, endMPS) < parkedMPS && start.Distance(end) < parkedM {
		return
	}
	var passings []*event.Passing
	for _, l := range t.course {
		if share, crossed := l.crossing(start, end); crossed {
			passings = append(passings, &event.Passing{
				Header: s.header(to, t.clock.moment(from)+share*seconds), Line: l.name, Hits: 2, RSSIdB: max(from.RSSIdB, to.RSSIdB),
				SpeedMPS: dsp.Round(startMPS+share*(endMPS-startMPS), 1),
			})
		}
	}
	slices.SortStableFunc(passings, func(a, b *event.Passing) int { return cmp.Compare(a.T, b.T) })
	for _, p := range passings {
		t.emit(p)
	}
}
