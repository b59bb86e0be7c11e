package airsim

import (
	"math"
	"math/cmplx"
)

// state is where a vehicle is. Places and velocities are metres north + i·metres east of the launch point.
type state struct {
	place, velocity complex128
	// heightM is above the field.
	heightM, climbMPS float64
	turnDPS           float64
}

// The runway points east. A tug stands a rope's length ahead of the launch point.
const (
	runwayDeg = 90
	ropeM     = 60
	tugsPlace = ropeM * 1i

	cruiseMPS = 28
	towMPS    = 30
	// towClimbMPS and winchClimbMPS are in the middle of what real logs show.
	towClimbMPS, winchClimbMPS = 3, 13
	steeringDPS                = 15
)

// pilot makes a path, with a state for each second.
type pilot struct {
	path      []state
	courseDeg float64
}

func newPilot(place complex128) *pilot {
	return &pilot{path: []state{{place: place}}, courseDeg: runwayDeg}
}

func (p *pilot) now() state { return p.path[len(p.path)-1] }

// hold keeps a speed, a climb and a rate of turn for some seconds.
func (p *pilot) hold(seconds int, speedMPS, climbMPS, turnDPS float64) {
	for range seconds {
		p.courseDeg += turnDPS
		velocity := cmplx.Rect(speedMPS, p.courseDeg*math.Pi/180)
		p.path = append(p.path, state{p.now().place + velocity, velocity, p.now().heightM + climbMPS, climbMPS, turnDPS})
	}
}

// roll changes the speed evenly, on the ground.
func (p *pilot) roll(seconds int, toMPS float64) {
	fromMPS := cmplx.Abs(p.now().velocity)
	for i := range seconds {
		p.hold(1, fromMPS+(toMPS-fromMPS)*float64(i+1)/float64(seconds), 0, 0)
	}
}

// flyTo steers for a place, so as to be there at a height.
func (p *pilot) flyTo(place complex128, heightM float64) {
	const nearM, steepestMPS = 250, 5 // nearM is a turning circle's width, so that the place cannot be circled for ever
	for cmplx.Abs(place-p.now().place) > nearM {
		awayM, bearing := cmplx.Polar(place - p.now().place)
		offDeg := math.Remainder(bearing*180/math.Pi-p.courseDeg, 360)
		climbMPS := (heightM - p.now().heightM) * cruiseMPS / awayM
		p.hold(1, cruiseMPS, max(-steepestMPS, climbMPS), min(max(offDeg, -steeringDPS), steeringDPS))
	}
}

// land flies a left-hand circuit, and stops at a place on the runway.
func (p *pilot) land(place complex128) {
	const rollS, circuitM = 12, 250
	p.flyTo(700+300i, circuitM)
	for p.now().heightM > circuitM+100 {
		p.hold(1, cruiseMPS, -4, -steeringDPS)
	}
	p.flyTo(700-1300i, 150)
	p.flyTo(-1500i, 100)
	touchdown := place - cruiseMPS*(rollS-1)/2*1i
	awayM, bearing := cmplx.Polar(touchdown - p.now().place)
	finalS := math.Ceil(awayM / cruiseMPS)
	p.courseDeg = bearing * 180 / math.Pi
	p.hold(int(finalS)-1, awayM/finalS, -p.now().heightM/finalS, 0)
	p.courseDeg = runwayDeg
	p.path = append(p.path, state{place: touchdown, velocity: cruiseMPS * 1i})
	p.roll(rollS, 0)
}

// winch climbs on the cable.
func (p *pilot) winch(topM float64) {
	p.roll(4, cruiseMPS)
	climbS := math.Ceil(topM / winchClimbMPS)
	p.hold(int(climbS), 22, topM/climbS, 0)
	p.hold(3, cruiseMPS, -1, 0)
}

// tow climbs in a wide turn. The glider turns where its tug did, which is a little later.
func (p *pilot) tow(topM float64, isGlider bool) {
	straightS := 30
	if isGlider {
		straightS += ropeM / towMPS
	}
	p.roll(15, towMPS)
	p.hold(straightS, towMPS, towClimbMPS, 0)
	p.hold(int(topM/towClimbMPS)-straightS, towMPS, towClimbMPS, -2)
}

// soar glides away from the launch, and circles for some seconds in lift that is soon lost.
func (p *pilot) soar(seconds int) {
	p.hold(10, cruiseMPS, -1, 6)
	p.hold(seconds/2, 24, 1.2, 16)
	p.hold(seconds/2, 24, -1.2, 16)
}

// landAhead is what follows a cable break at a low height. The glider is then towed back.
func (p *pilot) landAhead() {
	const descentS, walkingMPS = 15, 2
	p.hold(descentS, cruiseMPS, -p.now().heightM/descentS, 0)
	p.roll(10, 0)
	p.hold(60, 0, 0, 0)
	awayM := cmplx.Abs(p.now().place)
	walkS := math.Ceil(awayM / walkingMPS)
	p.courseDeg += 180
	p.hold(int(walkS), awayM/walkS, 0, 0)
	p.hold(1, 0, 0, 0)
}

// drive takes a trailer over a hill and back.
func (p *pilot) drive() {
	const roadMPS, slope, hillS = 22, 0.05, 150
	p.courseDeg = 180
	for _, climbMPS := range []float64{roadMPS * slope, -roadMPS * slope} {
		p.roll(20, roadMPS)
		p.hold(hillS, roadMPS, climbMPS, 0)
		p.roll(20, 0)
		p.hold(60, 0, 0, 3)
	}
}
