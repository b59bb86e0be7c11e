package clocksync

import (
	"math"
	"sort"
)

const (
	// knotSpacingS is the longest line between two knots. A warming crystal
	// leaves such a line by a microsecond or two.
	knotSpacingS = 64.0
	// minKnotSpacingS is how closely knots follow a jump.
	minKnotSpacingS = 1.0
)

// At returns the correction that puts a reading of the clock with this index on
// the reference's time, which is the reference's Start plus its reading. With
// no reference it returns the coarse correction.
func (e *Estimate) At(clock int, t float64) Knot {
	c := &e.clocks[clock]
	if c.Reference {
		return Knot{T: t, Basis: Reference}
	}
	own := c.Coarse.At(t)
	ref, reading := e.Reference(clock, t)
	if ref < 0 {
		return own
	}
	reference := &e.clocks[ref]
	theirs := reference.Coarse.At(reading)
	best := Knot{t, own.ShiftS - theirs.ShiftS, math.Hypot(own.ErrorS, theirs.ErrorS), worse(own.Basis, theirs.Basis)}

	// The coarse reading may fall on the wrong side of a step of the reference,
	// so the second try starts from the first one's.
	p := pair{of: e.stretchAt(clock, t)}
	for range 2 {
		p.reference = e.stretchAt(ref, reading)
		fine, errorS := e.read(p, t)
		if math.IsInf(errorS, 1) {
			break
		}
		reading = fine
		if e.stretchAt(ref, reading) != p.reference {
			continue
		}
		errorS += p.of.doubt(t) + p.reference.doubt(reading) + max(e.lossDoubt(clock, t), e.lossDoubt(ref, reading))
		// Nothing has checked a wall clock, so its error is only a guess. A measured
		// one shows wraps that were miscounted, in a window within which it jumped.
		shiftS := (reference.Start - c.Start) + (reading - t)
		if errorS < best.ErrorS && math.Abs(shiftS-best.ShiftS) < WrapS/2 || best.Basis == Wall {
			best = Knot{t, shiftS, errorS, Codes}
		}
		break
	}
	return best
}

// Reference returns the index of the reference that is in force when a clock
// reads t, and roughly what that one reads then. The index is -1 if there is none.
func (e *Estimate) Reference(clock int, t float64) (index int, reading float64) {
	if len(e.references) == 0 {
		return -1, 0
	}
	common := e.clocks[clock].coarse(t)
	index = e.references[0]
	for _, later := range e.references[1:] {
		if e.clocks[later].coarse(0) <= common {
			index = later
		}
	}
	return index, e.clocks[index].Reading(common)
}

func (e *Estimate) stretchAt(clock int, t float64) *stretch {
	all := e.stretches[clock]
	return all[sort.Search(len(all)-1, func(i int) bool { return t < all[i].ended.middle() })]
}

func (s *stretch) doubt(t float64) float64 { return s.began.doubt(t) + s.ended.doubt(t) }

// read returns the reference's reading by the surest of the windows around t.
// The error is infinite when no window relates the pair.
func (e *Estimate) read(p pair, t float64) (reading, errorS float64) {
	all := e.relations[p]
	next := sort.Search(len(all), func(i int) bool { return t+all[i].offset < 0 })
	errorS = math.Inf(1)
	for i := max(next-2, 0); i < min(next+2, len(all)); i++ {
		if r, bound := all[i].at(t); bound < errorS {
			reading, errorS = r, bound
		}
	}
	return reading, errorS
}

// Curve returns knots that follow [Estimate.At] over a span of a clock's
// readings. They lie on a fixed grid, with more between where it bends or jumps.
func (e *Estimate) Curve(clock int, from, to float64) Curve {
	curve := Curve{e.At(clock, math.Floor(from/knotSpacingS)*knotSpacingS)}
	for last := curve[0]; last.T < to; last = curve[len(curve)-1] {
		curve = e.extend(curve, clock, e.At(clock, last.T+knotSpacingS))
	}
	return curve
}

// extend appends end to a curve, after the knots that are needed on the way.
func (e *Estimate) extend(curve Curve, clock int, end Knot) Curve {
	start := curve[len(curve)-1]
	if end.T-start.T > minKnotSpacingS {
		middle := e.At(clock, (start.T+end.T)/2)
		line := Curve{start, end}.At(middle.T)
		if math.Abs(line.ShiftS-middle.ShiftS) > middle.ErrorS || middle.ErrorS > 1.5*line.ErrorS {
			curve = e.extend(curve, clock, middle)
			return e.extend(curve, clock, end)
		}
	}
	return append(curve, end)
}
