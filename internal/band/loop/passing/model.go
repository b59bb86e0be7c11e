package passing

import "math"

// curve is the model of a small coil that crosses two long wires. Each wire's field falls
// as 1/distance. With u the place past the centre line and h the height, both in
// half-widths of the loop, the amplitude is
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
)

// model returns the amplitude at t. If slopes is not nil, it also sets the derivative
// by each parameter that it uses.
type model func(c *curve, t float64, slopes *curve) float64

// crossingModel is the model that curve describes.
func crossingModel(c *curve, t float64, slopes *curve) float64 {
	linear := (t - c[centre]) * c[pace]
	if 2*c[surge]*linear < -1 {
		linear = -1 / (2 * c[surge]) // The car stands, before it pulls away or after it has braked.
	}
	w := complex(linear*(1+c[surge]*linear), -c[height])
	wire, coil := complex(1, c[sag]), complex(c[flat], c[upright])
	below := wire*wire - w*w
	scale := 1 / (square(real(below)) + square(imag(below)))
	inverse := complex(real(below)*scale, -imag(below)*scale)
	unit := wire * inverse
	field := real(coil * unit)
	if slopes == nil {
		return math.Abs(field)
	}
	if field < 0 {
		coil = -coil
	}
	sign := math.Copysign(1, field)
	twice := coil * unit * (inverse + inverse)
	byW := twice * w
	byLinear := real(byW) * (1 + 2*c[surge]*linear)
	slopes[centre], slopes[pace], slopes[height] = -byLinear*c[pace], byLinear*(t-c[centre]), imag(byW)
	slopes[flat], slopes[upright] = sign*real(unit), -sign*imag(unit)
	slopes[surge], slopes[sag] = real(byW)*linear*linear, imag(twice*wire-coil*inverse)
	return math.Abs(field)
}

// humpModel is the model of all that is no crossing, such as a car beside the loop's end:
// flat / (1 + u²).
func humpModel(c *curve, t float64, slopes *curve) float64 {
	u := (t - c[centre]) * c[pace]
	fall := 1 / (1 + u*u)
	if slopes != nil {
		byU := -2 * u * c[flat] * fall * fall
		slopes[centre], slopes[pace], slopes[flat] = -byU*c[pace], byU*(t-c[centre]), fall
	}
	return c[flat] * fall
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

// cost returns what a residual costs, and how far a step should trust it. A reading that
// is far off, as from an overlap, costs only in proportion to its distance (Huber's loss).
// A silence, which a collision can cause, costs at most as much as an outlier begins to.
func (r *reading) cost(residual float64) (cost, trust float64) {
	const outlier = 2 // standard errors
	off := math.Abs(residual * r.weight)
	switch {
	case r.kind == atLeast && residual < 0, r.kind == atMost && residual > 0:
		return 0, 0
	case r.kind == atMost:
		trust = 1 / (1 + square(off/outlier))
		return off * off * trust, trust
	case off > outlier:
		return outlier * (2*off - outlier), math.Sqrt(outlier / off)
	}
	return off * off, 1
}

// What coils and loops are like. This decides only what the frames leave open.
const (
	// Heights are in half-widths of the loop, and their spread is a log.
	usualHeight, heightSpread = 0.4, 0.7
	leastHeight, mostHeight   = 0.04, 4
	sagSpread                 = 0.03
	// Most coils lie flat, and the rest may stand any way. A weak curve shows tilt poorly
	// and mistakes it for a shift in time, so a tilt must gain tiltCost. The spreads are sines.
	flatSpread, tiltSpread, tiltCost = 0.05, 0.5, 6
)

// problem is a model, and the readings that it should explain.
type problem struct {
	model       model
	readings    []reading
	surgeSpread float64
	slopes      curve // working memory
}

// normal is the normal equations of a least-squares step, and the cost before it.
type normal struct {
	matrix [curveParams]curve // the upper triangle
	vector curve
	cost   float64
}

func (n *normal) add(residual float64, slopes *curve, weight float64) {
	for i := range slopes {
		weighted := slopes[i] * weight * weight
		n.vector[i] += weighted * residual
		row := &n.matrix[i]
		for j := i; j < curveParams; j++ {
			row[j] += weighted * slopes[j]
		}
	}
}

func (n *normal) addPrior(residual, spread float64, slopes curve) {
	n.cost += square(residual / spread)
	n.add(residual, &slopes, 1/spread)
}

// linearise returns the normal equations at c.
func (p *problem) linearise(c *curve) (n normal) {
	p.slopes = curve{}
	for i := range p.readings {
		r := &p.readings[i]
		residual := r.a - p.model(c, r.t, &p.slopes)
		cost, trust := r.cost(residual)
		if trust > 0 {
			n.cost += cost
			n.add(residual, &p.slopes, r.weight*trust)
		}
	}

	strength := math.Hypot(c[flat], c[upright])
	cubed := strength * strength * strength
	sine, spread := c[upright]/strength, flatSpread
	if square(sine/flatSpread) > tiltCost+square(sine/tiltSpread) {
		n.cost += tiltCost
		spread = tiltSpread
	}
	n.addPrior(-sine, spread, curve{flat: -c[flat] * c[upright] / cubed, upright: c[flat] * c[flat] / cubed})
	n.addPrior(math.Log(usualHeight/c[height]), heightSpread, curve{height: 1 / c[height]})
	n.addPrior(-c[surge], p.surgeSpread, curve{surge: 1})
	n.addPrior(-c[sag], sagSpread, curve{sag: 1})
	return n
}

// step solves the equations, with Marquardt's damping.
func (n normal) step(damping float64) (x curve) {
	for i := range curveParams {
		n.matrix[i][i] = n.matrix[i][i]*(1+damping) + 1e-12
	}
	for i := range curveParams {
		for j := i + 1; j < curveParams; j++ {
			factor := n.matrix[i][j] / n.matrix[i][i]
			n.vector[j] -= factor * n.vector[i]
			for k := j; k < curveParams; k++ {
				n.matrix[j][k] -= factor * n.matrix[i][k]
			}
		}
	}
	for i := curveParams - 1; i >= 0; i-- {
		x[i] = n.vector[i]
		for j := i + 1; j < curveParams; j++ {
			x[i] -= n.matrix[i][j] * x[j]
		}
		x[i] /= n.matrix[i][i]
	}
	return x
}

// improve moves c downhill by Levenberg and Marquardt's method, and returns the cost that it reaches.
func (p *problem) improve(c *curve) float64 {
	const mostSteps, firstDamping, leastGain = 12, 0.01, 0.01
	here, damping := p.linearise(c), firstDamping
	for range mostSteps {
		before := *c
		for i, change := range here.step(damping) {
			c[i] += change
		}
		c[height] = min(max(c[height], leastHeight), mostHeight)
		c[pace] = max(c[pace], before[pace]/2)
		there := p.linearise(c)
		gain := here.cost - there.cost
		if !(gain > 0) {
			*c = before
			damping *= 10
			continue
		}
		here = there
		damping /= 5
		if gain < leastGain*here.cost {
			break
		}
	}
	return here.cost
}
