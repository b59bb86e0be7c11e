package flarmkey

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// A score says how well two fixes pass for an aircraft, as the logarithm of a
// likelihood in bits. It ranks keys, but no score proves one: about one wrong
// key in 2000 spoils little more than the longitude, and scores over 22.
const (
	// fullScore is for an aircraft nearby that does as it says. Each oddity takes some away.
	fullScore = 28
	// epochBonus is for fixes that agree although their keys differ.
	epochBonus = 16
	// spareCost is for a spare byte in use, and maxMotionCost for any motion at odds with
	// the velocity. Neither alone may hide an aircraft, since real senders might do both.
	spareCost, maxMotionCost = 10, 10
)

// packetPair is two different packets of one aircraft.
type packetPair struct{ earlier, later Heard }

func (pair packetPair) hasV6() bool {
	return pair.earlier.Packet.Header().Version == 6 || pair.later.Packet.Header().Version == 6
}

// pairScore is what a pair says by one clock. Its score is 0 if the packets do not agree.
type pairScore struct {
	later       flarm.Fix
	score       float64
	spansEpochs bool
}

// scorePair scores two fixes that are within reach of each other.
func scorePair(earlier, later flarm.Fix, site *geo.Point) pairScore {
	if earlier.Version == 6 || later.Version == 6 {
		// A wrong key turns each version 6 packet into different noise.
		return pairScore{later, fullScore + epochBonus, true}
	}
	t := pairScore{later: later, spansEpochs: earlier.Time/v7KeySeconds != later.Time/v7KeySeconds}
	if t.score = fullScore - (oddity(earlier, *site)+oddity(later, *site))/2 - motionCost(earlier, later); t.spansEpochs {
		t.score += epochBonus
	}
	return t
}

// surprise returns the bits lost to a value that is usually within ±usual, but may be anything.
func surprise(value, usual float64) float64 { return math.Log2(odds(value, usual)) }

func odds(value, usual float64) float64 { return 1 + value*value/(usual*usual) }

func oddity(f flarm.Fix, site geo.Point) float64 {
	bits := math.Log2(odds(site.Distance(point(f)), 50e3) * odds(float64(f.AltM), 6000) *
		odds(f.SpeedMPS, 80) * odds(f.ClimbMPS, 6) * odds(f.TurnDPS, 30))
	if f.Spare != 0 {
		bits += spareCost
	}
	return bits
}

// motionCost returns the bits lost because an aircraft did not move as it said.
func motionCost(a, b flarm.Fix) float64 {
	dt := float64(b.Time - a.Time)
	if dt == 0 {
		return maxMotionCost
	}
	const radians = math.Pi / 180
	speed := (a.SpeedMPS + b.SpeedMPS) / 2
	turn := math.Remainder(b.CourseDeg-a.CourseDeg, 360)
	chord := cmplx.Rect(speed*dt*math.Cos(turn*radians/3.5), (a.CourseDeg+turn/2)*radians) // the cosine is near enough sinc(turn/2)
	bits := surprise(cmplx.Abs(complex(point(a).Offset(point(b)))-chord), 2+dt*dt/2) +
		surprise(float64(b.AltM-a.AltM)-dt*(a.ClimbMPS+b.ClimbMPS)/2, 1.5+math.Abs(dt)/2)
	if speed > 3 { // the course of an aircraft at rest is noise
		bits += surprise(turn-dt*(a.TurnDPS+b.TurnDPS)/2, 3*dt)
	}
	return min(bits, maxMotionCost)
}

// reaches reports whether one aircraft can have made both fixes.
func reaches(a, b flarm.Fix) bool {
	dt := math.Abs(float64(b.Time - a.Time))
	if dt > forgetSeconds || a.AircraftType != b.AircraftType {
		return false
	}
	if a.Version == 6 || b.Version == 6 {
		dt += V6LeadSeconds
	}
	return point(a).Distance(point(b)) <= aircraft.ReachM(min(a.SpeedMPS, b.SpeedMPS), dt) &&
		math.Abs(float64(b.AltM-a.AltM)) <= aircraft.ClimbM(min(math.Abs(a.ClimbMPS), math.Abs(b.ClimbMPS)), dt)
}

func point(f flarm.Fix) geo.Point {
	lat, lon := f.Degrees()
	return geo.Point{Lat: lat, Lon: lon}
}
