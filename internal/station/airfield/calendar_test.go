package airfield

import (
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
)

func TestTheDayFollowsTheAircraftButNoStrayFix(t *testing.T) {
	clock := time.Date(2020, 1, 1, 12, 0, 0, 0, time.UTC) // a computer that does not know the date
	c := newCalendar(&geo.Point{Lat: -44, Lon: 170}, nil, clock)
	step := func(what string, fixes int, at, want string) {
		t.Helper()
		flown, _ := time.Parse(time.DateTime, at)
		for range fixes {
			c.hear(gliding.Fix{Time: flown}, clock)
		}
		if got := c.today(clock).Date; got != want {
			t.Errorf("after %s the day is %s, want %s", what, got, want)
		}
	}
	step("the first fix", 1, "2026-06-21 23:00:00", "2026-06-22")
	step("midnight in UTC", 20, "2026-06-22 01:00:00", "2026-06-22")
	for range 3 {
		step("stray fixes", fixesForANewDay-1, "2026-06-25 01:00:00", "2026-06-22")
		step("a good one", 1, "2026-06-22 01:00:00", "2026-06-22")
	}
	clock = clock.Add(12 * time.Hour)
	step("a silent night", 0, "", "2026-06-23")
	step("a recording", fixesForANewDay, "2025-01-01 01:00:00", "2025-01-01")
}
