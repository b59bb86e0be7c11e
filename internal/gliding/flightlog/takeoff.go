package flightlog

import (
	"math"
	"slices"
	"time"
)

const (
	// rollingMPS is the speed at which a ground roll is taken to begin and end, as XCSoar takes it.
	rollingMPS = 10
	// usualRoll is how long a roll lasts that was not heard.
	usualRoll = 10 * time.Second
	// leastClimbMPS is less than any launch climbs at.
	leastClimbMPS = 0.5
)

// takeOff begins a flight, and looks back through the departure for its take-off.
func (f *Follower) takeOff() {
	departure := f.departure
	fl := &flight{track: departure, groundM: math.NaN(), flyingAt: f.last.Time}
	roll, liftOff := departure.roll()
	heardAgain := departure[:liftOff+1].afterLastGap()
	switch {
	case roll < 0, f.isHigh(departure[roll].Fix):
		fl.track = departure[heardAgain:]
		f.estimateTakeoff(fl, time.Time{})
	case heardAgain > roll:
		fl.track = departure[heardAgain:]
		f.estimateTakeoff(fl, departure[heardAgain-1].Time)
	default:
		fl.track = departure[roll:]
		start := fl.track[0]
		fl.takeoff, fl.groundM = moment{time: start.Time}, start.HeightM
		f.own = &ground{start.Point, start.HeightM}
	}
	fl.first = fl.track[0].Fix
	fl.fromField = f.field.isNear(fl.first.Point) || f.field.isNear(departure[0].Point) || f.standing && f.field.isNear(f.own.Point)
	f.flight, f.departure, f.standing = fl, nil, false
	f.stop = stop{} // or a flight that stays low would land at the stop before its take-off
}

// roll returns the last slow point before the track leaves its first height, or -1, and the point at which it does.
func (t track) roll() (roll, liftOff int) {
	liftOff = slices.IndexFunc(t, func(p point) bool { return math.Abs(p.HeightM-t[0].HeightM) > levelM })
	if liftOff < 0 {
		liftOff = len(t) - 1
	}
	fastestMPS := 0.0
	for _, p := range t[:liftOff+1] {
		fastestMPS = max(fastestMPS, p.speedMPS)
	}
	// A paraglider never reaches a glider's rolling speed.
	slowMPS := min(rollingMPS, max(walkingMPS, fastestMPS/3))
	for i, p := range slices.Backward(t[:liftOff]) {
		if p.step > 0 && p.step <= longestStep && p.speedMPS < slowMPS {
			return i, liftOff
		}
	}
	return -1, liftOff
}

// estimateTakeoff is for a flight that was first heard in the air. If that was in
// a low climb at the field, it follows the climb back to the ground. Otherwise the take-off stays
// unknown, unless the aircraft was on the ground shortly before, at lastOnGround.
func (f *Follower) estimateTakeoff(fl *flight, lastOnGround time.Time) {
	first, latest := fl.track[0], fl.track[len(fl.track)-1]
	heightM := f.heightAboveField(first.Fix)
	climbMPS := (latest.HeightM - first.HeightM) / latest.Time.Sub(first.Time).Seconds()
	silence := first.Time.Sub(lastOnGround)
	var before time.Duration
	switch {
	case heightM <= highM && climbMPS >= leastClimbMPS:
		before = min(silence, usualRoll+seconds(max(0, heightM)/climbMPS))
	case silence <= longSilence:
		before = silence / 2
	default:
		return
	}
	before = min(before, first.Time.Sub(f.landed))
	fl.takeoff = moment{time: first.Time.Add(-before), estimated: true}
	fl.groundM = first.HeightM - heightM
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
