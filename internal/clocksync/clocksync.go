// Package clocksync puts the sample clocks of several stations onto one clock.
//
// An OpenStint transponder now and then sends the low 20 bits of its 10 kHz
// timer. Stations that hear the same transponder can compare their clocks
// through it, although the transponder's clock is no better than theirs. The
// work goes in five stages:
//
//	steps.go   cut each clock where it jumped, as it does when samples are lost
//	place.go   in each window of 20 minutes, find every clock's offset to a tenth
//	           of a second by vote, and sort the codes into transponders' runs
//	fit.go     fit a slow curve to every station's and every transponder's clock
//	           at once, by robust least squares
//	late.go    fit again if some codes left late
//	at.go      read a correction off the nearest windows, or off the coarse
//	           clock when that is the better one
//
// The package is pure: the same clocks give the same estimate.
package clocksync

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

const (
	tickS = 1e-4
	// WrapS is the time after which time codes repeat.
	WrapS = (1 << 20) * tickS

	// windowS is how much is fitted at once. A longer window averages more
	// codes, and follows a warming crystal less well.
	windowS = 1200.0
	// strideS is the distance between windows. A shorter one costs time, and
	// keeps each moment nearer to a window's middle, where the fit is best.
	strideS = 300.0
	// ReachS is how far beyond the times that it is asked for [Solve] looks at codes.
	ReachS = windowS + strideS
	// SwayS is how far back a new code has a say worth working out again.
	SwayS = windowS / 2

	// rateSigma is the standard deviation of a cheap crystal's rate.
	rateSigma = 30e-6
	// maxRate is the most by which the rates of two working crystals differ.
	maxRate = 250e-6
	// wander is how far a crystal's rate typically moves in ten minutes outdoors.
	wander = 1e-6
)

// Code is one time code, as a station heard it.
type Code struct {
	Transponder string
	// T is the station's clock at the start of the frame, in seconds.
	T        float64
	Timecode uint32
}

// WallErrorS is the error assumed of a wall clock that nothing has checked.
const WallErrorS = 5.0

// Clock is one unbroken run of a station's sample clock. A station that
// restarts brings a new one.
type Clock struct {
	// Start is when the clock read zero by its station's own account, in
	// seconds after any moment that is the same for all clocks.
	Start float64
	// Coarse corrects Start+T to a common time by other means than codes. It
	// must be right to within half of [WrapS]; see [FindWraps] when it may not be.
	Coarse Curve
	// Codes are in the order of T.
	Codes []Code
	// Losses are the readings at which lost samples were made up for, in order.
	Losses []float64
	// Reference marks a clock that the others are put on. Of several, each
	// takes over at its start.
	Reference bool
}

// coarse returns the coarse common time at which the clock reads t.
func (c *Clock) coarse(t float64) float64 { return c.Start + t + c.Coarse.At(t).ShiftS }

// Reading returns what the clock reads at a coarse common time.
func (c *Clock) Reading(common float64) float64 {
	knots, since := c.Coarse, common-c.Start
	if len(knots) == 0 {
		return since
	}
	next := sort.Search(len(knots), func(i int) bool { return knots[i].T+knots[i].ShiftS > since })
	a, b := knots[max(next-1, 0)], knots[min(next, len(knots)-1)]
	if a.T == b.T {
		return since - a.ShiftS
	}
	return a.T + (since-a.ShiftS-a.T)/(1+(b.ShiftS-a.ShiftS)/(b.T-a.T))
}

// Estimate relates every clock to the reference.
type Estimate struct {
	clocks []Clock
	// stretches holds each clock's stretches, in order.
	stretches [][]*stretch
	// unchecked holds each clock's losses that codes cannot yet judge.
	unchecked [][]float64
	// references holds the indexes of the reference clocks, in the order of their starts.
	references []int
	// relations holds what each window says of a pair, in order.
	relations map[pair][]relation
}

// pair is a stretch and the stretch of a reference clock that it is compared with.
type pair struct{ of, reference *stretch }

// Solve estimates the clocks between two coarse common times, which may be
// infinite. Its cost grows with the codes near that span, not with all of them.
func Solve(clocks []Clock, from, to float64) *Estimate {
	e := &Estimate{clocks: clocks, relations: map[pair][]relation{}}
	var all []*stretch
	for i := range clocks {
		c := &clocks[i]
		codes := between(c.Codes, c.Reading(from-ReachS), c.Reading(to+ReachS))
		stretches := cutAtSteps(c, codes)
		e.stretches, e.unchecked = append(e.stretches, stretches), append(e.unchecked, unchecked(c.Losses, codes))
		all = append(all, stretches...)
		if c.Reference {
			e.references = append(e.references, i)
		}
	}
	slices.SortStableFunc(e.references, func(a, b int) int {
		return cmp.Compare(clocks[a].coarse(0), clocks[b].coarse(0))
	})
	for _, middle := range windowMiddles(all, from, to) {
		for _, g := range place(all, middle) {
			for p, r := range fit(g) {
				e.relations[p] = append(e.relations[p], r)
			}
		}
	}
	return e
}

// windowMiddles returns the middles of the windows that hold codes and bear on
// a span of time. The outermost windows end at the first and the last code, so
// that they are as full as the others.
func windowMiddles(stretches []*stretch, from, to float64) []float64 {
	first, last := math.Inf(1), math.Inf(-1)
	var middles []float64
	for _, s := range stretches {
		previous := math.NaN()
		for _, code := range s.codes {
			at := s.clock.coarse(code.T)
			first, last = min(first, at), max(last, at)
			if grid := math.Round(at/strideS) * strideS; grid != previous {
				// The windows on both sides join codes that lie far apart.
				middles = append(middles, grid-2*strideS, grid-strideS, grid, grid+strideS, grid+2*strideS)
				previous = grid
			}
		}
	}
	centre := (first + last) / 2
	earliest, latest := min(first+windowS/2-1, centre), max(last-windowS/2+1, centre)
	for i, m := range middles {
		m = min(max(m, from-strideS), to+strideS)
		middles[i] = min(max(m, earliest), latest)
	}
	slices.Sort(middles)
	return slices.Compact(middles)
}

// between returns the codes with from <= T < to.
func between(codes []Code, from, to float64) []Code {
	index := func(t float64) int {
		return sort.Search(len(codes), func(i int) bool { return codes[i].T >= t })
	}
	return codes[index(from):index(to)]
}

// phase returns how far the transponder's clock is ahead of the station's, but for wraps.
func (c Code) phase() float64 { return wrapped(float64(c.Timecode)*tickS - c.T) }

// wrapped returns s less the nearest whole number of wraps.
func wrapped(s float64) float64 { return s - WrapS*math.Round(s/WrapS) }

// byTransponder sorts codes into one list for each transponder, keeping their order.
func byTransponder(codes []Code) map[string][]Code {
	lists := map[string][]Code{}
	for _, c := range codes {
		lists[c.Transponder] = append(lists[c.Transponder], c)
	}
	return lists
}

// median reorders values, of which there must be some.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
