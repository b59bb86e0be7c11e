package igcfile

import (
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
)

const (
	day = 24 * time.Hour
	// A fix within sameRun of the one before continues its run. A stamp that is wrong, or a leftover of an older track, does not.
	sameRun = time.Hour
)

// timeline puts fixes, which hold only a time of day, on their dates and in order.
type timeline struct {
	sections []*section
	count    int
}

// section is the fixes that follow one date line. Until the end, they are on the days around the zero time.
type section struct {
	date  time.Time
	fixes []gliding.Fix
	// run is the present run of fixes, and longest the longest so far.
	run, longest run
}

type run struct{ first, count int }

func (t *timeline) add(date time.Time, timeOfDay time.Duration, fix gliding.Fix) {
	if len(t.sections) == 0 || !t.sections[len(t.sections)-1].date.Equal(date) {
		t.sections = append(t.sections, &section{date: date})
	}
	t.sections[len(t.sections)-1].add(timeOfDay, fix)
	t.count++
}

func (s *section) add(timeOfDay time.Duration, fix gliding.Fix) {
	fix.Time = time.Time{}.Add(timeOfDay)
	if len(s.fixes) > 0 {
		// The fix is on the day that puts it nearest to the flight.
		flight := s.fixes[s.longest.first+s.longest.count-1]
		fix.Time = fix.Time.Add(flight.Time.Sub(fix.Time).Round(day))
		if fix.Time.Sub(s.fixes[len(s.fixes)-1].Time).Abs() > sameRun {
			s.run = run{first: len(s.fixes)}
		}
	}
	s.fixes = append(s.fixes, fix)
	s.run.count++
	if s.run.count > s.longest.count {
		s.longest = s.run
	}
}

// inOrder returns the most fixes whose times rise, and how many others there were, not counting repeats.
// lastDate is for fixes that came before any date line.
func (t *timeline) inOrder(lastDate time.Time) (fixes []gliding.Fix, strays int) {
	fixes = make([]gliding.Fix, 0, t.count)
	for _, s := range t.sections {
		if s.date.IsZero() {
			s.date = lastDate
		}
		// The date is that on which the longest run begins.
		flight := s.fixes[s.longest.first:][:s.longest.count]
		midnight := slices.MinFunc(flight, func(a, b gliding.Fix) int { return a.Time.Compare(b.Time) }).Time.Truncate(day)
		for _, fix := range s.fixes {
			fix.Time = s.date.Add(fix.Time.Sub(midnight))
			fixes = append(fixes, fix)
		}
	}
	fixes = slices.CompactFunc(fixes, func(a, b gliding.Fix) bool { return a.Time.Equal(b.Time) })
	rising := longestRising(fixes)
	return rising, len(fixes) - len(rising)
}

// longestRising finds the longest increasing subsequence, by patience sorting.
func longestRising(fixes []gliding.Fix) []gliding.Fix {
	// ends[n] is the earliest fix that ends a rising sequence of n+1, and before[i] the one before fix i in its sequence.
	var ends []int
	before := make([]int, len(fixes))
	for i, fix := range fixes {
		n, _ := slices.BinarySearchFunc(ends, fix.Time, func(end int, t time.Time) int { return fixes[end].Time.Compare(t) })
		if n > 0 {
			before[i] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, i)
		}
		ends[n] = i
	}
	rising := make([]gliding.Fix, len(ends))
	i := ends[len(ends)-1]
	for n := range slices.Backward(rising) {
		rising[n], i = fixes[i], before[i]
	}
	return rising
}
