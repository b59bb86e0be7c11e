package flightlog

import (
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
)

const (
	// FieldRadiusM holds an airfield and its final approaches.
	FieldRadiusM = 3000
	// onFieldM allows for the field's slope, and for GPS heights that wander through a day.
	onFieldM = 50
	// highM above the field, an aircraft is more likely to hang in wave than to stand on a hill.
	highM = 300
	// Away from the field, a stop stays within standingM. Slow flight drifts further.
	standingM = 100

	// A stop is a landing once it has lasted this long: on the field, away from it, and high above it.
	landsOnField = 15 * time.Second
	landsAway    = 5 * time.Minute
	landsHigh    = 20 * time.Minute
	// briefStop is longer than the slow part of a winch launch or a spin.
	briefStop = 10 * time.Second

	// After a longSilence the aircraft may have landed and have been launched again, or be on its trailer.
	longSilence = 5 * time.Minute
	// night is a silence that no flight outlasts.
	night = 8 * time.Hour
	// maxDeparture bounds the points that are kept of a launch. It is 20 minutes or more.
	maxDeparture = 600
)

// ground is a place on the ground. Its height is NaN until that is known.
type ground struct {
	geo.Point
	heightM float64
}

func (g *ground) isNear(p geo.Point) bool { return g != nil && g.Distance(p) <= FieldRadiusM }

// Follower finds the take-offs and landings of one aircraft. Its zero value is ready for use.
type Follower struct {
	// field is the station's, which all aircraft share, and own is where this one last took off or stood. Either may be nil.
	field, own *ground

	heard gliding.Fix
	last  point
	signs signs
	stop  stop
	// standing is set from a stop that was long enough for a landing until the next take-off.
	standing bool
	// departure holds the points since the last stop, while there is no flight.
	departure track
	// flight is nil on the ground.
	flight *flight
	// landed is when the flight before ended. It is zero if that is unknown.
	landed time.Time
}

// OnGround reports whether the aircraft has stopped for long enough to have landed,
// and has since shown no sign of flight, nor been heard far above that place.
func (f *Follower) OnGround() bool { return f.standing && !f.isHigh(f.last.Fix) }

// StoppedAt returns where and when an aircraft that has just landed came to rest.
func (f *Follower) StoppedAt() gliding.Fix { return f.stop.slowedAt }

// Add takes the next fix. One that is no later than the last is passed over.
func (f *Follower) Add(fix gliding.Fix) {
	if f.heard.Time.IsZero() {
		f.heard, f.last = fix, point{Fix: fix}
		f.departure = track{f.last}
		return
	}
	if !fix.Time.After(f.heard.Time) {
		return
	}
	f.heard = fix
	if fix.Time.Sub(f.last.Time) < leastStep {
		return
	}
	p := f.last.to(fix)
	if p.step > longestStep {
		f.resume(p)
	}
	f.signs.add(p, f.heightAboveField(fix) > highM)
	f.stop.add(f.last, p, f.slowMPS())
	if !f.isOnField(fix) && f.stop.since.Distance(fix.Point) > standingM {
		f.stop.lasted = 0
	}
	f.record(p)
	f.last = p

	switch {
	case f.stop.lasted >= f.timeToLand():
		f.settle()
	case f.signs.showFlight() && f.flight == nil:
		f.takeOff()
	case f.signs.showFlight():
		f.flight.flyingAt = p.Time
	}
}

// record adds a point to the flight, or else to what may become one.
func (f *Follower) record(p point) {
	switch {
	case f.flight != nil:
		f.flight.add(p)
	case f.stop.lasted >= briefStop, p.step > longSilence:
		f.departure = append(f.departure[:0], f.last, p)
	case len(f.departure) < maxDeparture:
		f.departure = append(f.departure, p)
	}
}

// slowMPS returns the speed under which this aircraft does not fly. A paraglider
// cruises as fast as a tug taxis, so it is a share of the flight's own speed.
func (f *Follower) slowMPS() float64 {
	if f.flight == nil || f.flight.flownS == 0 {
		return walkingMPS
	}
	return min(rollingMPS, max(walkingMPS, f.flight.flownM/f.flight.flownS/4))
}

// heightAboveField returns NaN for a fix that is over no ground of a known height.
// One that is well below a field on a hill is over the valley.
func (f *Follower) heightAboveField(fix gliding.Fix) float64 {
	for _, g := range []*ground{f.own, f.field} {
		if g.isNear(fix.Point) && fix.HeightM >= g.heightM-onFieldM {
			return fix.HeightM - g.heightM
		}
	}
	return math.NaN()
}

func (f *Follower) isOnField(fix gliding.Fix) bool { return f.heightAboveField(fix) <= onFieldM }

// isHigh reports whether a fix is far above the last ground that is known, however far away that is.
func (f *Follower) isHigh(fix gliding.Fix) bool {
	known := f.own
	if known == nil {
		known = f.field
	}
	return known != nil && fix.HeightM-known.heightM > highM && !f.isOnField(fix)
}

func (f *Follower) timeToLand() time.Duration {
	switch {
	case f.isOnField(f.last.Fix):
		return landsOnField
	case f.isHigh(f.last.Fix):
		return landsHigh
	}
	return landsAway
}

// settle notes that the aircraft stands on the ground.
func (f *Follower) settle() {
	if f.flight != nil {
		f.end(f.landingAtStop())
	}
	if !f.standing || f.own.Distance(f.last.Point) > standingM {
		f.own = &ground{f.last.Point, f.last.HeightM}
	}
	f.own.heightM, f.standing = f.last.HeightM, true
}

func (f *Follower) end(l landing) {
	f.flight.landing, f.flight.last = &l, f.last.Fix
	f.flight, f.signs, f.landed = nil, signs{}, l.time
	f.departure = track{f.last}
}
