package airsim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// path gives an aircraft's state so many seconds after the start, without its header and its time.
type path interface {
	at(seconds float64) flarm.Fix
}

// glider is an aircraft with its transmitter.
type glider struct {
	header         flarm.Header
	path           path
	errorHz, snrDB float64
}

func newGlider(address flarm.Address, p path, cfg Config, random *rand.Rand) glider {
	return glider{
		header:  flarm.Header{Version: cfg.Version, Address: address, AddressType: 2},
		path:    p,
		errorHz: between(random, -8e3, 8e3),
		snrDB:   cfg.SNRdB + between(random, -3, 3),
	}
}

func (g *glider) at(seconds float64) flarm.Fix {
	fix := g.path.at(seconds)
	fix.Header = g.header
	return fix
}

func (g *glider) point(seconds float64) geo.Point {
	lat, lon := g.at(seconds).Degrees()
	return geo.Point{Lat: lat, Lon: lon}
}

// fixAt returns the fix of a glider in level flight. Its place and its velocity are north + i·east.
func fixAt(site geo.Point, place complex128, altM float64, velocity complex128) flarm.Fix {
	point := site.Move(real(place), imag(place))
	return flarm.Fix{
		Place:               flarm.At(point.Lat, point.Lon),
		AltM:                int(altM),
		SpeedMPS:            cmplx.Abs(velocity),
		CourseDeg:           math.Mod(cmplx.Phase(velocity)*180/math.Pi+360, 360),
		AircraftType:        gliderType,
		Movement:            flarm.Moving,
		HorizontalAccuracyM: 2,
		VerticalAccuracyM:   4,
	}
}
