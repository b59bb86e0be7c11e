package passing

import "math"

// centre returns when a transponder was at the centre of the beam.
func centre(points []point) float64 {
	switch len(points) {
	case 1:
		return points[0].t
	case 2:
		return between(points[0], points[1])
	}
	peakDB := peakOf(points).db
	if t, ok := bellTop(points, peakDB); ok {
		return t
	}
	return balance(points, peakDB)
}

// unheardDB is the likely SNR of the strongest frame that was not heard.
const unheardDB = 3

// between places the centre from two frames. They do not fix a bell curve, but
// the frame beyond the stronger one was too weak to hear, and that is a third point.
func between(a, b point) float64 {
	rise := b.db - a.db
	fall := max(a.snrDB, b.snrDB, 2*unheardDB) - unheardDB
	return (a.t+b.t)/2 + (b.t-a.t)*rise/(math.Abs(rise)+fall)
}

// variance returns how far a point may be from a bell curve, in dB squared:
// by noise, and because a real beam is least like one far from its centre.
func variance(p point, peakDB float64) float64 {
	shape := 0.1 + 0.02*(peakDB-p.db)
	return 1.4*math.Pow(10, -p.snrDB/10) + shape*shape
}

// When a bell curve is taken to describe a visit.
const (
	// minDepthDB is its least fall from the top to the farthest frame.
	minDepthDB = 1
	// maxMisfit is for the mean of the squared errors, each over its variance.
	// With fewer than manyPoints even a poor fit is the best guess.
	maxMisfit  = 9
	manyPoints = 7
)

// bellTop fits a bell curve, which in dB is a parabola, by weighted least
// squares. It reports false if the visit has another shape.
func bellTop(points []point, peakDB float64) (t float64, ok bool) {
	first, last := points[0].t, points[len(points)-1].t
	middle, half := (first+last)/2, (last-first)/2
	// Weighted sums of xᵏ, of y·xᵏ and of y², where x runs from -1 to 1.
	var s [5]float64
	var sy [3]float64
	var syy float64
	for _, p := range points {
		x, y, term := (p.t-middle)/half, p.db-peakDB, 1/variance(p, peakDB)
		syy += term * y * y
		for k := range s {
			s[k] += term
			if k < len(sy) {
				sy[k] += term * y
			}
			term *= x
		}
	}
	// About their means, the constant drops out and leaves y = b·x + c·x².
	xx, xq, qq := s[2]-s[1]*s[1]/s[0], s[3]-s[1]*s[2]/s[0], s[4]-s[2]*s[2]/s[0]
	xy, qy, yy := sy[1]-s[1]*sy[0]/s[0], sy[2]-s[2]*sy[0]/s[0], syy-sy[0]*sy[0]/s[0]
	b, c := (xy*qq-qy*xq)/(xx*qq-xq*xq), (qy*xx-xy*xq)/(xx*qq-xq*xq)

	top := -b / (2 * c)
	reach := 1 + math.Abs(top)
	fits := len(points) < manyPoints || yy-b*xy-c*qy <= maxMisfit*float64(len(points)-3)
	// Other drones' packets may hide all of one flank. The top may then lie up to
	// one more frame beyond those heard, if the curve's bend is beyond doubt.
	furthest := 1.0
	if c*c*(qq-xq*xq/xx) > maxMisfit {
		furthest += 2 / float64(len(points)-1)
	}
	return middle + half*top, fits && -c*reach*reach >= minDepthDB && math.Abs(top) <= furthest
}

// balance returns the point on which the area under the amplitude's curve
// balances. That is the centre of any beam that is alike on both sides, such as
// one that saturates the amplifier or comes from a chip that gives no level.
func balance(points []point, peakDB float64) float64 {
	amplitude := func(p point) float64 { return math.Pow(10, (p.db-peakDB)/20) }
	// Both flanks count down to the same height, wherever their frames ended.
	base := min(0.5, max(amplitude(points[0]), amplitude(points[len(points)-1])))
	var area, moment float64
	for i, q := range points[1:] {
		p := points[i]
		a, b, width := max(0, amplitude(p)-base), max(0, amplitude(q)-base), q.t-p.t
		area += width * (a + b) / 2
		moment += width * ((p.t-points[0].t)*(a+b)/2 + width*(a+2*b)/6)
	}
	if area == 0 {
		return points[0].t
	}
	return points[0].t + moment/area
}
