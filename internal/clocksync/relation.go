package clocksync

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// sigmas95 turns a standard deviation into a bound that holds 95 times in
// 100. It is a little over two, since the noise is itself an estimate.
const sigmas95 = 2.2

// relation is what one window says of a stretch against a reference.
type relation struct {
	// offset and referenceOffset turn each clock's reading into the window's time.
	offset, referenceOffset float64
	// ahead is the stretch's series less the reference's.
	ahead      series
	covariance block
	// from and to bound the window's time in which both heard codes. They may
	// be the same.
	from, to float64
	// misfitS stands for errors that do not average out.
	misfitS float64
	// drift is how far the rates may move in ten minutes.
	drift float64
}

// at returns the reference's reading when the stretch's is t, and a bound on its error.
func (r *relation) at(t float64) (reading, errorS float64) {
	at := t + r.offset
	// A polynomial is a poor guide beyond the codes, so go straight on from there.
	edge := min(max(at, r.from), r.to)
	beyond := at - edge
	basis, before, after := legendre(edge), legendre(edge-0.5), legendre(edge+0.5)
	basis.addScaled(&after, beyond)
	basis.addScaled(&before, -beyond)

	spread := r.covariance.times(&basis)
	// Both rates go on a random walk from the edge.
	walk := 2 * r.drift * r.drift / 600 * math.Pow(math.Abs(beyond), 3) / 3
	variance := max(spread.dot(&basis), 0) + walk + r.misfitS*r.misfitS
	return at - r.ahead.dot(&basis) - r.referenceOffset, sigmas95 * math.Sqrt(variance)
}

// relations reads the solved system.
func (s *system) relations() map[pair]relation {
	var inverse mat.SymDense
	if s.factor.InverseTo(&inverse) != nil {
		return nil
	}
	from, to := s.spans()
	relations := map[pair]relation{}
	for ref, reference := range s.members {
		for m, of := range s.members {
			if !reference.clock.Reference || of.clock == reference.clock || from[m] > to[m] || from[ref] > to[ref] {
				continue
			}
			r := relation{
				offset: of.offset, referenceOffset: reference.offset, ahead: s.stations[m],
				covariance: differenceCovariance(&inverse, m, ref),
				from:       max(from[m], from[ref]), to: min(to[m], to[ref]),
				misfitS: math.Hypot(s.misfit(m), s.misfit(ref)), drift: max(s.drift, wander),
			}
			r.ahead.addScaled(&s.stations[ref], -1)
			if r.from > r.to {
				r.from = (r.from + r.to) / 2
				r.to = r.from
			}
			relations[pair{of.stretch, reference.stretch}] = r
		}
	}
	return relations
}

// spans returns the times of each member's first and last accepted code.
func (s *system) spans() (from, to []float64) {
	for range s.members {
		from, to = append(from, math.Inf(1)), append(to, math.Inf(-1))
	}
	for _, run := range s.runs {
		for _, r := range run {
			if r.weight > 0 {
				from[r.member], to[r.member] = min(from[r.member], r.at), max(to[r.member], r.at)
			}
		}
	}
	return from, to
}

// misfit returns half of the noise that a member shows beyond its least. The
// likely cause is a wander too quick for the series, and more codes do not mend that.
func (s *system) misfit(m int) float64 {
	least := s.members[m].noiseS
	return math.Sqrt(s.noiseS[m]*s.noiseS[m]-least*least) / 2
}

// differenceCovariance returns the covariance of member a's series less member b's.
func differenceCovariance(all *mat.SymDense, a, b int) (c block) {
	a, b = a*terms, b*terms
	for i := range c {
		for j := range c {
			c[i][j] = all.At(a+i, a+j) + all.At(b+i, b+j) - all.At(a+i, b+j) - all.At(b+i, a+j)
		}
	}
	return c
}
