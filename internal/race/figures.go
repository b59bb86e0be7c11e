package race

import "slices"

const (
	// A lap of this many times the usual is perhaps two. A narrower band would
	// miss two untidy laps; a wider one would flag every crash.
	missedFrom, missedTo = 1.7, 2.4
	// usualOf is how many laps the usual time is taken from, at most.
	usualOf = 63
)

// summarise fills in the figures that follow from a row's laps.
func (row *Row) summarise() {
	laps := row.Laps
	row.LapCount = len(laps) - row.PenaltyLaps
	if len(laps) == 0 {
		return
	}
	last := laps[len(laps)-1]
	row.LastS = last.TimeS
	row.TotalS = micro(last.AtS - row.StartS + row.PenaltyS)

	whole := laps
	if laps[0].FromSignal {
		whole = laps[1:]
	}
	if len(whole) > 0 {
		row.AverageS = micro((last.AtS - whole[0].AtS + whole[0].TimeS) / float64(len(whole)))
	}
	usual := usualTime(whole)
	inARow := 0
	for i := range laps {
		lap := &laps[i]
		if lap.TimeS >= missedFrom*usual && lap.TimeS <= missedTo*usual {
			row.PerhapsMissed = append(row.PerhapsMissed, lap.Number)
		}
		row.BestSectors = bestSectors(row.BestSectors, lap.Sectors)
		if lap.FromSignal || lap.Estimated {
			inARow = 0
			continue
		}
		row.BestS = least(row.BestS, lap.TimeS)
		if inARow++; inARow >= 3 {
			row.Best3S = least(row.Best3S, laps[i-2].TimeS+laps[i-1].TimeS+lap.TimeS)
		}
	}
	row.Best3S = micro(row.Best3S)
	row.IdealS = ideal(row.BestSectors)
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
