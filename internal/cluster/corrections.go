package cluster

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/clocksync"
)

const (
	// leadS is how far ahead a running clock is corrected, so that a passing has
	// its correction when it arrives.
	leadS = 30.0
	// anchorS is the spacing of the knots of another station's lap line, and
	// anchorGain the share of its distance from this clock that each makes up.
	// The lower that is, the less of the network's jitter gets into lap times.
	anchorS    = 64.0
	anchorGain = 0.25
	// anchorLostS is the distance at which the lap line is put right in one step,
	// as after a restart of the hub. Steering would spoil lap after lap.
	anchorLostS = 0.5
	// stepS is how long such a step takes.
	stepS = 1e-6
)

// coarse returns a run's clock as it is known without codes.
func (k *timekeeper) coarse(c *runClock) clocksync.Clock {
	k.mu.Lock()
	defer k.mu.Unlock()
	var measured clocksync.Curve
	for _, knot := range c.earlier {
		if knot.Basis != clocksync.Wall {
			measured = append(measured, clocksync.Knot{T: knot.T, ShiftS: knot.ShiftS, ErrorS: max(knot.ErrorS, arrivalErrorS), Basis: clocksync.Network})
		}
	}
	if n := k.networks[c.UID]; n != nil && len(n.chosen) > 0 {
		measured = append(slices.DeleteFunc(measured, func(old clocksync.Knot) bool { return old.T >= n.chosen[0].T }), n.chosen...)
	}
	clock := clocksync.Clock{Start: k.seconds(c.Start), Codes: c.codes, Losses: c.losses}
	if len(measured) > 0 {
		clock.Coarse = widened(measured)
	} else {
		// The run came and went unseen. Its station's clock may have been set since.
		clock.Coarse = clocksync.Curve{{ShiftS: k.assumedShift(c, 0), ErrorS: clocksync.WallErrorS, Basis: clocksync.Wall}}
	}
	return clock
}

// roughShift returns a run's shift cheaply, to within seconds.
func (k *timekeeper) roughShift(c *runClock, t float64) float64 {
	k.mu.Lock()
	defer k.mu.Unlock()
	if n := k.networks[c.UID]; n != nil && len(n.chosen) > 0 {
		return n.chosen.At(t).ShiftS
	}
	return k.assumedShift(c, t)
}

// assumedShift is for a run that this process has not measured. The caller holds k.mu.
func (k *timekeeper) assumedShift(c *runClock, t float64) float64 {
	if earlier := c.earlier.At(t); c.Local || earlier.Basis != "" && earlier.Basis != clocksync.Wall {
		return earlier.ShiftS
	}
	return k.aheadS[c.Station]
}

// correct returns the knots that have changed between two times.
func (k *timekeeper) correct(lapLine string, from, now float64) map[int64][]clocksync.Knot {
	runs := slices.SortedFunc(maps.Values(k.runs), func(a, b *runClock) int { return cmp.Compare(a.UID, b.UID) })
	if lapLine == "" {
		lapLine = k.lapLineAmong(runs)
	}
	clocks := make([]clocksync.Clock, len(runs))
	anchors := map[int]clocksync.Curve{}
	for i, c := range runs {
		clocks[i] = k.coarse(c)
		if clocks[i].Reference = c.Label("") == lapLine; clocks[i].Reference {
			anchors[i] = k.anchor(c, clocks[i].Coarse)
		}
	}
	estimate := clocksync.Solve(clocks, from, now+leadS)
	changed := map[int64][]clocksync.Knot{}
	for i, c := range runs {
		stored := k.st.Recorder.Knots(c.UID)
		curve, first := anchors[i], max(clocks[i].Reading(from), 0)
		if curve == nil && (first <= c.end || len(stored) == 0) {
			curve = estimate.Curve(i, min(first, c.end), c.end)
			for j, knot := range curve {
				if ref, _ := estimate.Reference(i, knot.T); ref >= 0 {
					curve[j] = anchored(knot, anchors[ref], clocks[i].Start+knot.T+knot.ShiftS-clocks[ref].Start)
				}
			}
		}
		if curve = news(stored, curve); len(curve) > 0 {
			changed[c.UID] = curve
		}
	}
	return changed
}

// lapLineAmong chooses the reference when this station has no running lap line:
// the first finish line of the rules, or else the first by name that ends a lap.
func (k *timekeeper) lapLineAmong(runs []*runClock) string {
	rules, first := k.st.Control.Rules(), ""
	if len(rules.Finish) > 0 {
		return rules.Finish[0]
	}
	for _, c := range runs {
		if label := c.Label(""); rules.EndsLap(label) && (first == "" || label < first) {
			first = label
		}
	}
	return first
}

// anchor returns the corrections of a run of the lap line. This station's own
// needs none, since its clock follows that line. Another station's is steered
// gently toward this clock, and its past knots are never revised, so that no lap
// changes once it has been shown.
func (k *timekeeper) anchor(c *runClock, coarse clocksync.Curve) clocksync.Curve {
	if c.Local {
		return clocksync.Curve{{Basis: clocksync.Reference}}
	}
	curve := slices.Clone(k.st.Recorder.Knots(c.UID))
	if len(curve) == 0 || curve[len(curve)-1].Basis == clocksync.Wall {
		t := max(c.end-horizonS, 0)
		if coarse.At(t).Basis == clocksync.Wall {
			return coarse
		}
		curve = clocksync.Curve{{T: t, ShiftS: coarse.At(t).ShiftS, Basis: clocksync.Reference}}
	}
	if m, ok := k.latestMeasurement(c); ok && math.Abs(m.ShiftS-curve.At(m.T).ShiftS) > anchorLostS+m.ErrorS {
		before := curve.At(m.T - stepS)
		curve = slices.DeleteFunc(curve, func(ahead clocksync.Knot) bool { return ahead.T >= before.T })
		curve = append(curve, before, clocksync.Knot{T: m.T, ShiftS: m.ShiftS, Basis: clocksync.Reference})
	}
	for knot := curve[len(curve)-1]; knot.T < c.end; curve = append(curve, knot) {
		t := knot.T + anchorS
		knot = clocksync.Knot{T: t, ShiftS: knot.ShiftS + anchorGain*(coarse.At(t).ShiftS-knot.ShiftS), Basis: clocksync.Reference}
	}
	return curve
}

func (k *timekeeper) latestMeasurement(c *runClock) (m clocksync.Knot, ok bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if n := k.networks[c.UID]; n != nil && len(n.chosen) > 0 {
		return n.chosen[len(n.chosen)-1], true
	}
	return m, false
}

// anchored carries a knot from the lap line's clock, which then gave this reading,
// on to the station's. Knots lie too far apart to follow a step, so those beside
// one take its size for their error.
func anchored(knot clocksync.Knot, anchor clocksync.Curve, reading float64) clocksync.Knot {
	knot.ShiftS += anchor.At(reading).ShiftS
	if step := math.Abs(anchor.At(reading+anchorS).ShiftS - anchor.At(reading-anchorS).ShiftS); step > anchorLostS {
		knot.ErrorS += step
	}
	return knot
}

// news returns a curve from its first knot that says something other than what
// is stored. Leaving small changes out spares the disk, and keeps the last digit
// of a sector time from flickering.
func news(stored, curve clocksync.Curve) clocksync.Curve {
	for i, knot := range curve {
		old := stored.At(knot.T)
		if old.Basis != knot.Basis || knot.T > stored[len(stored)-1].T ||
			math.Abs(old.ShiftS-knot.ShiftS) > knot.ErrorS/8 || math.Abs(old.ErrorS-knot.ErrorS) > knot.ErrorS/4 {
			// A new knot before it may lie on the old line, and yet be where this one leaves it.
			if i > 0 && !slices.ContainsFunc(stored, func(k clocksync.Knot) bool { return k.T == curve[i-1].T }) {
				i--
			}
			return curve[i:]
		}
	}
	return nil
}
