package clocksync

import (
	"math"
	"slices"
)

// OpenStint's second board reads its timer and then works out the frame, which may
// take longer than the wait before it. So a third of its codes leave late, and none
// early. The mean of such codes wavers, but the edge that the punctual ones make is
// as sharp as ever, and the fit follows that.

const (
	// maxLateS is the most by which a code leaves late.
	maxLateS = 6 * tickS
	// lateRounds is enough for either kind of fit to settle.
	lateRounds = 8
	// The first fit lets no code pull harder than one that is so many times the noise
	// late, or early. Their ratio makes it settle on the edge: a lower one leaves it
	// among the late codes, and a higher one takes more rounds.
	latePull  = 0.04
	earlyPull = 3
	// usualLateShare is the first guess at how many of a transponder's codes are late.
	// It counts as much as lateShareCodes of its own.
	usualLateShare = 0.25
	lateShareCodes = 2
)

// fitLateCodes fits again, first to the codes' early edge. That has only one best
// solution, and so is a safe start for telling the late codes from the others.
func (s *system) fitLateCodes() bool {
	for m := range s.noiseS {
		s.noiseS[m] = s.members[m].noiseS
	}
	for range lateRounds {
		s.weighBy(func(_ int, r *reading) float64 { return pull(r.residual/s.noiseS[r.member], latePull) })
		if !s.solve() {
			return false
		}
	}
	return s.chooseDrift() && s.fitPunctualCodes() && s.chooseDrift() && s.fitPunctualCodes()
}

// fitPunctualCodes weighs each code by the chance that it left on time, by
// expectation and maximisation.
func (s *system) fitPunctualCodes() bool {
	shares, late := slices.Repeat([]float64{usualLateShare}, len(s.runs)), make([]float64, len(s.runs))
	for range lateRounds / 2 {
		clear(late)
		s.weighBy(func(run int, r *reading) float64 {
			chance := lateChance(r.residual, s.noiseS[r.member], shares[run])
			late[run] += chance
			return (1 - chance) * pull(r.residual/s.noiseS[r.member], earlyPull)
		})
		for i, run := range s.runs {
			shares[i] = (late[i] + usualLateShare*lateShareCodes) / float64(len(run)+lateShareCodes)
		}
		if !s.solve() {
			return false
		}
		// Only the early side of the fit shows the noise alone.
		s.measureNoise(func(residual float64) bool { return residual > 0 })
	}
	return true
}

// weighBy gives each reading a share of its full weight, or none if it is further
// from the fit than any late code could be.
func (s *system) weighBy(share func(run int, r *reading) float64) {
	for i, run := range s.runs {
		for j := range run {
			r := &run[j]
			noiseS := s.noiseS[r.member]
			if r.weight = 0; math.Abs(r.residual) < maxLateS+outlierSigmas*noiseS {
				r.weight = share(i, r) / (noiseS * noiseS)
			}
		}
	}
}

// pull returns Huber's weight for a residual in units of the noise, with its own
// limit on the late side.
func pull(sigmas, lateLimit float64) float64 { return 1 / max(1, sigmas/earlyPull, -sigmas/lateLimit) }

// hasLateCodes reports whether more than one code in fifty lies further on the late
// side of the fit than its noise should put it.
func (s *system) hasLateCodes() bool {
	late, all := 0, 0
	for _, run := range s.runs {
		for _, r := range run {
			if all++; -maxLateS < r.residual && r.residual < -3*s.members[r.member].noiseS {
				late++
			}
		}
	}
	return late > all/50
}

// lateChance returns the chance that a code with some residual left late, given the
// share of its transponder's that do. A late code shows a timer that is behind.
func lateChance(residual, noiseS, share float64) float64 {
	x := residual / noiseS / math.Sqrt2
	punctual := (1 - share) * math.Exp(-x*x) / (noiseS * math.Sqrt2 * math.SqrtPi)
	late := share * (math.Erfc(x) - math.Erfc(x+maxLateS/noiseS/math.Sqrt2)) / (2 * maxLateS)
	if late <= 0 {
		return 0
	}
	return late / (late + punctual)
}

// stepsDespiteLateCodes finds a clock's jumps. Late codes make small ones all the
// time, and some of those agree by chance. If such jumps show away from the steps,
// only larger ones are believed.
func stepsDespiteLateCodes(intervals []interval) []step {
	steps, stray := findSteps(intervals), 0
	for _, v := range intervals {
		explains := func(s step) bool { return s.from < v.to && v.from < s.to }
		if v.broken() && math.Abs(v.jumpS) < v.toleranceS+maxLateS && !slices.ContainsFunc(steps, explains) {
			stray++
		}
	}
	if len(steps) == 0 || stray < max(2, len(intervals)/50) {
		return steps
	}
	for i := range intervals {
		intervals[i].toleranceS += maxLateS
	}
	return findSteps(intervals)
}
