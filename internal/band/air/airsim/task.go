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

// glider flies the circuit at its own speed, a little to one side of the others.
type glider struct {
	header            flarm.Header
	site              geo.Point
	speedMPS, behindM float64
	altM              float64
	errorHz, snrDB    float64
}

func newGlider(number int, cfg Config, random *rand.Rand) glider {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	return glider{
		header:   flarm.Header{Version: cfg.Version, Address: Address(number), AddressType: 2},
		site:     cfg.Site.Move(0, between(-40, 40)),
		speedMPS: between(30, 38),
		behindM:  120 + 50*float64(number),
		altM:     between(900, 1500),
		errorHz:  between(-8e3, 8e3),
		snrDB:    cfg.SNRdB + between(-3, 3),
	}
}

// Address returns the address of a glider, counted from 0: DD0001 and so on.
func Address(number int) flarm.Address { return flarm.Address(0xDD0001 + number) }

// at returns the glider's state so many seconds after the start. Time is not set.
func (g *glider) at(seconds float64) flarm.Fix {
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
	point := g.site.Move(real(place), imag(place))
	fix := flarm.Fix{
		Header:              g.header,
		Place:               flarm.At(point.Lat, point.Lon),
		AltM:                int(altM),
		SpeedMPS:            g.speedMPS,
		CourseDeg:           math.Mod(cmplx.Phase(heading)*180/math.Pi+360, 360),
		ClimbMPS:            g.speedMPS * now.slope,
		TurnDPS:             g.speedMPS * now.curvature * 180 / math.Pi,
		AircraftType:        1,
		Movement:            flarm.Moving,
		HorizontalAccuracyM: 2,
		VerticalAccuracyM:   4,
	}
	if now.slope > 0 {
		fix.Movement = flarm.Circling
	}
	return fix
}

func (g *glider) point(seconds float64) geo.Point {
	lat, lon := g.at(seconds).Degrees()
	return geo.Point{Lat: lat, Lon: lon}
}
