// Package geo holds places on the Earth, and the timing lines drawn between them.
//
// Distances are measured on a plane that touches a spherical Earth. That is
// good to about half a percent over the range of a radio, away from the poles.
package geo

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// metresPerDegree is the length of a degree on a great circle.
const metresPerDegree = 111_195

// Point is a place in degrees on WGS-84. North and east are positive.
// Its text form is LAT,LON.
type Point struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// parsePoint reads LAT,LON in decimal degrees.
func parsePoint(text string) (Point, error) {
	latText, lonText, _ := strings.Cut(text, ",")
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(latText), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(lonText), 64)
	switch {
	case latErr != nil || lonErr != nil:
		return Point{}, fmt.Errorf("%q is not a position: give LAT,LON in decimal degrees, such as 47.9,12.2, with south and west negative", text)
	case !(math.Abs(lat) <= 90):
		return Point{}, fmt.Errorf("latitude %v is not between -90 and 90: a position is LAT,LON, in that order", lat)
	case !(math.Abs(lon) <= 180):
		return Point{}, fmt.Errorf("longitude %v is not between -180 and 180", lon)
	}
	return Point{lat, lon}, nil
}

func (p Point) String() string { return decimal(p.Lat) + "," + decimal(p.Lon) }

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// UnmarshalText lets a Point be a flag or a key of the configuration file.
func (p *Point) UnmarshalText(text []byte) (err error) {
	*p, err = parsePoint(string(text))
	return err
}

// Offset returns how many metres q lies north and east of p, by the shorter way
// round the globe.
func (p Point) Offset(q Point) (north, east float64) {
	return (q.Lat - p.Lat) * metresPerDegree, math.Remainder(q.Lon-p.Lon, 360) * parallelDegree(p.Lat, q.Lat)
}

// Move is the inverse of [Point.Offset].
func (p Point) Move(north, east float64) Point {
	lat := p.Lat + north/metresPerDegree
	return Point{lat, math.Remainder(p.Lon+east/parallelDegree(p.Lat, lat), 360)}
}

// Distance returns the metres from p to q.
func (p Point) Distance(q Point) float64 { return math.Hypot(p.Offset(q)) }

// parallelDegree returns the length of a degree of longitude midway between two latitudes.
func parallelDegree(lat1, lat2 float64) float64 {
	return metresPerDegree * math.Cos((lat1+lat2)*math.Pi/360)
}
