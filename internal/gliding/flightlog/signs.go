package flightlog

import (
	"math"
	"time"
)

// Speed alone does not show that an aircraft flies: a trailer, a retrieve car and a
// taxiing tug are as fast as a glider. These are the things that they do not do.
// Each takes several steps in a row, so that one bad fix shows nothing.
const (
	// movingMPS is more than a GPS receiver at rest seems to move.
	movingMPS = 5

	// A road takes a trailer up or down at no more than roadClimbMPS: 7 % at 80 km/h.
	// To gain or lose beyondRoadM more than that is flight. A lower figure finds lower
	// launch failures, and takes more errors of height for them.
	roadClimbMPS = 1.5
	beyondRoadM  = 20
	// mostPerStepM is as much of that as one step can give.
	mostPerStepM = 12

	// roadSpeedMPS is 126 km/h, which no trailer keeps up for fastSteps.
	roadSpeedMPS = 35
	fastSteps    = 5

	// A glider in a thermal turns at 8 to 25 degrees a second, and a tug mostly slower than circlingDPS.
	circlingDPS = 4
	// circlingDeg is more than a roundabout or a motorway's loop turns.
	circlingDeg = 450
)

// signs adds up the evidence that an aircraft is in the air.
type signs struct {
	gainedM, lostM float64 // beyond what a road allows
	fastOrHigh     int     // steps in a row
	circle         circle
}

// add takes the next point, and whether that is far above ground of a known height.
func (s *signs) add(p point, high bool) {
	if p.speedMPS < movingMPS {
		*s = signs{}
		return
	}
	seconds := p.step.Seconds()
	s.gainedM = max(0, s.gainedM+min(mostPerStepM, (p.climbMPS-roadClimbMPS)*seconds))
	s.lostM = max(0, s.lostM+min(mostPerStepM, (-p.climbMPS-roadClimbMPS)*seconds))
	s.fastOrHigh++
	if p.speedMPS < roadSpeedMPS && !high {
		s.fastOrHigh = 0
	}
	s.circle.add(p)
}

func (s *signs) showFlight() bool {
	return max(s.gainedM, s.lostM) >= beyondRoadM || s.fastOrHigh >= fastSteps || math.Abs(s.circle.turnedDeg) >= circlingDeg
}

// circle follows an unbroken turn to one side.
type circle struct {
	began     time.Time
	turnedDeg float64
}

func (c *circle) add(p point) {
	turning := math.Abs(p.turnDeg) >= circlingDPS*p.step.Seconds()
	switch {
	case !turning:
		*c = circle{began: p.Time}
	case p.turnDeg*c.turnedDeg < 0:
		*c = circle{began: p.Time, turnedDeg: p.turnDeg}
	default:
		c.turnedDeg += p.turnDeg
	}
}
