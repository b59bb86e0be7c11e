package race

import (
	"cmp"
	"slices"
	"sort"
)

const (
	// A lap of this many times the usual is perhaps two. A narrower band would
	// miss two untidy laps; a wider one would flag every crash.
	missedFrom, missedTo = 1.7, 2.4
	// A lap of less than this share of the usual was perhaps cut, or the line was
	// crossed twice. A higher share would flag a learner's one clean lap.
	shortBelow = 0.75
	// usualOf is how many laps the usual time is taken from, at most.
	usualOf = 63
)

// figures are what follows from a run of laps.
type figures struct {
	laps                            int
	bestS, best3S, averageS, usualS float64
	bestSectors                     []Sector
	perhapsMissed, perhapsShort     []int
}

// summarise fills in what follows from a row's laps. One passing changes one car,
// so each keeps its figures for as long as its laps are the same.
func (c *car) summarise(row *Row, verdicts map[int64]Action) {
	laps := row.Laps
	row.LapCount = len(laps) - row.PenaltyLaps
	if len(laps) == 0 {
		return
	}
	if c.figures.laps != len(laps) {
		c.figures = figuresOf(laps)
		c.figures.perhapsMissed = slices.DeleteFunc(c.figures.perhapsMissed, func(number int) bool {
			lap := laps[number-1]
			accepted := !lap.Added && verdicts[lap.Ref] == Restore
			return accepted || c.struckWithin(lap)
		})
		c.figures.perhapsShort = slices.DeleteFunc(c.figures.perhapsShort, func(number int) bool { return verdicts[laps[number-1].Ref] == Restore })
	}
	f, last := &c.figures, laps[len(laps)-1]
	row.LastS, row.TotalS = last.TimeS, micro(last.AtS-row.StartS+row.PenaltyS)
	row.BestS, row.Best3S, row.AverageS = f.bestS, f.best3S, f.averageS
	row.BestSectors, row.IdealS, row.PerhapsMissed = f.bestSectors, ideal(f.bestSectors), f.perhapsMissed
	row.PerhapsShort = f.perhapsShort
	row.LateStart = f.usualS > 0 && row.FirstS >= shortBelow*f.usualS && verdicts[row.FirstRef] != Restore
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
		if lap.TimeS < shortBelow*f.usualS && !lap.FromSignal && !lap.Estimated && !lap.PoorClock {
			f.perhapsShort = append(f.perhapsShort, lap.Number)
		}
		f.bestSectors = bestSectors(f.bestSectors, lap.Sectors)
	}
	// As with sectors, a poor clock counts only where there is no good one.
	if f.bestS, f.best3S = bests(laps, false); f.best3S == 0 {
		anyS, any3S := bests(laps, true)
		f.bestS, f.best3S = cmp.Or(f.bestS, anyS), any3S
	}
	return f
}

// bests returns the least time for one whole, heard lap and for three in a row.
func bests(laps []Lap, evenOnPoorClocks bool) (oneS, threeS float64) {
	inARow := 0
	for i := range laps {
		lap := &laps[i]
		if lap.FromSignal || lap.Estimated || lap.PoorClock && !evenOnPoorClocks {
			inARow = 0
			continue
		}
		oneS = least(oneS, lap.TimeS)
		if inARow++; inARow >= 3 {
			threeS = least(threeS, laps[i-2].TimeS+laps[i-1].TimeS+lap.TimeS)
		}
	}
	return oneS, micro(threeS)
}

// least returns the lesser of two times, of which best may be unknown.
func least(best, s float64) float64 {
	if best == 0 || s < best {
		return s
	}
	return best
}

// usualTime returns the median of laps spread over the race, or zero for too few.
func usualTime(laps []Lap) float64 {
	if len(laps) < 3 {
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
