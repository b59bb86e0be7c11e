// Package flightlog keeps an airfield's flight log: who took off when, how they were launched, and when they landed.
//
// A movement becomes a flight when it does what no vehicle does (signs.go). Its take-off is then
// found by looking back to the ground roll (takeoff.go). It ends with a stop, which must last
// longer the less likely its place is to be the ground (follower.go, landing.go). The launch is judged
// from the first minutes of the glider and of its tug (launch.go).
//
// What was not heard is marked as estimated, or left unknown.
package flightlog

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
)

const (
	// maxAircraft and maxFlights bound a log. Further ones are left out.
	maxAircraft, maxFlights = 5000, 5000
	// launchKnownAfter is when a launch is judged for the last time, and its track is no longer needed.
	launchKnownAfter = 25 * time.Minute
)

// Kind is what the log needs to know of an aircraft's type.
type Kind uint8

// The kinds. An aircraft of unknown type is taken for a glider.
const (
	Glider Kind = iota
	Powered
	// FootLaunched is a paraglider or a hang glider.
	FootLaunched
)

// KindOf returns the kind for FLARM's code of a type. It reports false for
// what is in no airfield's log: parachutists, balloons, drones and obstacles.
func KindOf(aircraftType int) (kind Kind, logged bool) {
	switch aircraftType {
	case 2, 3, 5, 8, 9: // tow plane, helicopter, drop plane, piston aircraft, jet
		return Powered, true
	case 6, 7:
		return FootLaunched, true
	case 4, 11, 12, 13, 15:
		return 0, false
	}
	return Glider, true
}

// Aircraft names the sender of a fix.
type Aircraft struct {
	ID   string
	Kind Kind
}

// Log follows all aircraft at one airfield. It is not safe for concurrent use.
type Log struct {
	field    *ground
	aircraft map[string]*followed
	flights  []*flight
	// launching holds the flights that still have their tracks.
	launching []*flight
	swept     time.Time
}

type followed struct {
	Aircraft
	Follower
}

// moment is a time that was heard or estimated. It is zero if it is unknown.
type moment struct {
	time      time.Time
	estimated bool
}

// flight is a Flight in the making.
type flight struct {
	aircraft *followed
	takeoff  moment
	// fromField tells that the aircraft was at the field before, even if its take-off was not heard.
	fromField bool
	// groundM is the height of the take-off, or NaN.
	groundM float64
	// first and last are the ends of what was heard. last and landing are set when the flight is over.
	first, last gliding.Fix
	landing     *landing
	// track is the first minutes, until launch has been found for good.
	track  track
	launch *launch
	// flyingAt is the time of the latest sign of flight, and gap the latest silence.
	flyingAt       time.Time
	gap            gap
	flownM, flownS float64
}

func (fl *flight) add(p point) {
	if fl.launch == nil && len(fl.track) < maxDeparture {
		fl.track = append(fl.track, p)
	}
	if p.step <= longestStep {
		fl.flownM += p.speedMPS * p.step.Seconds()
		fl.flownS += p.step.Seconds()
	}
}

// New returns an empty log. If the field's place is nil, it is that of the first fix.
// Its elevation may be nil too: each take-off that is heard there tells it anew.
func New(field *geo.Point, elevationM *float64) *Log {
	l := &Log{aircraft: map[string]*followed{}}
	if field != nil {
		l.field = &ground{*field, *cmp.Or(elevationM, new(math.NaN()))}
	}
	return l
}

// Add takes an aircraft's next fix.
func (l *Log) Add(sender Aircraft, fix gliding.Fix) {
	if l.field == nil {
		l.field = &ground{fix.Point, math.NaN()}
	}
	a := l.aircraft[sender.ID]
	if a == nil {
		if len(l.aircraft) >= maxAircraft {
			return
		}
		a = &followed{Follower: Follower{field: l.field}}
		l.aircraft[sender.ID] = a
	}
	a.Aircraft = sender
	a.Add(fix)
	if a.flight != nil && a.flight.aircraft == nil && len(l.flights) < maxFlights {
		l.enter(a)
	}
	if fix.Time.Sub(l.swept).Abs() >= time.Minute {
		l.sweep(fix.Time)
	}
}

// enter takes the flight that an aircraft has just begun.
func (l *Log) enter(a *followed) {
	fl := a.flight
	fl.aircraft = a
	l.flights = append(l.flights, fl)
	l.launching = append(l.launching, fl)
	// A paraglider's take-off may be on a hill beside the field.
	rollWasHeard := !fl.takeoff.time.IsZero() && !fl.takeoff.estimated
	if rollWasHeard && a.Kind != FootLaunched && l.field.isNear(fl.first.Point) {
		l.field.heightM = fl.groundM
	}
}

// sweep judges the launches that are over, and frees the tracks that no launch needs any more.
func (l *Log) sweep(now time.Time) {
	l.swept = now
	for _, fl := range l.launching {
		if fl.launch == nil && now.Sub(fl.first.Time) > launchKnownAfter {
			fl.launch = new(fl.findLaunch(l.launching))
		}
	}
	l.launching = slices.DeleteFunc(l.launching, func(fl *flight) bool {
		unneeded := now.Sub(fl.first.Time) > launchKnownAfter+sameLaunch
		if unneeded {
			fl.track = nil
		}
		return unneeded
	})
}

// Flights returns the log as it stands at a time, in the order in which the flights began.
// It leaves out aircraft that only passed by.
func (l *Log) Flights(now time.Time) []Flight {
	flights := []Flight{}
	for _, fl := range l.flights {
		f := l.describe(fl, now)
		if f.Takeoff != nil || f.Landing != nil || fl.fromField {
			flights = append(flights, f)
		}
	}
	sortFlights(flights)
	return flights
}

func (l *Log) describe(fl *flight, now time.Time) Flight {
	end, last := fl.landing, fl.last
	if end == nil {
		last = fl.aircraft.heard
		if presumed, landed := fl.aircraft.presumedLanding(now); landed {
			end = &presumed
		}
	}
	f := Flight{
		ID: ID(fl.aircraft.ID, fl.first.Time), Aircraft: fl.aircraft.ID, Airborne: end == nil,
		FirstHeard: fl.first.Time.UTC(), LastHeard: Heard{last.Time.UTC(), last.Lat, last.Lon, math.Round(last.HeightM)},
	}
	f.Takeoff = f.timeOf(fl.takeoff, FieldTakeoff)
	f.TookOffAway = f.Takeoff != nil && !fl.fromField
	if end != nil {
		f.Landing = f.timeOf(end.moment, FieldLanding)
		f.LandedAway = end.place != nil && !l.field.isNear(*end.place)
	}
	found := fl.launch
	if found == nil {
		found = new(fl.findLaunch(l.launching))
	}
	f.setLaunch(*found, fl.groundM)
	f.setDuration()
	return f
}
