package passing

import "math"

// curve is the model of a passing. Each wire's field falls as 1/distance, so
// with u the place past the centre line and h the height, both in half-widths
// of the loop, the amplitude is
//
//	| Re( (flat + i·upright) · c / (c² - (u - i·h)²) ) |,   c = 1 + i·sag
//
// where flat and upright are the coil's strength along the two axes, and the wires lie at ±c.
type curve [curveParams]float64

// The parameters of a curve. Times and amplitudes are scaled to be near 1.
const (
	centre = iota // the time at which u is 0
	pace          // du/dt there
	height        // h
	flat
	upright
	surge // u gains this share of its own square, as the car speeds up
	sag   // one wire lies deeper than the other, or the car rises or sinks between them
	curveParams

	// steadyParams are enough for a car at a steady speed over an even loop.
	steadyParams = surge
)

// field returns the signed amplitude at t, and what slopes needs.
func (c *curve) field(t float64) (value, linear float64, w, g complex128) {
	linear = (t - c[centre]) * c[pace]
	if 2*c[surge]*linear < -1 {
		linear = -0.5 / c[surge] // it stands, before it pulls away or after it has braked
	}
	u, h, s := linear*(1+c[surge]*linear), c[height], c[sag]
	re, im := 1-s*s-u*u+h*h, 2*(s+u*h)
	scale := 1 / (re*re + im*im)
	g = complex(re*scale, -im*scale)
	return (c[flat]-s*c[upright])*real(g) - (c[upright]+s*c[flat])*imag(g), linear, complex(u, -h), g
}

func (c *curve) at(t float64) float64 {
	value, _, _, _ := c.field(t)
	return math.Abs(value)
}

// slopes returns the amplitude at t, and sets its derivative by the first free parameters.
func (c *curve) slopes(t float64, by *curve, free int) float64 {
	value, linear, w, g := c.field(t)
	sign := math.Copysign(1, value)
	coil, wire := complex(sign*c[flat], sign*c[upright]), complex(1, c[sag])
	unit := wire * g
	twice := coil * unit * (g + g)
	byW := twice * w
	byLinear := real(byW) * (1 + 2*c[surge]*linear)
	by[centre], by[pace], by[height] = -byLinear*c[pace], byLinear*(t-c[centre]), imag(byW)
	by[flat], by[upright] = sign*real(unit), -sign*imag(unit)
	if free > steadyParams {
		by[surge], by[sag] = real(byW)*linear*linear, imag(twice*wire-coil*g)
	}
	return sign * value
}

// reading is a point as the fit sees it.
type reading struct {
	t, a   float64
	weight float64 // 1 over its error
	kind   readingKind
}

type readingKind uint8

const (
	exact   readingKind = iota
	atLeast             // the converter clipped
	atMost              // nothing was heard
)

// normal is the normal equations of a least-squares step, and the cost before it.
type normal struct {
	matrix [curveParams]curve // the upper triangle
	vector curve
	cost   float64
}

// add takes a residual and its slopes by the first free parameters, which are all to be scaled by weight.
func (n *normal) add(residual float64, slopes *curve, weight float64, free int) {
	// Spelled out, since this is most of a fit's time.
	s0, s1, s2, s3, s4 := slopes[0]*weight, slopes[1]*weight, slopes[2]*weight, slopes[3]*weight, slopes[4]*weight
	r, m, v := residual*weight, &n.matrix, &n.vector
	v[0], v[1], v[2], v[3], v[4] = v[0]+s0*r, v[1]+s1*r, v[2]+s2*r, v[3]+s3*r, v[4]+s4*r
	m[0][0], m[0][1], m[0][2], m[0][3], m[0][4] = m[0][0]+s0*s0, m[0][1]+s0*s1, m[0][2]+s0*s2, m[0][3]+s0*s3, m[0][4]+s0*s4
	m[1][1], m[1][2], m[1][3], m[1][4] = m[1][1]+s1*s1, m[1][2]+s1*s2, m[1][3]+s1*s3, m[1][4]+s1*s4
	m[2][2], m[2][3], m[2][4] = m[2][2]+s2*s2, m[2][3]+s2*s3, m[2][4]+s2*s4
	m[3][3], m[3][4], m[4][4] = m[3][3]+s3*s3, m[3][4]+s3*s4, m[4][4]+s4*s4
	for j := steadyParams; j < free; j++ {
		s := slopes[j] * weight
		v[j] += s * r
		for i := range j + 1 {
			m[i][j] += slopes[i] * weight * s
		}
	}
}

// What coils are like, which decides only when the frames cannot.
const (
	usualHeight, heightSpread = 0.4, 0.7 // in half-widths; as a log
	surgeSpread, sagSpread    = 0.03, 0.03
	// Most coils lie flat, and the rest may stand any way. A weak curve shows tilt
	// poorly and mistakes it for a shift in time, so tilt must earn tiltCost.
	flatSpread, tiltSpread, tiltCost = 0.05, 0.5, 6 // as sines
)

// cost returns what a residual costs, and how far a step should trust it. A reading
// far off, as from an overlap, counts only in proportion to its distance; a silence,
// which a collision can cause, counts for at most 4.
func (r *reading) cost(residual float64) (cost, trust float64) {
	cost = square(residual * r.weight)
	switch {
	case r.kind == atLeast && residual < 0, r.kind == atMost && residual > 0:
		return 0, 0
	case r.kind == atMost:
		trust = 1 / (1 + cost/4)
		return cost * trust, trust
	case cost > 4:
		off := math.Abs(residual * r.weight)
		return 4*off - 4, math.Sqrt(2 / off)
	}
	return cost, 1
}

// linearise returns the normal equations at c.
func (c *curve) linearise(readings []reading, free int) (n normal) {
	var slopes curve
	for i := range readings {
		r := &readings[i]
		residual := r.a - c.slopes(r.t, &slopes, free)
		cost, trust := square(residual*r.weight), 1.0
		if r.kind != exact || cost > 4 {
			cost, trust = r.cost(residual)
		}
		if trust > 0 {
			n.cost += cost
			n.add(residual, &slopes, r.weight*trust, free)
		}
	}

	prior := func(residual, spread float64, slopes curve) {
		n.cost += square(residual / spread)
		n.add(residual, &slopes, 1/spread, free)
	}
	strength := math.Sqrt(c[flat]*c[flat] + c[upright]*c[upright])
	cubed := strength * strength * strength
	prior(math.Log(usualHeight/c[height]), heightSpread, curve{height: 1 / c[height]})
	sine, spread := c[upright]/strength, flatSpread
	if square(sine/flatSpread) > tiltCost+square(sine/tiltSpread) {
		n.cost, spread = n.cost+tiltCost, tiltSpread
	}
	prior(-sine, spread, curve{flat: -c[flat] * c[upright] / cubed, upright: c[flat] * c[flat] / cubed})
	if free > steadyParams {
		// Surge is small at racing speed, and ten times that for a car that starts at the line.
		const tail = 8
		rare := 1 + square(c[surge]/surgeSpread)/tail
		n.cost += tail * math.Log(rare)
		n.add(-c[surge], &curve{surge: 1}, 1/(surgeSpread*math.Sqrt(rare)), free)
		prior(-c[sag], sagSpread, curve{sag: 1})
	}
	return n
}

// step solves the equations for the first free parameters, with Marquardt's damping.
func (n normal) step(free int, damping float64) (x curve) {
	for i := range free {
		n.matrix[i][i] = n.matrix[i][i]*(1+damping) + 1e-12
	}
	for i := range free {
		for j := i + 1; j < free; j++ {
			factor := n.matrix[i][j] / n.matrix[i][i]
			n.vector[j] -= factor * n.vector[i]
			for k := j; k < free; k++ {
				n.matrix[j][k] -= factor * n.matrix[i][k]
			}
		}
	}
	for i := free - 1; i >= 0; i-- {
		x[i] = n.vector[i]
		for j := i + 1; j < free; j++ {
			x[i] -= n.matrix[i][j] * x[j]
		}
		x[i] /= n.matrix[i][i]
	}
	return x
}

// improve moves the first free parameters downhill, by Levenberg and
// Marquardt's method, and returns the cost that it reaches.
func (c *curve) improve(readings []reading, free, steps int) float64 {
	const leastHeight, mostHeight = 0.04, 3
	here, damping := c.linearise(readings, free), 1e-2
	for range steps {
		next := here.step(free, damping)
		for i := range next {
			next[i] += c[i]
		}
		next[height], next[pace] = min(max(next[height], leastHeight), mostHeight), max(next[pace], c[pace]/2)
		there := next.linearise(readings, free)
		if !(there.cost < here.cost) {
			damping *= 10
			continue
		}
		gain := here.cost - there.cost
		*c, here, damping = next, there, damping/5
		if gain < 0.05+0.004*here.cost {
			break
		}
	}
	return here.cost
}
