package task

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/geo"
)

const (
	radians = math.Pi / 180
	// maxRadiusM is more than any assigned area has.
	maxRadiusM = 500_000
)

// Facing says which bearing a zone's axis points away from.
type Facing int

// The facings, numbered as the styles of a .cup file.
const (
	Fixed     Facing = iota // the zone's own bearing
	Symmetric               // half way between the two legs
	ToNext
	ToPrevious
	ToStart
)

// Zone is the part of the sky in which a point counts as reached. It is an outer
// sector and perhaps an inner one, each given by half its angle; or it is a line.
type Zone struct {
	Facing     Facing
	BearingDeg float64
	// Line lies square to the axis, and reaches RadiusM to each side.
	Line bool
	// The outer sector reaches from InnerRadiusM to RadiusM.
	RadiusM, HalfAngleDeg           float64
	InnerRadiusM, InnerHalfAngleDeg float64
	// Reduce takes a ring's radius off the legs that meet there. Move measures them to the ring's edge.
	Reduce, Move bool
}

// Check says why a zone cannot be reached.
func (z Zone) Check() error {
	switch {
	case z.Facing < Fixed || z.Facing > ToStart:
		return fmt.Errorf("its style is %d, but must be from 0 to 4", z.Facing)
	case !(z.RadiusM >= 1 && z.RadiusM <= maxRadiusM && z.InnerRadiusM >= 0 && z.InnerRadiusM <= maxRadiusM):
		return fmt.Errorf("its radius must be from 1 m to %d km", maxRadiusM/1000)
	case !(z.HalfAngleDeg >= 0 && z.InnerHalfAngleDeg >= 0 && math.Abs(z.BearingDeg) <= 720):
		return errors.New("its angles must be from 0 to 360 degrees")
	case !z.Line && z.HalfAngleDeg == 0 && (z.InnerRadiusM == 0 || z.InnerHalfAngleDeg == 0):
		return errors.New("its angle is 0, so no glider can be inside it")
	}
	return nil
}

func (z Zone) isRing() bool { return !z.Line && z.HalfAngleDeg >= 180 }

// placedZone is a zone on the map.
type placedZone struct {
	Zone
	centre  geo.Point
	axisDeg float64
}

// spot is a place as seen from a zone's centre, with its true distance and
// bearing: metres along the axis, and to the right of it.
type spot = complex128

func (z placedZone) spot(p geo.Point) spot {
	metres, bearingDeg := z.centre.Geodesic(p)
	return cmplx.Rect(metres, (bearingDeg-z.axisDeg)*radians)
}

// sector is the part of a ring that lies within an angle of the axis.
type sector struct{ fromM, toM, halfAngle float64 }

func (z Zone) sectors() [2]sector {
	return [2]sector{
		{z.InnerRadiusM, z.RadiusM, min(z.HalfAngleDeg, 180) * radians},
		{0, z.InnerRadiusM, min(z.InnerHalfAngleDeg, 180) * radians},
	}
}

// metresTo returns how far a place is from the zone: zero for one inside it.
func (z Zone) metresTo(p spot) float64 {
	if z.Line {
		return math.Hypot(real(p), max(0, math.Abs(imag(p))-z.RadiusM))
	}
	metres, angle := cmplx.Polar(p)
	nearest := math.Inf(1)
	for _, s := range z.sectors() {
		if s.toM > s.fromM && s.halfAngle > 0 {
			// Turn the place until it is measured against the sector's nearest radius.
			turned := cmplx.Rect(metres, max(0, math.Abs(angle)-s.halfAngle))
			nearest = min(nearest, cmplx.Abs(turned-complex(min(max(real(turned), s.fromM), s.toM), 0)))
		}
	}
	return nearest
}

// visit is what a straight way does with a zone, in shares of that way.
type visit struct {
	// touches says that it is in the zone at touchesAt, or crosses a line there.
	touches   bool
	touchesAt float64
	// leaves says that it leaves the zone at leavesAt, or crosses a line there along the axis.
	leaves   bool
	leavesAt float64
}

// visit follows the way from a to b, from a share of it on.
func (z Zone) visit(a, b spot, from float64) (v visit) {
	at := func(share float64) spot { return a + (b-a)*complex(share, 0) }
	if z.Line {
		share := real(a) / (real(a) - real(b))
		crosses := (real(a) < 0) != (real(b) < 0) && share >= from && math.Abs(imag(at(share))) <= z.RadiusM
		return visit{crosses, share, crosses && real(a) < 0, share}
	}
	if cmplx.Abs(a) > max(z.RadiusM, z.InnerRadiusM)+cmplx.Abs(b-a) {
		return v
	}
	// Between two of its edges, a way is wholly inside or wholly outside.
	edges := append(z.edges(a, b-a, from), 1)
	inside := z.metresTo(at(from)) == 0
	v.touches, v.touchesAt = inside, from
	for _, to := range edges {
		was := inside
		if inside = z.metresTo(at((from+to)/2)) == 0; inside && !v.touches {
			v.touches, v.touchesAt = true, from
		} else if was && !inside {
			v.leaves, v.leavesAt = true, from
		}
		from = to
	}
	return v
}

// edges returns the shares between from and 1 at which the way a + share·step may enter or leave, in order.
func (z Zone) edges(a, step spot, from float64) (shares []float64) {
	length2, along := real(step*cmplx.Conj(step)), -real(a*cmplx.Conj(step))
	for _, s := range z.sectors() {
		root := math.Sqrt(along*along - length2*(real(a*cmplx.Conj(a))-s.toM*s.toM))
		shares = append(shares, (along-root)/length2, (along+root)/length2)
		for _, side := range []float64{-s.halfAngle, s.halfAngle} {
			turn := cmplx.Rect(1, -side)
			shares = append(shares, -imag(a*turn)/imag(step*turn))
		}
	}
	shares = slices.DeleteFunc(shares, func(share float64) bool { return !(share > from && share < 1) }) // and so NaN
	slices.Sort(shares)
	return shares
}

func (z placedZone) outline() (edge []geo.Point) {
	add := func(metres, offAxisDeg float64) {
		east, north := math.Sincos((z.axisDeg + offAxisDeg) * radians)
		edge = append(edge, z.centre.Move(metres*north, metres*east))
	}
	if z.Line {
		add(z.RadiusM, -90)
		add(z.RadiusM, 90)
		return edge
	}
	const stepDeg = 6
	arc := func(metres, fromDeg, toDeg float64) {
		steps := max(1, math.Ceil(math.Abs(toDeg-fromDeg)/stepDeg))
		for i := 0.0; i <= steps; i++ {
			add(metres, fromDeg+(toDeg-fromDeg)*i/steps)
		}
	}
	outer, inner := min(z.HalfAngleDeg, 180), min(z.InnerHalfAngleDeg, 180)
	arc(z.RadiusM, -outer, outer)
	switch {
	case z.InnerRadiusM > 0 && inner == 0:
		arc(z.InnerRadiusM, outer, -outer)
	case z.InnerRadiusM > 0 && inner == 180:
		arc(z.InnerRadiusM, outer, 360-outer)
	case z.InnerRadiusM > 0:
		arc(z.InnerRadiusM, outer, inner)
		add(0, 0)
		arc(z.InnerRadiusM, -inner, -outer)
	case outer < 180:
		add(0, 0)
	}
	return edge
}
