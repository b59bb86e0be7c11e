package airsim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// The task is a clockwise circuit: north from the site, round a turn point,
// south with one circle in a thermal, and round a second turn point.
// Places on it are complex numbers, metres north + i·metres east of the site.
const (
	legM           = 600
	turnRadiusM    = 130
	thermalRadiusM = 80
	glideRatio     = 40
)

// stretch is a part of the circuit with a constant curvature, positive to the right.
type stretch struct{ lengthM, curvature, slope float64 }

var circuit = [...]stretch{
	{legM / 2, 0, -1.0 / glideRatio},
	{math.Pi * turnRadiusM, 1.0 / turnRadiusM, 0},
	{legM / 2, 0, -1.0 / glideRatio},
	{2 * math.Pi * thermalRadiusM, -1.0 / thermalRadiusM, 2.0 * legM / glideRatio / (2 * math.Pi * thermalRadiusM)},
	{legM / 2, 0, -1.0 / glideRatio},
	{math.Pi * turnRadiusM, 1.0 / turnRadiusM, 0},
	{legM / 2, 0, -1.0 / glideRatio},
}

const circuitM = 2*legM + 2*math.Pi*(turnRadiusM+thermalRadiusM)

// Task returns the timing lines that the gliders fly, in order: the line
// "start", then the circles "north" and "south". A round takes 65 to 85 s.
func Task(site geo.Point) ([]geo.Line, []geo.Circle) {
	const reach = legM/2 + turnRadiusM
	// Six decimals are good to a decimetre, and short enough to type.
	at := func(north, east float64) geo.Point {
		p := site.Move(north, east)
		return geo.Point{Lat: dsp.Round(p.Lat, 6), Lon: dsp.Round(p.Lon, 6)}
	}
	return []geo.Line{{Name: "start", Left: at(0, -100), Right: at(0, 100)}},
		[]geo.Circle{
			{Name: "north", Centre: at(reach, turnRadiusM), RadiusM: 100},
			{Name: "south", Centre: at(-reach, turnRadiusM), RadiusM: 100},
		}
}

// racer flies the circuit at its own speed, a little to one side of the others.
type racer struct {
	site              geo.Point
	speedMPS, behindM float64
	altM              float64
}

func newRacer(number int, site geo.Point, random *rand.Rand) *racer {
	return &racer{
		site:     site.Move(0, between(random, -40, 40)),
		speedMPS: between(random, 30, 38),
		behindM:  120 + 50*float64(number),
		altM:     between(random, 900, 1500),
	}
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// Address returns the address of a glider, counted from 0: DD0001 and so on.
func Address(number int) flarm.Address { return flarm.Address(0xDD0001 + number) }

func (g *racer) at(seconds float64) flarm.Fix {
	leftM := math.Mod(g.speedMPS*seconds-g.behindM+2*circuitM, circuitM)
	place, heading, altM := 0i, 1+0i, g.altM
	var now stretch
	for _, now = range circuit {
		flownM := min(leftM, now.lengthM)
		if now.curvature == 0 {
			place += heading * complex(flownM, 0)
		} else {
			turn := cmplx.Rect(1, flownM*now.curvature)
			place += heading * (turn - 1) / complex(0, now.curvature)
			heading *= turn
		}
		altM += flownM * now.slope
		if leftM -= flownM; leftM <= 0 {
			break
		}
	}
	fix := fixAt(g.site, place, altM, heading)
	fix.SpeedMPS, fix.ClimbMPS = g.speedMPS, g.speedMPS*now.slope
	fix.TurnDPS = g.speedMPS * now.curvature * 180 / math.Pi
	if now.slope > 0 {
		fix.Movement = flarm.Circling
	}
	return fix
}
