package clocksync

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// The model. Within a window every clock, of a station or of a transponder, is
// ahead of the true time by a short series of Legendre polynomials. A code
// measures one transponder's series less one station's:
//
//	phase = C(at) - S(at) + noise
//
// Priors on the terms say what crystals are like, and settle what the codes
// cannot, such as the true time itself: only differences between stations are
// used. Each transponder's terms are eliminated as it is added, which leaves a
// system in the stations' terms alone.

const (
	// outlierSigmas is the residual at which a code stops counting.
	outlierSigmas = 6
	// cooling is the factor by which the accepted residual shrinks in each
	// round. A smaller one takes more rounds, and is less easily misled.
	cooling = 4
)

// prior returns the inverse covariance of a series before any code is heard,
// for crystals whose rates move by drift in ten minutes.
func prior(drift float64) (b block) {
	for i, sigma := range (series{agreeS, rateSigma * windowS / 2, 200 * drift, 100 * drift, 50 * drift}) {
		b[i][i] = 1 / (sigma * sigma)
	}
	return b
}

// reading is a sighting with its part in the fit.
type reading struct {
	sighting
	basis            series
	weight, residual float64
}

// system is the least-squares problem of one group.
type system struct {
	members  []member
	runs     [][]reading
	normal   *mat.SymDense
	right    []float64
	factor   mat.Cholesky
	stations []series
	// noiseS is each member's noise, as its residuals show it.
	noiseS []float64
	// drift is the wander that the priors assume, and cost is twice the negative
	// logarithm of the codes' likelihood under them, but for a constant.
	drift, cost float64
}

// fit relates each stretch of a group to each reference in it.
func fit(g *group) map[pair]relation {
	n := len(g.members)
	s := &system{
		members: g.members, normal: mat.NewSymDense(n*terms, nil), right: make([]float64, n*terms),
		stations: make([]series, n), noiseS: make([]float64, n), drift: wander,
	}
	for _, run := range g.runs() {
		readings := make([]reading, len(run))
		for i, seen := range run {
			readings[i] = reading{sighting: seen, basis: legendre(seen.at), residual: seen.phase}
		}
		s.runs = append(s.runs, readings)
	}
	for i, m := range g.members {
		s.noiseS[i] = m.noiseS
	}
	// Starting lenient and growing strict keeps a few wrong codes from dragging
	// the fit to where the right ones look wrong.
	for limit := 2 * agreeS; limit > tickS/cooling; limit = min(limit/cooling, max(2*s.worstResidual(), 8*tickS)) {
		s.weigh(limit)
		if !s.solve() {
			return nil
		}
		s.measureNoise(func(float64) bool { return true })
	}
	finish := s.chooseDrift
	if s.hasLateCodes() {
		finish = s.fitLateCodes
	}
	if !finish() {
		return nil
	}
	return s.relations()
}

// chooseDrift solves again for steadier and for more restless crystals, and
// keeps the solution that the codes favour. Steady ones are fitted more exactly
// from few codes, but the codes must make the case for them.
func (s *system) chooseDrift() bool {
	const margin = 1
	if s.drift != wander {
		if s.drift = wander; !s.solve() {
			return false
		}
	}
	usualCost := s.cost
	for _, s.drift = range []float64{wander / 6, wander * 4} {
		if s.solve() && s.cost < usualCost-margin {
			return true
		}
	}
	s.drift = wander
	return s.solve()
}

// worstResidual returns the largest residual that still counts. Limits far above it
// would change nothing.
func (s *system) worstResidual() float64 {
	worst := 0.0
	for _, run := range s.runs {
		for i := range run {
			if run[i].weight > 0 {
				worst = max(worst, math.Abs(run[i].residual))
			}
		}
	}
	return worst
}

// weigh gives each reading Tukey's weight, which falls to nothing at a limit.
func (s *system) weigh(limitS float64) {
	for _, run := range s.runs {
		for i := range run {
			r := &run[i]
			limit := max(limitS, outlierSigmas*s.noiseS[r.member])
			share := max(1-r.residual*r.residual/(limit*limit), 0)
			// While the limit is lenient, so is the noise: else the series
			// would bend as far as it takes to meet a wrong code.
			noise := max(s.noiseS[r.member], min(limit/outlierSigmas, hostSigmaS))
			r.weight = share * share / (noise * noise)
		}
	}
}

// solve finds the stations' series and the residuals for the present weights.
func (s *system) solve() bool {
	s.normal.Zero()
	clear(s.right)
	before := prior(s.drift)
	for m := range s.members {
		s.addBlock(m, m, &before)
	}
	s.cost = -float64(len(s.members)+len(s.runs)) * before.logDiagonal()
	whiteners := make([]block, len(s.runs))
	for i, run := range s.runs {
		whiteners[i] = s.eliminate(run)
	}
	var solution mat.VecDense
	right := mat.NewVecDense(len(s.right), s.right)
	if !s.factor.Factorize(s.normal) || s.factor.SolveVecTo(&solution, right) != nil {
		return false
	}
	s.cost += s.factor.LogDet() - mat.Dot(&solution, right)
	for m := range s.stations {
		copy(s.stations[m][:], solution.RawVector().Data[m*terms:])
	}
	for i, run := range s.runs {
		s.findResiduals(run, &whiteners[i])
	}
	return true
}

// addBlock adds b to the normal matrix, at a row of blocks that is not below the column.
func (s *system) addBlock(row, column int, b *block) {
	raw := s.normal.RawSymmetric()
	for i := range b {
		(*series)(raw.Data[(row*terms+i)*raw.Stride+column*terms:]).addScaled(&b[i], 1)
	}
}

// eliminate adds one transponder's run to the system, less what the
// transponder's own series could explain: the Schur complement. It returns the
// whitener of the transponder's normal matrix.
func (s *system) eliminate(run []reading) block {
	own, shared := prior(s.drift), make([]*block, len(s.members))
	var ownRight series
	for i := range run {
		r := &run[i]
		if shared[r.member] == nil {
			shared[r.member] = new(block)
		}
		own.addOuter(&r.basis, r.weight)
		shared[r.member].addOuter(&r.basis, r.weight)
		ownRight.addScaled(&r.basis, r.weight*r.phase)
		(*series)(s.right[r.member*terms:]).addScaled(&r.basis, -r.weight*r.phase)
		s.cost += r.weight * r.phase * r.phase
	}
	whitener := own.whitener()
	ownRight = whitener.times(&ownRight)
	s.cost -= ownRight.dot(&ownRight) + 2*whitener.logDiagonal()
	var seen []int
	for m, b := range shared {
		if b == nil {
			continue
		}
		s.addBlock(m, m, b)
		for i := range b {
			b[i] = whitener.times(&b[i])
			s.right[m*terms+i] += b[i].dot(&ownRight)
		}
		seen = append(seen, m)
		for _, earlier := range seen {
			var explained block
			for i := range explained {
				row := b.times(&shared[earlier][i])
				explained[i].addScaled(&row, -1)
			}
			s.addBlock(earlier, m, &explained)
		}
	}
	return whitener
}

// findResiduals fits a transponder's series to its run, given the stations'.
func (s *system) findResiduals(run []reading, whitener *block) {
	var right, transponder series
	for i := range run {
		r := &run[i]
		r.residual = r.phase + s.stations[r.member].dot(&r.basis)
		right.addScaled(&r.basis, r.weight*r.residual)
	}
	for i, v := range whitener.times(&right) {
		transponder.addScaled(&whitener[i], v)
	}
	for i := range run {
		run[i].residual -= transponder.dot(&run[i].basis)
	}
}

// measureNoise estimates each member's noise from the median of those residuals that count.
func (s *system) measureNoise(counts func(residual float64) bool) {
	// For the even spread of a tick's rounding this is the ratio of standard
	// deviation to median. It also leaves room for what the fit has absorbed.
	const sigmaPerMedian = 1.5
	sizes := make([][]float64, len(s.members))
	for _, run := range s.runs {
		for i := range run {
			if r := &run[i]; counts(r.residual) {
				sizes[r.member] = append(sizes[r.member], math.Abs(r.residual))
			}
		}
	}
	for m, own := range sizes {
		if len(own) > 0 {
			s.noiseS[m] = max(s.members[m].noiseS, sigmaPerMedian*median(own))
		}
	}
}
