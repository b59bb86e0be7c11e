// Package clock keeps the station's time, on which passings and races are timed.
package clock

import (
	"context"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	// The station's clock takes up a difference from the lap line's over about
	// this time: long enough to smooth the jitter of buffers, and short enough
	// that a crystal 100 ppm off leaves it only 6 ms behind.
	settle = time.Minute
	// maxSlew is well above a crystal's error, but keeps a decoder that has
	// fallen behind from dragging the clock along.
	maxSlew = 300e-6
	// slewFor is how long a slew holds without news from the line.
	slewFor = 2 * FollowEvery
	// FollowEvery is how often the lap line should steer the clock.
	FollowEvery = 3 * time.Second
	// clocksApart is how far the station's clock may be from the system's before
	// that is worth telling. A day's drift of a crystal is less.
	clocksApart = 30 * time.Second
)

// Machine holds the computer's clocks.
type Machine struct {
	System func() time.Time     // may step
	Steady func() time.Duration // does not
	// Boot names this boot and tells its age, where the system can.
	Boot func() (string, time.Duration)
}

// ThisMachine returns the real clocks.
func ThisMachine() Machine {
	origin := time.Now()
	return Machine{
		System: func() time.Time { return time.Now().UTC() },
		Steady: func() time.Duration { return time.Since(origin) },
		Boot:   thisBoot,
	}
}

// Clock is the station's time line. It reads the system's clock once, when the
// station starts. From then on it is steady, but for a slight slew that keeps it
// with the lap line's samples: a crystal 40 ppm off would otherwise put seconds
// between a start signal and its passings by the evening.
type Clock struct {
	machine Machine
	mu      sync.Mutex
	at      time.Time
	since   time.Duration // the steady clock, when this one read at
	slew    float64
}

// New returns a clock that reads the system's time.
func New(m Machine) *Clock { return &Clock{machine: m, at: m.System(), since: m.Steady()} }

// Resume starts the clock after a reading, and reports whether the time since
// is known for sure. Within a race it goes on from the reading, whatever has been
// done to the system's clock. Otherwise it takes the system's, but never goes
// back, since races and their passings find each other by time.
func (c *Clock) Resume(last store.ClockReading, racing bool) (sure bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.at, c.since = c.machine.System(), c.machine.Steady()
	if last.Station.IsZero() {
		return true
	}
	boot, uptime := c.machine.Boot()
	var least time.Duration // that can have passed
	switch {
	case boot != "" && boot == last.Boot:
		least, sure = max(0, uptime-last.Uptime), true
	case boot != "" && last.Boot != "":
		least = uptime
	}
	earliest := last.Station.Add(least)
	switch {
	case racing && sure:
		c.at = earliest
	case racing:
		c.at = last.Station.Add(max(least, c.at.Sub(last.System)))
	case c.at.Before(earliest):
		c.at = earliest
	}
	return sure
}

// Now returns the station's time.
func (c *Clock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.read(c.machine.Steady())
}

func (c *Clock) read(steady time.Duration) time.Time {
	passed := steady - c.since
	return c.at.Add(passed + time.Duration(c.slew*float64(min(passed, slewFor))))
}

// Follow steers toward a clock that is ahead by lead.
func (c *Clock) Follow(lead time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	steady := c.machine.Steady()
	c.at, c.since = c.read(steady), steady
	c.slew = max(-maxSlew, min(maxSlew, float64(lead)/float64(settle)))
}

// Reading returns what the clock can be resumed from.
func (c *Clock) Reading() store.ClockReading {
	b := store.ClockReading{Station: c.Now(), System: c.machine.System()}
	b.Boot, b.Uptime = c.machine.Boot()
	return b
}

// IsBehind reports whether the system's clock has been set forward, far beyond the station's.
func (c *Clock) IsBehind() bool { return c.machine.System().Sub(c.Now()) >= clocksApart }

// SystemOrigin returns what the system's clock says of one fixed moment. It changes only
// when that clock is set, or the computer has slept, and then by as much.
func (c *Clock) SystemOrigin() time.Time { return c.machine.System().Add(-c.machine.Steady()) }

// Watch tells the operator while the system's clock is far from the station's, until ctx ends.
func (c *Clock) Watch(ctx context.Context, board *status.Board) {
	wake.Every(ctx, time.Second/2, func() {
		ahead, kind := c.Now().Sub(c.machine.System()), message.ClockBehind
		if ahead > 0 {
			kind = message.ClockAhead
		}
		board.While(ahead.Abs() >= clocksApart, kind.With(ahead.Abs().Round(time.Second)))
	})
}
