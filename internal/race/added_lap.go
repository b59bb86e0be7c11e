package race

import (
	"maps"
	"math"
	"slices"
)

// NoLap says why a crossing that a marshal adds makes no lap.
type NoLap string

// The reasons.
const (
	FirstOfItsCar NoLap = "first_crossing" // it opens the first lap
	AfterItsRace  NoLap = "race_over"      // the car had finished, or its time was up
)

// whyNoLap counts a copy of a car with one more crossing, and returns nothing if that makes a lap.
func (r *Race) whyNoLap(c *car, atS float64) NoLap {
	const ref = math.MinInt64
	added := crossing{ref: ref, rawS: atS, atS: atS, split: finishLine}
	trial := &car{key: c.key, senders: c.senders, crossings: append(slices.Clone(c.crossings), added), staleS: math.Inf(-1)}
	verdicts := maps.Clone(r.verdicts)
	verdicts[ref] = Restore
	trial.count(&r.setup, verdicts)
	flagS := r.flagS()
	before, after := r.runner(c, flagS).row, r.runner(trial, flagS).row
	switch {
	case len(after.Laps) > len(before.Laps) || slices.ContainsFunc(after.Laps, func(l Lap) bool { return l.Ref == ref }):
		return ""
	case after.FirstRef == ref || after.StartRef == ref:
		return FirstOfItsCar
	}
	return AfterItsRace
}
