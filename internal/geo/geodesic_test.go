package geo

import (
	"math"
	"testing"
)

// The answers are those of GeographicLib's GeodSolve, which uses another method.
func TestGeodesicsAgreeWithGeographicLib(t *testing.T) {
	for _, c := range []struct {
		from, to           Point
		bearingDeg, metres float64
	}{
		{Point{49.935833, 11.506117}, Point{49.5075, 9.785283}, -110.345335590, 132914.4735},
		{Point{-33.946117, 151.177217}, Point{-36.5, 146}, -122.486777298, 549812.3659},
		{Point{0, 0}, Point{0, 1}, 90, 111319.4908},
		{Point{10, 179.9}, Point{10.5, -179.5}, 49.871126301, 85903.2647},
		{Point{89, 0}, Point{89, 120}, 30.003779081, 193456.9933},
		{Point{52.4, 6.3}, Point{52.400001, 6.300001}, 31.453123820, 0.1304},
		{Point{-40, -70}, Point{-25, -68}, 7.006953264, 1673924.9713},
		{Point{47, 12}, Point{47, 12}, 0, 0},
	} {
		if metres, bearing := c.from.Geodesic(c.to); !(math.Abs(metres-c.metres) < 0.001 && math.Abs(bearing-c.bearingDeg) < 0.001) {
			t.Errorf("from %v to %v is %.4f m at %.6f°, want %.4f m at %.6f°", c.from, c.to, metres, bearing, c.metres, c.bearingDeg)
		}
	}
}
