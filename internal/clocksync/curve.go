package clocksync

import "sort"

// Basis says what a correction rests on.
type Basis string

// The bases, from the best to the worst.
const (
	Reference Basis = "reference" // the clock is the one that the others are put on
	Codes     Basis = "codes"     // transponders' time codes
	Network   Basis = "network"   // round trips over the network, or the arrival of samples
	Wall      Basis = "wall"      // the station's wall clock, which nothing has checked
)

var rank = map[Basis]int{Reference: 0, Codes: 1, Network: 2, Wall: 3}

func worse(a, b Basis) Basis {
	if rank[b] > rank[a] {
		return b
	}
	return a
}

// Knot is the correction of a clock at one moment.
type Knot struct {
	// T is the clock's reading, in seconds.
	T float64
	// ShiftS is what to add to the clock's start and T to get the common time.
	ShiftS float64
	// ErrorS bounds the error of ShiftS, 95 times in 100.
	ErrorS float64
	Basis  Basis
}

// Curve is the correction of a clock over time, as knots in the order of T.
type Curve []Knot

// At returns the correction at t: linear between knots, with the worse basis of
// the two, and flat outside them. An empty curve gives no shift and no basis.
func (c Curve) At(t float64) Knot {
	if len(c) == 0 {
		return Knot{T: t}
	}
	i := sort.Search(len(c), func(i int) bool { return c[i].T > t })
	a, b := c[max(i-1, 0)], c[min(i, len(c)-1)]
	if a.T == b.T || a.T == t {
		a.T = t
		return a
	}
	share := (t - a.T) / (b.T - a.T)
	return Knot{
		T:      t,
		ShiftS: a.ShiftS + share*(b.ShiftS-a.ShiftS),
		ErrorS: a.ErrorS + share*(b.ErrorS-a.ErrorS),
		Basis:  worse(a.Basis, b.Basis),
	}
}
