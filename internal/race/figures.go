package race

import (
	"slices"
	"sort"
)

const (
	// A lap of this many times the usual is perhaps two. A narrower band would
	// miss two untidy laps; a wider one would flag every crash.
	missedFrom, missedTo = 1.7, 2.4
	// ShortBelow is the share of the usual lap under which a lap was perhaps cut, or the line
	// crossed twice. A higher share would flag a learner's one clean lap.
	ShortBelow = 0.75
	// LapsToJudgeBy is the fewest laps among which an odd one stands out.
	LapsToJudgeBy = 3
	// usualOf is how many laps the usual time is taken from, at most.
	usualOf = 63
)

// figures are what follows from a run of laps.
type figures struct {
	laps                            int
	bestS, best3S, averageS, usualS float64
	inARowS                         float64
	bestSectors                     []Sector
	perhapsMissed, perhapsShort     []int
}

// summarise fills in what follows from a row's laps. One passing changes one car,
// so each keeps its figures for as long as its laps are the same.
func (c *car) summarise(row *Row, inARow int, verdicts map[int64]Action) {
	laps := row.Laps
	row.LapCount = len(laps) - row.PenaltyLaps
	if len(laps) == 0 {
		return
	}
	if c.figures.laps != len(laps) {
		c.figures = figuresOf(laps)
		if inARow > 0 {
			c.figures.inARowS = bestInARow(laps, inARow)
		}
		c.figures.perhapsMissed = slices.DeleteFunc(c.figures.perhapsMissed, func(number int) bool {
			lap := laps[number-1]
			accepted := !lap.Added && verdicts[lap.Ref] == Restore
			return accepted || c.struckWithin(lap)
		})
		c.figures.perhapsShort = slices.DeleteFunc(c.figures.perhapsShort, func(number int) bool { return verdicts[laps[number-1].Ref] == Restore })
	}
	f, last := &c.figures, laps[len(laps)-1]
	row.LastS, row.TotalS = last.TimeS, micro(last.AtS-row.StartS+row.PenaltyS)
	row.BestS, row.Best3S, row.BestInARowS, row.AverageS = f.bestS, f.best3S, f.inARowS, f.averageS
	row.BestSectors, row.IdealS, row.PerhapsMissed = f.bestSectors, ideal(f.bestSectors), f.perhapsMissed
	row.PerhapsShort = f.perhapsShort
	row.LateStart = f.usualS > 0 && row.FirstS >= ShortBelow*f.usualS && verdicts[row.FirstRef] != Restore
}

// struckWithin reports whether a lap is long because a marshal struck a passing in it.
func (c *car) struckWithin(lap Lap) bool {
	first := sort.Search(len(c.ignored), func(i int) bool { return c.ignored[i].AtS > lap.AtS-lap.TimeS })
	for _, x := range c.ignored[first:] {
		if x.AtS >= lap.AtS {
			break
		}
		if x.Why == Struck && x.Ref > 0 {
			return true
		}
	}
	return false
}

func figuresOf(laps []Lap) figures {
	f, whole := figures{laps: len(laps)}, laps
	if laps[0].FromSignal {
		whole = laps[1:]
	}
	if n := len(whole); n > 0 {
		f.averageS = micro((whole[n-1].AtS - whole[0].AtS + whole[0].TimeS) / float64(n))
	}
	f.usualS = usualTime(whole)
	for i := range laps {
		lap := &laps[i]
		if lap.TimeS >= missedFrom*f.usualS && lap.TimeS <= missedTo*f.usualS {
			f.perhapsMissed = append(f.perhapsMissed, lap.Number)
		}
		if lap.TimeS < ShortBelow*f.usualS && !lap.FromSignal && !lap.Estimated && !lap.PoorClock {
			f.perhapsShort = append(f.perhapsShort, lap.Number)
		}
		f.bestSectors = bestSectors(f.bestSectors, lap.Sectors)
	}
	f.bestS, f.best3S = bestInARow(laps, 1), bestInARow(laps, 3)
	return f
}

// bestInARow returns the least time for n whole, heard laps in a row.
// As with sectors, a poor clock counts only where there is no good one.
func bestInARow(laps []Lap, n int) float64 {
	if bestS := leastSum(laps, n, false); bestS > 0 {
		return bestS
	}
	return leastSum(laps, n, true)
}

func leastSum(laps []Lap, n int, evenOnPoorClocks bool) (bestS float64) {
	inARow := 0
	for i := range laps {
		lap := &laps[i]
		if lap.FromSignal || lap.Estimated || lap.PoorClock && !evenOnPoorClocks {
			inARow = 0
			continue
		}
		if inARow++; inARow < n {
			continue
		}
		var sumS float64
		for j := i + 1 - n; j <= i; j++ {
			sumS += laps[j].TimeS
		}
		bestS = least(bestS, sumS)
	}
	return micro(bestS)
}

// least returns the lesser of two times, of which best may be unknown.
func least(best, s float64) float64 {
	if best == 0 || s < best {
		return s
	}
	return best
}

// usualTime is UsualLapS, or zero for too few laps.
func usualTime(laps []Lap) float64 {
	if len(laps) < LapsToJudgeBy {
		return 0
	}
	return UsualLapS(laps)
}

// UsualLapS returns the median of a sample that is spread over the laps, or zero if there are none.
func UsualLapS(laps []Lap) float64 {
	if len(laps) == 0 {
		return 0
	}
	times := make([]float64, min(len(laps), usualOf))
	for i := range times {
		times[i] = laps[i*len(laps)/len(times)].TimeS
	}
	slices.Sort(times)
	return times[(len(times)-1)/2]
}

// bestSectors improves best by sectors. A time on a good clock beats any on a
// poor one, whose error would otherwise set the record.
func bestSectors(best, sectors []Sector) []Sector {
	if best == nil && sectors != nil {
		best = make([]Sector, len(sectors))
	}
	for i, s := range sectors {
		b := &best[i]
		if s.TimeS > 0 && (b.TimeS == 0 || b.PoorClock && !s.PoorClock || b.PoorClock == s.PoorClock && s.TimeS < b.TimeS) {
			*b = s
		}
	}
	return best
}

// ideal returns the sum of the sectors, or zero if one is unknown.
func ideal(sectors []Sector) float64 {
	var sum float64
	for _, s := range sectors {
		if s.TimeS == 0 {
			return 0
		}
		sum += s.TimeS
	}
	return micro(sum)
}
