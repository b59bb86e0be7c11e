package task

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"
)

// DayZone chooses one time zone for a day from those that its logs name, as hours ahead
// of UTC. Many recorders are left at 0, or at their owners' home. So it is the commonest
// zone that is possible at the start, and of several the nearest to summer time there.
// It is nil if no log names a zone.
func (c *Course) DayZone(namedH []float64) *time.Location {
	if len(namedH) == 0 {
		return nil
	}
	// Clocks are from about 1 hour behind the sun to 3 ahead of it, in the west of Spain and of China.
	const summerTimeH, furthestH = 1, 2.5
	offH := func(zoneH float64) float64 { return math.Abs(math.Remainder(zoneH-c.Points[0].Lon/15-summerTimeH, 24)) }
	votes := map[float64]int{}
	for _, zoneH := range namedH {
		if offH(zoneH) <= furthestH {
			votes[zoneH]++
		}
	}
	return Offset(slices.MinFunc(namedH, func(a, b float64) int {
		return cmp.Or(cmp.Compare(votes[b], votes[a]), cmp.Compare(offH(a), offH(b)))
	}))
}

// CommonDate returns the date that most flights have, and of several the latest.
func CommonDate(dates []string) string {
	votes := map[string]int{"": 0}
	for _, date := range dates {
		votes[date]++
	}
	return slices.MaxFunc(slices.Collect(maps.Keys(votes)), func(a, b string) int {
		return cmp.Or(cmp.Compare(votes[a], votes[b]), cmp.Compare(a, b))
	})
}
