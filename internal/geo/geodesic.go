package geo

import "math"

// The WGS-84 ellipsoid.
const (
	equatorRadiusM = 6378137
	flattening     = 1 / 298.257223563
	polarRadiusM   = equatorRadiusM * (1 - flattening)
)

// Geodesic returns the length of the shortest way from p to q on the WGS-84
// ellipsoid, and its bearing at p in degrees east of north.
//
// It is T. Vincenty's inverse method (Survey Review 23, 1975), which is right to a
// millimetre. Between places nearly opposite on the globe it may be 0.5 % out.
func (p Point) Geodesic(q Point) (metres, bearingDeg float64) {
	const radians = math.Pi / 180
	reduced := func(latDeg float64) (sin, cos float64) {
		sin, cos = math.Sincos(latDeg * radians)
		return math.Sincos(math.Atan2((1-flattening)*sin, cos))
	}
	sinP, cosP := reduced(p.Lat)
	sinQ, cosQ := reduced(q.Lat)
	lonApart := math.Remainder(q.Lon-p.Lon, 360) * radians

	// Seek the difference of longitude on the auxiliary sphere. arc is the way's
	// length there, mid twice its middle's arc from the equator, and alpha its bearing at the equator.
	var north, east, arc, sinArc, cosArc, cosMid, cos2Alpha float64
	lambda := lonApart
	for range 20 {
		sin, cos := math.Sincos(lambda)
		north, east = cosP*sinQ-sinP*cosQ*cos, cosQ*sin
		sinArc, cosArc = math.Hypot(north, east), sinP*sinQ+cosP*cosQ*cos
		if arc = math.Atan2(sinArc, cosArc); sinArc == 0 {
			return arc * polarRadiusM, 0
		}
		sinAlpha := cosP * east / sinArc
		if cos2Alpha, cosMid = 1-sinAlpha*sinAlpha, 0; cos2Alpha > 0 { // else it runs along the equator
			cosMid = cosArc - 2*sinP*sinQ/cos2Alpha
		}
		c := flattening / 16 * cos2Alpha * (4 + flattening*(4-3*cos2Alpha))
		before := lambda
		lambda = lonApart + (1-c)*flattening*sinAlpha*(arc+c*sinArc*(cosMid+c*cosArc*(2*cosMid*cosMid-1)))
		if math.Abs(lambda-before) < 1e-12 {
			break
		}
	}
	u2 := cos2Alpha * (equatorRadiusM*equatorRadiusM/(polarRadiusM*polarRadiusM) - 1)
	a := 1 + u2/16384*(4096+u2*(-768+u2*(320-175*u2)))
	b := u2 / 1024 * (256 + u2*(-128+u2*(74-47*u2)))
	less := b * sinArc * (cosMid + b/4*(cosArc*(2*cosMid*cosMid-1)-b/6*cosMid*(4*sinArc*sinArc-3)*(4*cosMid*cosMid-3)))
	return polarRadiusM * a * (arc - less), math.Atan2(east, north) / radians
}
