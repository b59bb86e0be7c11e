package race

import (
	"math"
	"slices"
)

// passingDelayS is how long after a crossing its passing may still be on its
// way. A car is not taken to be late for its next lap before that.
const passingDelayS = 1

// Prediction is the result that a car reaches if it keeps its average pace.
type Prediction struct {
	Laps   int     `json:"laps"`
	TotalS float64 `json:"total_s"`
}

// liveQualifying reports whether cars are racing for laps on clocks of their
// own, so that the car with most laps may only have started first.
func (s *Standings) liveQualifying() bool {
	return s.Rules.Kind == Qualifying && s.Rules.Rank == ByLaps && (s.State == Running || s.State == Finishing)
}

// rankAtEqualLaps reorders rows that are in order of laps and time. Each moves
// up to the first car that was slower over the same number of laps.
func rankAtEqualLaps(rows []Row, nowS float64) {
	for i := range rows {
		row := rows[i]
		if !row.scores() {
			return
		}
		slower := func(other Row) bool {
			behindS, ok := row.behindAtEqualLaps(&other, nowS)
			return ok && behindS < 0
		}
		if place := slices.IndexFunc(rows[:i], slower); place >= 0 {
			copy(rows[place+1:i+1], rows[place:i])
			rows[place] = row
		}
	}
}

// behindAtEqualLaps returns how much longer row took than other over the laps
// that both have done. That tells nothing if there are none, or if the car
// with fewer has stopped or is already too late to match the other's next lap.
func (row *Row) behindAtEqualLaps(other *Row, nowS float64) (behindS float64, ok bool) {
	fewer, more := row, other
	if fewer.LapCount > more.LapCount {
		fewer, more = more, fewer
	}
	laps := fewer.LapCount
	if laps+min(row.PenaltyLaps, other.PenaltyLaps) < 1 {
		return 0, false
	}
	if laps < more.LapCount && (fewer.Finished || nowS-passingDelayS-fewer.StartS+fewer.PenaltyS > more.totalAt(laps+1)) {
		return 0, false
	}
	return micro(row.totalAt(laps) - other.totalAt(laps)), true
}

// totalAt returns what TotalS was at an earlier LapCount.
func (row *Row) totalAt(lapCount int) float64 {
	return micro(row.Laps[lapCount+row.PenaltyLaps-1].AtS - row.StartS + row.PenaltyS)
}

// gapAtEqualLaps returns how far row is behind a better one in live qualifying.
func (row *Row) gapAtEqualLaps(better *Row, nowS float64) Gap {
	if behindS, ok := row.behindAtEqualLaps(better, nowS); ok {
		return Gap{Seconds: max(0, behindS)}
	}
	return Gap{Laps: max(0, better.LapCount-row.LapCount)}
}

// predict returns where a row's average pace leads. A car that is overdue is
// taken to cross the line now.
func (row *Row) predict(rules *Rules, nowS float64) Prediction {
	if len(row.Laps) == 0 || !row.scores() {
		return Prediction{}
	}
	lastS := row.Laps[len(row.Laps)-1].AtS - row.StartS
	paceS := lastS / float64(len(row.Laps))
	nextS := max(lastS+paceS, nowS-passingDelayS-row.StartS)
	if row.Finished || nextS > rules.DurationS+rules.GraceS {
		return Prediction{row.LapCount, row.TotalS}
	}
	// The lower bound keeps a pace of microseconds within what an int holds.
	further := max(0, math.Ceil(micro((rules.DurationS-nextS)/max(paceS, 0.001))))
	return Prediction{row.LapCount + 1 + int(further), micro(nextS + further*paceS + row.PenaltyS)}
}
