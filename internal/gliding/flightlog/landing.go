package flightlog

import (
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
)

const (
	// An aircraft that sinks through approachM at the field, and then stays silent for approachSilence, has landed.
	// Hangars and trees often hide the runway from the aerial.
	approachM       = 150
	approachSilence = time.Minute
	// approachSinkMPS is about how fast the rest of that height goes.
	approachSinkMPS = 2.5
	// leastTurnaround is the least time from a landing until the next launch is high enough to be heard.
	leastTurnaround = time.Minute
	// stillMPS is less than slow flight in wave keeps to.
	stillMPS = 1
)

// landing is how a flight ended. Its time is zero if that is unknown.
type landing struct {
	moment
	// place is nil if that is unknown.
	place *geo.Point
}

// gap is a silence in a flight, between two points.
type gap struct{ from, to point }

// resume takes the first point after a silence, in which the flight may have ended.
func (f *Follower) resume(p point) {
	if f.flight == nil {
		return
	}
	presumed, landed := f.presumedLanding(p.Time)
	// An aircraft that was still on its approach would have sunk further by now. After a short silence it has found lift.
	launchedAgain := p.climbMPS > -leastClimbMPS && f.stop.lasted == 0 && p.Time.Sub(presumed.time) >= leastTurnaround
	switch {
	case landed && !f.isHigh(f.last.Fix) && (launchedAgain || p.step > longSilence):
		f.end(presumed)
		f.standing, f.own = true, &ground{f.last.Point, f.groundUnder(f.last)}
	case p.step > night:
		f.end(landing{})
	default:
		f.flight.gap = gap{f.last, p}
	}
}

// groundUnder returns the height of the ground at a point that is on it, or on the approach to the field.
func (f *Follower) groundUnder(p point) float64 {
	if f.isOnApproach(p) {
		return p.HeightM - f.heightAboveField(p.Fix)
	}
	return p.HeightM
}

// landingAtStop returns the landing of an aircraft that has stopped.
func (f *Follower) landingAtStop() landing {
	stopped, gap := f.stop.slowedAt, f.flight.gap
	silence := gap.to.step
	inGap := silence > 0 && !stopped.Time.After(gap.to.Time) && !stopped.Time.Before(gap.from.Time)
	mayBeOnTrailer := silence > longSilence && !f.flight.flyingAt.After(gap.to.Time)
	switch {
	case !inGap && !mayBeOnTrailer:
		return landing{moment{time: stopped.Time}, &stopped.Point}
	case f.isOnApproach(gap.from):
		return landing{moment{gap.from.Time.Add(min(silence, f.timeToGround(gap.from))), true}, &stopped.Point}
	case silence <= longSilence:
		return landing{moment{gap.from.Time.Add(silence / 2), true}, &stopped.Point}
	}
	return landing{}
}

// presumedLanding returns the landing that the flight's last points suggest, if nothing more
// is heard until now. Later fixes may prove it wrong, so it changes nothing.
func (f *Follower) presumedLanding(now time.Time) (l landing, landed bool) {
	silent := now.Sub(f.last.Time) > approachSilence
	stopped := f.stop.lasted >= 2*briefStop || f.stop.lasted >= briefStop && silent
	switch {
	case stopped && !f.isHigh(f.last.Fix):
		return f.landingAtStop(), true
	case stopped && silent && f.last.speedMPS < stillMPS:
		l = f.landingAtStop()
		l.estimated = true
		return l, true
	case silent && f.isOnApproach(f.last):
		return landing{moment{f.last.Time.Add(f.timeToGround(f.last)), true}, new(f.last.Point)}, true
	}
	return landing{}, false
}

func (f *Follower) isOnApproach(p point) bool {
	heightM := f.heightAboveField(p.Fix)
	return heightM <= approachM && (p.climbMPS < 0 || heightM <= levelM && p.climbMPS < leastClimbMPS)
}

func (f *Follower) timeToGround(p point) time.Duration {
	return usualRoll + seconds(max(0, f.heightAboveField(p.Fix))/approachSinkMPS)
}
