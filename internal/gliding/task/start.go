package task

import (
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding"
)

// speedReach is how long before and after the line a start's speed is taken over.
const speedReach = 8 * time.Second

// start is one crossing of the start.
type start struct {
	time    time.Time
	heightM float64
	inGap   bool
	// speedKMH is taken from the fix before, and is zero until speedReach after the start.
	before   gliding.Fix
	speedKMH float64
}

func (f *Flight) isOpen(at time.Time) bool {
	hour, minute, second := at.Round(time.Second).In(f.local).Clock()
	return time.Duration(3600*hour+60*minute+second)*time.Second >= f.course.Opens
}

// begin notes a start at a share of a way.
func (f *Flight) begin(w way, share float64) *start {
	s := &start{time: w.timeAt(share), heightM: w.from.HeightM + share*(w.to.HeightM-w.from.HeightM), inGap: w.duration() >= gap}
	s.before = f.recent[0]
	for _, fix := range f.recent {
		if s.time.Sub(fix.Time) >= speedReach {
			s.before = fix
		}
	}
	f.unsped = append(f.unsped, s)
	return s
}

// remember keeps a fix for the speed of later starts, and gives earlier ones theirs.
func (f *Flight) remember(fix gliding.Fix) {
	f.unsped = slices.DeleteFunc(f.unsped, func(s *start) bool {
		if fix.Time.Sub(s.time) < speedReach {
			return false
		}
		metres, _ := s.before.Geodesic(fix.Point)
		s.speedKMH = 3.6 * metres / fix.Time.Sub(s.before.Time).Seconds()
		return true
	})
	for len(f.recent) > 1 && fix.Time.Sub(f.recent[1].Time) >= speedReach {
		f.recent = slices.Delete(f.recent, 0, 1)
	}
	f.recent = append(f.recent, fix)
}
