package standin

import (
	"sync"
	"time"
)

// followWindow is the time over which the least delayed buffer is sought. A longer
// one would take out more of the host's jitter, and follow a step more slowly.
const followWindow = 5 * time.Second

// sampleClock keeps time by the samples, so that statuses and passings stay on one time
// base however far the radio's crystal is off.
type sampleClock struct {
	followSystem bool
	system       func() time.Time

	mu    sync.Mutex
	start time.Time // of the first sample
	// The stream had run for elapsed when the system's clock read heard.
	elapsed time.Duration
	heard   time.Time
	// earliest is the start that the least delayed buffer of this window implies.
	earliest  time.Time
	windowEnd time.Duration
}

func newSampleClock(followSystem bool, system func() time.Time) *sampleClock {
	c := &sampleClock{followSystem: followSystem, system: system, windowEnd: followWindow}
	c.begin()
	return c
}

// begin notes that the first sample has just come.
func (c *sampleClock) begin() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.heard = c.system()
	c.start = c.heard
}

// reached notes that the samples up to second t have just come.
func (c *sampleClock) reached(t float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.elapsed, c.heard = duration(t), c.system()
	if !c.followSystem {
		return
	}
	if implied := c.heard.Round(0).Add(-c.elapsed); c.earliest.IsZero() || implied.Before(c.earliest) {
		c.earliest = implied
	}
	if c.elapsed >= c.windowEnd {
		c.start, c.earliest, c.windowEnd = c.earliest, time.Time{}, c.elapsed+followWindow
	}
}

// at returns the time of the stream's second t.
func (c *sampleClock) at(t float64) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.start.Add(duration(t))
}

func (c *sampleClock) now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.start.Add(c.elapsed + c.system().Sub(c.heard))
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
