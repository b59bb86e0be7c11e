package clocksync

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

const (
	// tickSigmaS is the noise of a code that is cut off to whole ticks.
	tickSigmaS = tickS / 3.4641 // √12
	// hostSigmaS is the noise of a decoder that reads its computer's clock.
	hostSigmaS = 2e-3
	// minSpacingS thins out the codes of a car that stands on the loop.
	minSpacingS = 2.0
	// minWitnesses is how many transponders must show the same jump. One that
	// jumps alone has restarted, or its code is wrong.
	minWitnesses = 3
	// plainStepS is a jump so large that two transponders do not share it by chance.
	plainStepS = 0.01
)

// stretch is a part of a clock's run in which it did not jump.
type stretch struct {
	clock *Clock
	codes []Code
	// noiseS is the least standard deviation that its codes can have.
	noiseS float64
	// began is the step before it, and ended the one after it.
	began, ended step
}

// step is a jump of a station's clock, somewhere between two of its readings.
type step struct{ from, to, jumpS float64 }

func (s step) middle() float64 { return (s.from + s.to) / 2 }

// doubt returns the error that the unknown moment of the step adds at t.
func (s step) doubt(t float64) float64 {
	if s.from < t && t < s.to {
		return math.Abs(s.jumpS)
	}
	return 0
}

// interval is the time between two codes of one transponder, with the jump
// that the transponder's rate before and after it leaves unexplained.
type interval struct {
	step
	toleranceS float64
}

func (v interval) broken() bool { return math.Abs(v.jumpS) > v.toleranceS }

// cutAtSteps divides a clock's codes into stretches, at least one. Codes from
// within a step are left out, since they could belong to either side.
func cutAtSteps(c *Clock, codes []Code) []*stretch {
	codes = spaced(codes)
	noise := leastNoise(codes)
	lists := byTransponder(codes)
	var intervals []interval
	for _, id := range slices.Sorted(maps.Keys(lists)) {
		intervals = append(intervals, intervalsOf(lists[id], noise)...)
	}
	slices.SortFunc(intervals, func(a, b interval) int { return cmp.Compare(a.from, b.from) })

	var stretches []*stretch
	began := step{from: math.Inf(-1), to: math.Inf(-1)}
	for _, ended := range append(stepsDespiteLateCodes(intervals), step{from: math.Inf(1), to: math.Inf(1)}) {
		if ended.from >= began.to {
			own := between(codes, began.to, math.Nextafter(ended.from, math.Inf(1)))
			stretches = append(stretches, &stretch{c, own, noise, began, ended})
			began = ended
		}
	}
	return stretches
}

// spaced returns the codes that do not follow closely on one from the same transponder.
func spaced(codes []Code) []Code {
	kept := make([]Code, 0, len(codes))
	latest := map[string]float64{}
	for _, c := range codes {
		if t, ok := latest[c.Transponder]; !ok || c.T-t >= minSpacingS {
			kept = append(kept, c)
			latest[c.Transponder] = c.T
		}
	}
	return kept
}

// leastNoise tells codes that were timed by counting samples from those of a
// stock OpenStint decoder, which gives its computer's clock in whole milliseconds.
func leastNoise(codes []Code) float64 {
	if len(codes) < minWitnesses {
		return tickSigmaS
	}
	for _, c := range codes {
		if math.Abs(math.Remainder(c.T-codes[0].T, 1e-3)) > 2e-6 {
			return tickSigmaS
		}
	}
	return hostSigmaS
}

// intervalsOf judges each interval between one transponder's codes by the rate
// in that nearby interval which suits it best.
func intervalsOf(codes []Code, noiseS float64) []interval {
	span := func(i int) (seconds, gained float64) {
		return codes[i+1].T - codes[i].T, wrapped(codes[i+1].phase() - codes[i].phase())
	}
	var intervals []interval
	for i := range len(codes) - 1 {
		seconds, gained := span(i)
		best := interval{step{codes[i].T, codes[i+1].T, gained}, maxRate*seconds + 6*noiseS}
		judged := false
		for j := max(i-2, 0); j <= min(i+2, len(codes)-2); j++ {
			otherSeconds, otherGained := span(j)
			if j == i || math.Abs(otherGained) > maxRate*otherSeconds+6*noiseS {
				continue
			}
			jump := gained - otherGained*seconds/otherSeconds
			apart := math.Abs(codes[i].T+codes[i+1].T-codes[j].T-codes[j+1].T) / 2
			tolerance := 4*noiseS*(1+seconds/otherSeconds) + 2*wander*seconds*apart/600
			if !judged || math.Abs(jump)/tolerance < math.Abs(best.jumpS)/best.toleranceS {
				best.jumpS, best.toleranceS, judged = jump, tolerance, true
			}
		}
		if seconds < windowS {
			intervals = append(intervals, best)
		}
	}
	return intervals
}

// findSteps returns the jumps on which several transponders agree, in order.
func findSteps(intervals []interval) []step {
	var steps []step
	start := func(t float64) int {
		i, _ := slices.BinarySearchFunc(intervals, t, func(v interval, t float64) int { return cmp.Compare(v.from, t) })
		return i
	}
	for _, seed := range intervals {
		explained := func(s step) bool { return s.from < seed.to && seed.from < s.to }
		if !seed.broken() || slices.ContainsFunc(steps, explained) {
			continue
		}
		if s, ok := confirm(seed, intervals[start(seed.from-windowS):start(seed.to)]); ok {
			steps = append(steps, s)
		}
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(a.from, b.from) })
	return steps
}

// confirm narrows a broken interval down to the time that it shares with others
// that show the same jump, and weighs those against the ones that show none.
func confirm(seed interval, near []interval) (step, bool) {
	s, witnesses, against := seed.step, 0, 0
	for _, v := range near {
		same := math.Abs(wrapped(v.jumpS-seed.jumpS)) < min(v.toleranceS+seed.toleranceS, math.Abs(seed.jumpS)/2)
		if v.broken() && same && v.from < s.to && s.from < v.to {
			s.from, s.to = max(s.from, v.from), min(s.to, v.to)
			witnesses++
		}
	}
	for _, v := range near {
		if v.broken() || v.toleranceS > math.Abs(s.jumpS)/2 {
			continue
		}
		switch {
		case v.from <= s.from && s.to <= v.to:
			against++
		case v.from <= s.from:
			s.from = max(s.from, v.to)
		case s.to <= v.to:
			s.to = min(s.to, v.from)
		}
	}
	if math.Abs(s.jumpS) > plainStepS {
		witnesses++
	}
	return s, witnesses >= minWitnesses+2*against
}
