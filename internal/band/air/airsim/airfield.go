package airsim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// ElevationM is the height of the simulated airfield.
const ElevationM = 450

const (
	gliderType, tugType flarm.AircraftType = 1, 2

	// The first launch comes after firstLaunchS, and the others launchEveryS apart.
	firstLaunchS, launchEveryS = 25, 100
	// turnaroundS is the least time that an aircraft stands between two flights.
	turnaroundS = 40
	// failedLaunch is the number, from 0, of the winch launch whose cable breaks at failedAtM.
	failedLaunch, failedAtM = 8, 60
	// rollingMPS is the speed that marks the true take-offs and landings.
	rollingMPS = 10
)

// Airfield is a club's day, which repeats: launches by winch and by tow in turn, and
// their landings. A longer day has a second tug, a launch failure and a trailer.
type Airfield struct {
	// Seconds is the length of the day.
	Seconds int
	// Flights are the truth, in the order of their launches. A tug's comes after its glider's.
	Flights []Flight

	site     geo.Point
	vehicles []*vehicle
}

// Flight is one true flight of an [Airfield]. Its times are seconds into the day.
type Flight struct {
	Address            flarm.Address
	TakeoffS, LandingS int
	// Launch is winch, aerotow or self.
	Launch   string
	ReleaseM float64
	// Tug is zero unless the flight was towed.
	Tug flarm.Address
}

// vehicle has a state for each second from the start of the day until it has stopped for the last time.
type vehicle struct {
	address flarm.Address
	kind    flarm.AircraftType
	site    geo.Point
	day     *Airfield
	path    []state
}

// NewAirfield plans a day. Its gliders are DD1001 and so on, and its tugs DD2001 and so on.
func NewAirfield(site geo.Point, launches int, seed uint64) *Airfield {
	a := &Airfield{site: site}
	random := rand.New(rand.NewPCG(seed, 1))
	for number := range launches {
		startS := firstLaunchS + number*launchEveryS
		soarS := random.IntN(30 + 20*number)
		switch {
		case number == failedLaunch:
			a.winch(startS, failedAtM, (*pilot).landAhead)
			a.drive(startS)
		case number%2 == 0:
			a.winch(startS, 350+150*random.Float64(), func(p *pilot) {
				p.soar(soarS)
				p.land(0)
			})
		default:
			a.tow(startS, float64(300+30*random.IntN(min(number, 8))), soarS)
		}
	}
	return a
}

func (a *Airfield) winch(startS int, topM float64, then func(*pilot)) {
	p := newPilot(0)
	p.winch(topM)
	then(p)
	a.fly(gliderType, startS, p, Flight{Launch: "winch", ReleaseM: topM})
}

func (a *Airfield) tow(startS int, topM float64, soarS int) {
	tug, glider := newPilot(tugsPlace), newPilot(0)
	tug.tow(topM, false)
	tug.hold(10, 40, -5, -8)
	tug.land(tugsPlace)
	glider.tow(topM, true)
	glider.soar(soarS)
	glider.land(0)
	startS = a.whenATugIsFree(startS)
	a.fly(gliderType, startS, glider, Flight{Launch: "aerotow", ReleaseM: topM})
	towed := len(a.Flights) - 1
	a.fly(tugType, startS, tug, Flight{Launch: "self"})
	a.Flights[towed].Tug = a.Flights[towed+1].Address
}

// whenATugIsFree delays a tow until one of the club's two tugs is back, and the winch is not launching.
func (a *Airfield) whenATugIsFree(startS int) int {
	const tugs = 2
	for ; ; startS += launchEveryS / 2 {
		busy := 0
		for _, v := range a.vehicles {
			if v.kind == tugType && !v.isFree(startS) {
				busy++
			}
		}
		if busy < tugs && (startS-firstLaunchS)%(2*launchEveryS) != 0 {
			return startS
		}
	}
}

func (a *Airfield) drive(startS int) {
	p := newPilot(-200)
	p.drive()
	a.add(0xDD3001, gliderType, p).move(startS, p)
}

// fly gives a path to the first aircraft of a kind that is free, or to a new one.
func (a *Airfield) fly(kind flarm.AircraftType, startS int, p *pilot, truth Flight) {
	alike := slices.DeleteFunc(slices.Clone(a.vehicles), func(v *vehicle) bool { return v.path[0] != p.path[0] })
	free := slices.IndexFunc(alike, func(v *vehicle) bool { return v.isFree(startS) })
	if free < 0 {
		free = len(alike)
		alike = append(alike, a.add(0xDD0001+flarm.Address(kind)<<12+flarm.Address(free), kind, p))
	}
	alike[free].move(startS, p)
	truth.Address = alike[free].address
	for second, s := range p.path {
		if cmplx.Abs(s.velocity) < rollingMPS {
			continue
		}
		if truth.TakeoffS == 0 {
			truth.TakeoffS = startS + second
		}
		truth.LandingS = startS + second
	}
	a.Flights = append(a.Flights, truth)
}

func (a *Airfield) add(address flarm.Address, kind flarm.AircraftType, p *pilot) *vehicle {
	v := &vehicle{address: address, kind: kind, site: a.site, day: a, path: slices.Clone(p.path[:1])}
	a.vehicles = append(a.vehicles, v)
	return v
}

func (v *vehicle) isFree(second int) bool {
	return len(v.path) == 1 || len(v.path)+turnaroundS <= second
}

func (v *vehicle) move(startS int, p *pilot) {
	v.path = append(v.path, slices.Repeat(v.path[:1], startS-len(v.path))...)
	v.path = append(v.path, p.path...)
	v.day.Seconds = max(v.day.Seconds, len(v.path)+turnaroundS)
}

// Fixes returns what every aircraft sends at a second of the day, as FLARM's version 7. Their times are not set.
func (a *Airfield) Fixes(second int) []flarm.Fix {
	fixes := make([]flarm.Fix, len(a.vehicles))
	for i, v := range a.vehicles {
		fixes[i] = v.at(float64(second))
		fixes[i].Header = flarm.Header{Version: 7, Address: v.address, AddressType: 2}
	}
	return fixes
}

func (v *vehicle) at(seconds float64) flarm.Fix {
	whole, share := math.Modf(math.Mod(max(0, seconds), float64(v.day.Seconds)))
	last := len(v.path) - 1
	s, next := v.path[min(int(whole), last)], v.path[min(int(whole)+1, last)]
	place := s.place + (next.place-s.place)*complex(share, 0)
	fix := fixAt(v.site, place, ElevationM+s.heightM+(next.heightM-s.heightM)*share, s.velocity)
	fix.ClimbMPS, fix.TurnDPS, fix.AircraftType = s.climbMPS, s.turnDPS, v.kind
	if fix.SpeedMPS == 0 {
		fix.Movement = flarm.Stationary
	}
	return fix
}
