// Package compare sets two lines on one loop side by side: which passings only one
// of them had, and how their lap times differ. It does no I/O.
package compare

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

// longestLap tells a lap from the pause between two runs.
const longestLap = 10 * time.Minute

// Comparison is how line B differs from line A.
type Comparison struct {
	Summary
	// Crossings are in the order of time.
	Crossings []Crossing
}

// Summary counts the crossings, and says how far the lap times are apart.
type Summary struct {
	Both  int `json:"both"`
	OnlyA int `json:"only_a"`
	OnlyB int `json:"only_b"`
	// Laps counts those that both lines timed. The next three are over the sizes of their differences.
	Laps     int     `json:"laps"`
	MedianS  float64 `json:"median_s"`
	P95S     float64 `json:"p95_s"`
	LargestS float64 `json:"largest_s"`
}

// Crossing is one car's crossing as each line had it. A or B is nil if that line missed it.
type Crossing struct {
	A, B *event.Passing
	// Lap is nil unless both lines had this crossing, and also the car's one before it, with no restart between.
	Lap *Lap
}

// Lap is one lap as each line timed it.
type Lap struct{ A, B time.Duration }

// Difference is positive if line B timed the longer lap.
func (l Lap) Difference() time.Duration { return l.B - l.A }

// Passing returns line A's passing, or else line B's.
func (c Crossing) Passing() *event.Passing { return cmp.Or(c.A, c.B) }

// Only returns "a" or "b" if only that line had the crossing, and else "".
func (c Crossing) Only() string {
	switch {
	case c.B == nil:
		return "a"
	case c.A == nil:
		return "b"
	}
	return ""
}

// Filter returns the comparison of those crossings that count.
func (c Comparison) Filter(counts func(Crossing) bool) Comparison {
	kept := slices.DeleteFunc(slices.Clone(c.Crossings), func(crossing Crossing) bool { return !counts(crossing) })
	return Comparison{summarize(kept), kept}
}

// Lines compares the passings of two lines, which may come in any order. Cars are told
// by their number alone, since a decoder may not say which protocol it heard.
func Lines(a, b []event.Passing) Comparison {
	crossings := match(byCar(a), byCar(b))
	slices.SortStableFunc(crossings, func(x, y Crossing) int {
		return cmp.Or(x.Passing().Time.Compare(y.Passing().Time), cmp.Compare(x.Passing().ID, y.Passing().ID))
	})
	addLaps(crossings)
	return Comparison{summarize(crossings), crossings}
}

// byCar returns each car's passings in the order of time.
func byCar(passings []event.Passing) map[string][]*event.Passing {
	cars := map[string][]*event.Passing{}
	for i := range passings {
		car := protocols.Key(passings[i].ID)
		cars[car] = append(cars[car], &passings[i])
	}
	for _, own := range cars {
		slices.SortStableFunc(own, func(x, y *event.Passing) int { return x.Time.Compare(y.Time) })
	}
	return cars
}

func addLaps(crossings []Crossing) {
	latest := map[string]Crossing{}
	for i, c := range crossings {
		car := protocols.Key(c.Passing().ID)
		before := latest[car]
		latest[car] = c
		if c.A == nil || c.B == nil || before.A == nil || before.B == nil {
			continue
		}
		lap := Lap{c.A.Time.Sub(before.A.Time), c.B.Time.Sub(before.B.Time)}
		if lap.A <= longestLap && ofOneRun(before.A, c.A) && ofOneRun(before.B, c.B) {
			crossings[i].Lap = &lap
		}
	}
}

// ofOneRun reports whether one unbroken count timed two passings. A lap across a restart
// is only as exact as a connection's delay, which says nothing about the line.
func ofOneRun(first, second *event.Passing) bool {
	const roundingS = 0.001
	counted := second.T - first.T
	return math.Abs(second.Time.Sub(first.Time).Seconds()-counted) < roundingS
}

func summarize(crossings []Crossing) (s Summary) {
	var sizes []time.Duration
	for _, c := range crossings {
		switch {
		case c.B == nil:
			s.OnlyA++
		case c.A == nil:
			s.OnlyB++
		default:
			s.Both++
		}
		if c.Lap != nil {
			sizes = append(sizes, c.Lap.Difference().Abs())
		}
	}
	slices.Sort(sizes)
	s.Laps = len(sizes)
	s.MedianS, s.P95S, s.LargestS = quantile(sizes, 0.5).Seconds(), quantile(sizes, 0.95).Seconds(), quantile(sizes, 1).Seconds()
	return s
}

// quantile returns the least of the sorted values that a share of them does not exceed.
func quantile(sorted []time.Duration, share float64) time.Duration {
	if len(sorted) == 0 {
		return 0
	}
	return sorted[int(math.Ceil(share*float64(len(sorted))))-1]
}
