package standin

import (
	"testing"
	"time"
)

// After an hour of buffers from a crystal that is 100 ppm fast, each up to 9 ms
// late, and a step of the system's clock by a day.
func TestClockKeepsToTheSamplesOrToTheSystem(t *testing.T) {
	began := time.Date(2026, 5, 1, 10, 0, 0, 0, time.UTC)
	for followSystem, want := range map[bool]time.Duration{false: time.Hour + 360*time.Millisecond, true: 25 * time.Hour} {
		system := began
		c := newSampleClock(followSystem, func() time.Time { return system })
		for buffer := 1; buffer <= 36_000; buffer++ {
			system = began.Add(time.Duration(100*buffer+buffer%10) * time.Millisecond)
			if buffer > 18_000 {
				system = system.AddDate(0, 0, 1)
			}
			c.reached(0.1 * float64(buffer) * (1 + 100e-6))
		}
		if got := c.at(3600.36).Sub(began); (got - want).Abs() > 2*time.Millisecond {
			t.Errorf("following the system %v: the last sample is at %v, want %v", followSystem, got, want)
		}
		system = system.Add(time.Second)
		if got := c.now().Sub(c.at(3600.36)); got.Round(time.Microsecond) != time.Second {
			t.Errorf("a second after the last sample, the clock is %v past it", got)
		}
	}
}
