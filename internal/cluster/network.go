package cluster

import (
	"cmp"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/clocksync"
)

const (
	// arrivalErrorS is what is allowed for the least delay from a radio to its
	// station. Nothing here can measure it, and like radios share most of it.
	arrivalErrorS = 2e-3
	// maxDrift is how fast two unchecked clocks are assumed to drift apart, and maxDriftChange
	// how fast they leave a straight line between two checks.
	maxDrift       = 100e-6
	maxDriftChange = 2e-6
	// choiceS is the time from which the best measurement is chosen. A longer one
	// rides out more congestion, and follows a change later.
	choiceS = 32.0
)

// measurement is one look at a run's clock from here.
type measurement struct {
	clocksync.Knot
	// delayS is how late it may be, but for a constant. The least is the best.
	delayS float64
}

// networkTime relates a run's clock to this station's by the arrival of its
// samples and, for another station's run, by round trips.
type networkTime struct {
	recent []measurement
	chosen clocksync.Curve
}

// measure takes a line's report from a station whose clock is behind this one's
// by aheadS, as a round trip of tripS has shown.
func (n *networkTime) measure(l lineReport, aheadS, tripS float64) {
	lagS := l.At.Sub(l.Start).Seconds() - l.T
	knot := clocksync.Knot{T: l.T, ShiftS: lagS + aheadS, ErrorS: arrivalErrorS + tripS/2, Basis: clocksync.Network}
	// Older measurements count as later by what the clocks may have parted since.
	n.recent = append(n.recent, measurement{knot, lagS + tripS/2 - maxDrift*l.T})
	for n.recent[0].T < l.T-choiceS || len(n.recent) > 4*choiceS {
		n.recent = n.recent[1:]
	}
	best := slices.MinFunc(n.recent, func(a, b measurement) int { return cmp.Compare(a.delayS, b.delayS) })

	// Knots end up choiceS apart or more; the last one moves along until then.
	last := len(n.chosen) - 1
	switch {
	case last >= 0 && best.T < n.chosen[last].T:
	case last >= 0 && best.T == n.chosen[last].T, last > 0 && n.chosen[last].T-n.chosen[last-1].T < choiceS:
		n.chosen[last] = best.Knot
	default:
		n.chosen = append(n.chosen, best.Knot)
	}
	for n.chosen[0].T < l.T-horizonS {
		n.chosen = n.chosen[1:]
	}
}

// widened returns measured knots as a curve whose error grows with the distance from them.
func widened(measured clocksync.Curve) clocksync.Curve {
	beyond := func(k clocksync.Knot, seconds float64) clocksync.Knot {
		k.T += seconds
		k.ErrorS += maxDrift * horizonS
		return k
	}
	curve := clocksync.Curve{beyond(measured[0], -horizonS)}
	for i, k := range measured {
		if i > 0 && k.T-measured[i-1].T > 4*choiceS {
			middle := measured.At((measured[i-1].T + k.T) / 2)
			middle.ErrorS += maxDriftChange * (k.T - middle.T)
			curve = append(curve, middle)
		}
		curve = append(curve, k)
	}
	return append(curve, beyond(measured[len(measured)-1], horizonS))
}
