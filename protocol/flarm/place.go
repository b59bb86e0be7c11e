package flarm

import (
	"math"

	"github.com/lapwing-timing/lapwing/protocol/internal/bitfield"
)

// degree is one degree in the unit of a [Place].
const degree = 10_000_000

// Place is a point on WGS-84, in 1e-7 degrees. North and east are positive.
type Place struct{ Lat, Lon int32 }

// At returns the Place nearest to a latitude and longitude in degrees.
func At(lat, lon float64) Place {
	return Place{int32(math.Round(lat * degree)), int32(math.Round(lon * degree))}
}

// Degrees is the inverse of [At].
func (p Place) Degrees() (lat, lon float64) { return float64(p.Lat) / degree, float64(p.Lon) / degree }

// grid is how a packet holds one coordinate: as the low bits of a count of steps.
type grid struct {
	bitfield.Field
	step int64
}

func (g grid) putCoordinate(p *Packet, coordinate int32) {
	g.Put(p[:], int(floorDiv(int64(coordinate)+g.step/2, g.step)))
}

// nearest returns the coordinate nearest ref that has the packet's low bits.
func (g grid) nearest(p *Packet, ref int64) int64 {
	period := int64(1) << g.Width
	base := floorDiv(ref, g.step) - period/2
	return (base + (int64(g.Get(p[:]))-base)&(period-1)) * g.step
}

func (g grid) latitude(p *Packet, ref Place) (lat int32, ok bool) {
	found := g.nearest(p, int64(ref.Lat))
	return int32(found), abs(found) <= 90*degree+g.step/2
}

// longitude also looks across the antimeridian, where the grid does not meet itself.
func (g grid) longitude(p *Packet, ref Place) (lon int32, ok bool) {
	least := int64(math.MaxInt64)
	for _, turn := range [...]int64{0, 360 * degree, -360 * degree} {
		from := int64(ref.Lon) + turn
		if found := g.nearest(p, from); abs(found) <= 180*degree+g.step/2 && abs(found-from) < least {
			lon, ok, least = int32(min(max(found, -180*degree), 180*degree)), true, abs(found-from)
		}
	}
	return lon, ok
}

// v7LonSteps is the step of longitude for each whole degree of latitude.
var v7LonSteps = [91]int16{
	52, 52, 52, 52, 52, 52, 52, 52, 52, 52,
	52, 52, 52, 52, 53, 53, 54, 54, 55, 55,
	56, 56, 57, 57, 58, 58, 59, 59, 60, 60,
	61, 61, 62, 62, 63, 63, 64, 64, 65, 65,
	67, 68, 70, 71, 73, 74, 76, 77, 79, 80,
	82, 83, 85, 86, 88, 89, 91, 94, 98, 101,
	105, 108, 112, 115, 119, 122, 126, 129, 137, 144,
	152, 159, 167, 174, 190, 205, 221, 236, 252, 267,
	299, 330, 362, 425, 489, 552, 616, 679, 743, 806,
	806,
}

func v7LonAt(lat int64) grid { return grid{v7Lon, int64(v7LonSteps[abs(lat)/degree])} }

func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

func abs(x int64) int64 { return max(x, -x) }
