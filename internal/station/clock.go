package station

import (
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/store"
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
	slewFor = 2 * arrivalWindow
)

// machine holds the computer's clocks.
type machine struct {
	system func() time.Time     // may step
	steady func() time.Duration // does not
	// boot names this boot and tells its age, where the system can.
	boot func() (string, time.Duration)
}

func thisMachine() machine {
	origin := time.Now()
	return machine{
		system: func() time.Time { return time.Now().UTC() },
		steady: func() time.Duration { return time.Since(origin) },
		boot:   thisBoot,
	}
}

// stationClock is the station's time line. It reads the system's clock once, when the
// station starts. From then on it is steady, but for a slight slew that keeps it
// with the lap line's samples: a crystal 40 ppm off would otherwise put seconds
// between a start signal and its passings by the evening.
type stationClock struct {
	machine
	mu    sync.Mutex
	at    time.Time
	since time.Duration // the steady clock, when this one read at
	slew  float64
}

// resumeClock starts the clock after a reading, and reports whether the time since
// is known for sure. Within a race it goes on from the reading, whatever has been
// done to the system's clock. Otherwise it takes the system's, but never goes
// back, since races and their passings find each other by time.
func resumeClock(m machine, last store.ClockReading, racing bool) (c *stationClock, sure bool) {
	c = &stationClock{machine: m, at: m.system(), since: m.steady()}
	if last.Station.IsZero() {
		return c, true
	}
	boot, uptime := m.boot()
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
	return c, sure
}

func (c *stationClock) now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.read(c.steady())
}

func (c *stationClock) read(steady time.Duration) time.Time {
	passed := steady - c.since
	return c.at.Add(passed + time.Duration(c.slew*float64(min(passed, slewFor))))
}

// follow steers toward a clock that is ahead by lead.
func (c *stationClock) follow(lead time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	steady := c.steady()
	c.at, c.since = c.read(steady), steady
	c.slew = max(-maxSlew, min(maxSlew, float64(lead)/float64(settle)))
}

func (c *stationClock) reading() store.ClockReading {
	b := store.ClockReading{Station: c.now(), System: c.system()}
	b.Boot, b.Uptime = c.boot()
	return b
}
