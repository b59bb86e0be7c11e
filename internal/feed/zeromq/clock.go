package zeromq

import (
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

const (
	// tolerance is by how much a message may come earlier or later than the
	// decoder's clock predicts, and still be taken as from the same clock.
	tolerance = 2 * time.Second
	// maxHold is how long a message waits for a status to vouch for its clock.
	maxHold = statusEvery + time.Second
	// maxHeld bounds the messages that wait.
	maxHeld = 10_000
)

// remoteClock ties a decoder's clock to ours, and notices when it starts anew.
//
// Only a status is sent at the moment that it names. A passing is sent when the
// car has left the loop, which for a parked car is much later. So a message that
// does not fit the known clock waits for the next status to settle the matter.
type remoteClock struct {
	emit func(event.Event)
	// restarted is called before the first event of every clock but the first.
	restarted func()

	// start is our time at the decoder's zero. It stays put, so that lap times are
	// the decoder's own, whatever the network's delays. It is zero until known.
	start time.Time
	// drifted is start as the last timely status had it. The two crystals differ.
	drifted time.Time
	// lastT is the T of the last status.
	lastT float64
	// linked means that a status has vouched for the clock on this connection.
	linked bool
	held   []arrival
}

type arrival struct {
	event event.Event
	at    time.Time
}

// zero returns our time at the decoder's zero, if the message came without delay.
func (a arrival) zero() time.Time { return a.at.Add(-sinceZero(a.event)) }

func sinceZero(e event.Event) time.Duration {
	return time.Duration(e.Head().T * float64(time.Second)).Round(time.Millisecond)
}

func (c *remoteClock) fits(a arrival) bool {
	return !c.start.IsZero() && a.zero().Sub(c.drifted).Abs() <= tolerance
}

// receive takes an event that arrived at a time of ours.
func (c *remoteClock) receive(e event.Event, at time.Time) {
	a := arrival{e, at}
	if _, isStatus := e.(*event.Status); isStatus {
		c.settle(a)
		c.held = append(c.held, a)
		c.release()
		return
	}
	if c.fits(a) {
		c.stamp(e)
		return
	}
	if c.held = append(c.held, a); len(c.held) >= maxHeld {
		c.giveUpWaiting()
	}
}

// settle decides by a status whether the clock is still the same.
func (c *remoteClock) settle(status arrival) {
	t := status.event.Head().T
	switch onward := t >= c.lastT; {
	case onward && c.fits(status):
		c.drifted = status.zero()
	case onward && c.linked && status.zero().After(c.drifted):
		// The network held it up: a decoder that restarts loses the connection.
	default:
		c.begin(status.zero())
	}
	c.lastT, c.linked = t, true
}

func (c *remoteClock) begin(start time.Time) {
	if !c.start.IsZero() {
		c.restarted()
	}
	c.start, c.drifted, c.lastT = start, start, 0
}

// due returns when to give up waiting for a status, or zero if nothing waits.
func (c *remoteClock) due() time.Time {
	if len(c.held) == 0 {
		return time.Time{}
	}
	return c.held[0].at.Add(maxHold)
}

// giveUpWaiting lets the least delayed of the waiting messages stand in for a status.
func (c *remoteClock) giveUpWaiting() {
	if len(c.held) == 0 {
		return
	}
	start := c.held[0].zero()
	for _, a := range c.held {
		if a.zero().Before(start) {
			start = a.zero()
		}
	}
	if !c.linked || start.Before(c.drifted) {
		c.begin(start)
	}
	c.linked = true
	c.release()
}

// disconnected releases what waits, and casts doubt on the next connection's clock.
func (c *remoteClock) disconnected() {
	c.giveUpWaiting()
	c.linked = false
}

func (c *remoteClock) release() {
	for _, a := range c.held {
		c.stamp(a.event)
	}
	c.held = nil
}

func (c *remoteClock) stamp(e event.Event) {
	e.Head().Time = c.start.Add(sinceZero(e)).UTC()
	c.emit(e)
}
