package flightlog

import (
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
)

const (
	// levelM is how much the height of an aircraft on the ground seems to change within minutes.
	levelM = 15
	// scatterM is how far its place seems to.
	scatterM = 10
	// walkingMPS is the speed of a glider that is pushed or towed about.
	walkingMPS = 2.5
)

// stop follows how long an aircraft has been slow and level. In wave or on a ridge that
// happens in the air too, so a stop is not yet a landing.
type stop struct {
	// lasted is zero while the aircraft is fast, or climbs, or sinks.
	lasted time.Duration
	since  gliding.Fix
	// slowedAt is where the aircraft first became slow at its present height. It is
	// earlier than since for a tug that has taxied back. It is zero if there is no such fix.
	slowedAt gliding.Fix
}

// add takes the step from one point to the next.
func (s *stop) add(from, to point, slowMPS float64) {
	if math.Abs(to.HeightM-s.slowedAt.HeightM) > 2*levelM {
		s.slowedAt = gliding.Fix{}
	}
	if s.lasted == 0 {
		s.since = from.Fix
	}
	isSlowFrom := func(fix gliding.Fix) bool {
		return fix.Distance(to.Point) <= scatterM+slowMPS*min(to.Time.Sub(fix.Time), s.lasted+longestStep).Seconds()
	}
	if !isSlowFrom(from.Fix) || !isSlowFrom(s.since) || math.Abs(to.HeightM-s.since.HeightM) > levelM {
		s.lasted = 0
		return
	}
	// An aircraft that comes back to the same place after a gap may have been anywhere.
	s.lasted += min(to.step, longestStep)
	if s.slowedAt.Time.IsZero() {
		s.slowedAt = from.Fix
	}
}
