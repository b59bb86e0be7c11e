package flightlog

import (
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
)

// Method is a way to launch.
type Method string

// The methods.
const (
	Winch   Method = "winch"
	Aerotow Method = "aerotow"
	Self    Method = "self"
)

const (
	// A winch lifts a glider at 10 to 20 m/s, and a tug at up to 6. The steep part
	// comes within winchWithin of the roll, and is measured over winchOver.
	winchClimbMPS = 8
	winchWithin   = 30 * time.Second
	winchOver     = 4 * time.Second

	// towedWithinM is a rope of 60 m, and a few seconds of error between two senders' clocks.
	towedWithinM = 150
	// towedWithinHeightM allows for a sender that gives its height above the sea, in place of the ellipsoid.
	towedWithinHeightM = 80
	// A glider and its tug stay together for leastTow at least, and begin within sameLaunch of each other.
	leastTow   = 16 * time.Second
	sameLaunch = 2 * time.Minute

	// A tow may stop climbing in sinking air, but not for longer than longestPause.
	longestPause = 45 * time.Second
	// fullCircleDeg is more than a tug turns in one go.
	fullCircleDeg = 330
)

// launch is how a flight got into the air.
type launch struct {
	// method is empty if it is not known.
	method Method
	// topM is the height of the release above sea level, or NaN.
	topM         float64
	topEstimated bool
	// tug is the flight that towed this one, and towed the one that this one towed.
	tug, towed *flight
}

// findLaunch judges a flight by its first minutes, and by those of the flights that began with it.
func (fl *flight) findLaunch(others []*flight) launch {
	partner, pair := fl.findPartner(others)
	if partner != nil {
		return fl.launchWith(partner, pair)
	}
	l := launch{topM: math.NaN()}
	topM, steep := fl.track.winchTop()
	kind := fl.aircraft.Kind
	switch {
	case fl.takeoff.time.IsZero():
	case kind == Powered, fl.track.engine() == gliding.EngineOn && !steep:
		l.method = Self
	case steep:
		l.method, l.topM = Winch, topM
	case kind == Glider && fl.track.climbsLikeATow():
		// Without the tug's track or an engine's sensor, a tow looks like a self-launch.
		l.topM, l.topEstimated = fl.track.towTop(fl.landing != nil), true
		if fl.track.engine() == gliding.EngineOff {
			l.method = Aerotow
		}
	}
	return l
}

// winchTop reports whether a track begins with a winch's steep climb, and returns the height at which that ends, or NaN.
func (t track) winchTop() (topM float64, steep bool) {
	for _, p := range t.until(t[0].Time.Add(winchWithin)) {
		rest := t.from(p.Time.Add(winchOver))
		if len(rest) == 0 || rest[0].HeightM-p.HeightM < winchClimbMPS*rest[0].Time.Sub(p.Time).Seconds() {
			continue
		}
		for _, q := range rest {
			if q.step > longestStep {
				break
			}
			if q.climbMPS < roadClimbMPS {
				return t.until(q.Time.Add(winchOver)).topM(), true
			}
		}
		return math.NaN(), true
	}
	return math.NaN(), false
}

// climbsLikeATow tells a tow from a launch off a hill, which is slower and need not climb.
func (t track) climbsLikeATow() bool {
	const within, leastM, leastMPS = 90 * time.Second, 2 * levelM, 1.5 * rollingMPS
	for _, p := range t.until(t[0].Time.Add(within)) {
		if p.HeightM-t[0].HeightM > leastM && p.speedMPS > leastMPS {
			return true
		}
	}
	return false
}

// towTop estimates the release from the glider's track alone: where it stops
// climbing, or begins to circle. It returns NaN if the track shows neither, or no climb before the circling.
func (t track) towTop(landed bool) float64 {
	top := t[0]
	turn := circle{began: t[0].Time}
	for _, p := range t[1:] {
		if p.step > longestStep {
			return math.NaN()
		}
		if p.HeightM > top.HeightM || top.HeightM-t[0].HeightM < levelM {
			top = p
		}
		turn.add(p)
		if math.Abs(turn.turnedDeg) >= fullCircleDeg {
			releaseM := t.until(turn.began.Add(leastStep)).topM()
			if releaseM-t[0].HeightM < levelM {
				return math.NaN()
			}
			return releaseM
		}
		if p.Time.Sub(top.Time) > longestPause {
			return top.HeightM
		}
	}
	if landed && len(t) < maxDeparture {
		return top.HeightM
	}
	return math.NaN()
}

// engine returns what the recorder says for most of the first minute.
func (t track) engine() gliding.Engine {
	first := t.until(t[0].Time.Add(time.Minute))
	running := 0
	for _, p := range first {
		if p.Engine == gliding.EngineOn {
			running++
		}
	}
	switch {
	case 2*running > len(first):
		return gliding.EngineOn
	case running == 0:
		return t[0].Engine
	}
	return gliding.EngineUnknown
}

// findPartner returns the flight at the other end of the rope, or nil. Of launches side by side, it is the one that stays longest.
// But a powered aircraft comes first, because two gliders behind one tug may stay together after their release.
func (fl *flight) findPartner(others []*flight) (partner *flight, pair company) {
	for _, other := range others {
		if !fl.mayShareARope(other) {
			continue
		}
		c := fl.track.beside(other.track)
		twoSendersInOne := fl.aircraft.Kind == other.aircraft.Kind && math.Abs(c.otherAheadM) < 2*scatterM
		if twoSendersInOne || c.length() < leastTow {
			continue
		}
		isBetter := c.length() > pair.length()
		if partner != nil && partner.isPowered() != other.isPowered() {
			isBetter = other.isPowered()
		}
		if isBetter {
			partner, pair = other, c
		}
	}
	return partner, pair
}

func (fl *flight) isPowered() bool { return fl.aircraft.Kind == Powered }

func (fl *flight) mayShareARope(other *flight) bool {
	neitherTookOff := fl.takeoff.time.IsZero() && other.takeoff.time.IsZero()
	bothPowered := fl.isPowered() && other.isPowered()
	return other.aircraft != fl.aircraft && !neitherTookOff && !bothPowered && fl.first.Time.Sub(other.first.Time).Abs() <= sameLaunch
}

// launchWith returns the launch of one of two flights on a rope.
func (fl *flight) launchWith(other *flight, pair company) launch {
	// A tug may call itself a glider, but it is always in front.
	isTug := fl.isPowered() || !other.isPowered() && pair.otherAheadM < 0
	switch {
	case isTug:
		return launch{method: Self, topM: math.NaN(), towed: other}
	case pair.parted:
		return launch{method: Aerotow, topM: fl.track.until(pair.until.Add(time.Second)).topM(), tug: other}
	}
	// They are still together, or the tug is no longer heard.
	return launch{method: Aerotow, topM: fl.track.towTop(fl.landing != nil), topEstimated: true, tug: other}
}

// company is the time for which two tracks stay together in the air.
type company struct {
	from, until time.Time
	// parted tells that both were heard apart soon after.
	parted bool
	// otherAheadM is the mean distance by which the other one leads.
	otherAheadM float64
}

func (c company) length() time.Duration { return c.until.Sub(c.from) }

// beside compares two tracks from the first moment that both hold.
func (t track) beside(other track) (c company) {
	const partingSteps = 3 // fewer may be a bad fix
	together, apart := 0.0, 0
	for _, p := range t[1:] {
		q, heard := other.at(p.Time)
		if !heard {
			continue
		}
		north, east := p.Offset(q.Point)
		if math.Hypot(north, east) > towedWithinM || math.Abs(q.HeightM-p.HeightM) > towedWithinHeightM {
			apart++
			if apart < partingSteps {
				continue
			}
			c.parted = p.Time.Sub(c.until) <= longestStep
			break
		}
		if together == 0 || p.HeightM-t[0].HeightM < levelM {
			c.from = p.Time
		}
		together, apart, c.until = together+1, 0, p.Time
		sin, cos := math.Sincos(p.courseDeg * math.Pi / 180)
		c.otherAheadM += (north*cos + east*sin - c.otherAheadM) / together
	}
	return c
}
