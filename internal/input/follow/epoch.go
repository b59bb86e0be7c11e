package follow

import (
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

const (
	// tolerance is by how much a message may come earlier or later than the
	// decoder's clock predicts, and still be taken as from the same clock.
	tolerance = 2 * time.Second
	// maxDrift is the most by which two crystals differ, with a wide margin.
	maxDrift = 500e-6
)

// arrival is a message with a reading of the decoder's clock that arrived at a time of ours.
type arrival struct {
	// event is nil for a bare reading.
	event   event.Event
	reading time.Duration
	at      time.Time
	// repeated means that its delay says nothing about the clock.
	repeated bool
}

// epoch is one unbroken count of a decoder's clock.
type epoch struct {
	// zero is our time at the decoder's zero. It stays put, so that lap times are the
	// decoder's own, whatever the delays. It is the zero time while unknown.
	zero time.Time
	// drifted is zero as the latest messages have it. The two crystals differ.
	drifted time.Time
	// confirmed is when a message last fitted, and highest is the highest reading of those.
	confirmed time.Time
	highest   time.Duration
	wrap      time.Duration
}

// newEpoch takes a message to have come without delay.
func newEpoch(m arrival, wrap time.Duration) epoch {
	zero := m.at.Add(-m.reading)
	return epoch{zero: zero, drifted: zero, confirmed: m.at, highest: m.reading, wrap: wrap}
}

func (e *epoch) known() bool { return !e.zero.IsZero() }

// elapsed returns a message's reading, plus the turns that a wrapping clock has made.
func (e *epoch) elapsed(m arrival) time.Duration {
	if e.wrap == 0 {
		return m.reading
	}
	expected := m.at.Sub(e.drifted)
	return m.reading + (expected - m.reading).Round(e.wrap)
}

// delay returns how long after its moment a message arrived, if it is of this epoch.
func (e *epoch) delay(m arrival) time.Duration { return m.at.Sub(e.drifted.Add(e.elapsed(m))) }

// possibleDrift returns how far the clocks may have parted since a message last fitted.
func (e *epoch) possibleDrift(m arrival) time.Duration {
	return time.Duration(maxDrift * float64(m.at.Sub(e.confirmed).Abs()))
}

func (e *epoch) fits(m arrival) bool {
	return e.known() && e.delay(m).Abs() <= tolerance+e.possibleDrift(m)
}

// confirm follows the drift by a message of this epoch. No message is early, but any
// may be late, so lateness counts only as far as drift can explain it.
func (e *epoch) confirm(m arrival) {
	e.highest = max(e.highest, e.elapsed(m))
	e.drifted = e.drifted.Add(min(e.delay(m), e.possibleDrift(m))).Truncate(time.Microsecond)
	e.confirmed = m.at
}

// lead returns how much later than by our clock this epoch dates its messages.
func (e *epoch) lead() time.Duration { return e.zero.Sub(e.drifted) }
