package follow

import (
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/message"
)

const (
	// holdForTime is how long a message waits for the decoder to tell its time.
	holdForTime = PollEvery + time.Second
	// holdForPassings is how long it waits if the decoder never does. That is enough
	// for a backlog to arrive, whose last passing is the least delayed.
	holdForPassings = time.Second
	// maxHeld bounds the messages that wait.
	maxHeld = 10_000

	// maxLinkDelay is the longest that a working connection holds a message up.
	maxLinkDelay = maxSilence
	// maxDisorder is by how much the passings of a pack may be out of order.
	maxDisorder = 500 * time.Millisecond
	// longestLap is the time without any passing after which no lap is under way.
	longestLap = 10 * time.Minute
	// maxIdleLead is the error in a clock's zero that is corrected when no lap is under
	// way. It is above the time that a decoder takes to report a passing.
	maxIdleLead = 500 * time.Millisecond
)

// clock ties a decoder's clock to ours, and notices when it starts anew.
//
// A passing is sent when the car has left the loop, which for a parked car is much
// later, and a network may delay it further. So a message that does not fit the known
// clock is held until the decoder tells its time, or until another message fits. If
// neither happens, the held messages themselves must decide.
type clock struct {
	protocol *Protocol
	emit     func(event.Event)
	health   *healthKeeper
	// origin is our time at which an event's T is zero.
	origin time.Time

	// previous is kept because one damaged time can look like a restart.
	current, previous epoch
	// late is the epoch that the last unexplained late message would have begun.
	late epoch
	// trusted means that nothing since the last fitting message suggests a restart.
	trusted     bool
	lastStatus  time.Duration // its reading
	lastPassing time.Time     // its arrival

	held      []arrival
	heldSince time.Time // by the computer's clock
}

// receive takes a message that may have been delayed.
func (c *clock) receive(m arrival) {
	if !c.current.fits(m) && c.previous.fits(m) {
		c.decide()
		c.current, c.previous = c.previous, epoch{}
	}
	if len(c.held) == 0 {
		c.heldSince = time.Now()
	}
	c.held = append(c.held, m)
	switch {
	case c.current.fits(m):
		c.current.confirm(m)
		c.trusted = true
		c.release()
	case m.repeated && c.trusted:
		c.held = c.held[:len(c.held)-1]
		c.date(m)
	case len(c.held) >= maxHeld:
		c.decide()
	}
}

// set takes a message that was sent at the moment that it names. prompt means that it is
// known not to have been delayed.
func (c *clock) set(m arrival, prompt bool) {
	onward := m.reading >= c.lastStatus
	switch {
	case onward && c.current.fits(m):
		c.current.drifted, c.current.confirmed = m.at.Add(-m.reading), m.at
		c.current.highest = max(c.current.highest, m.reading)
	case onward && c.trusted && !prompt && c.current.delay(m) > 0:
		// The network held it up: a decoder that restarts loses the connection.
	default:
		c.releaseOlderThan(newEpoch(m, c.protocol.Wrap))
		c.restart(m)
		c.previous = epoch{}
	}
	c.lastStatus, c.trusted = m.reading, true
	if m.event != nil {
		c.held = append(c.held, m)
	}
	c.release()
}

// zeroed notes that the decoder has set its clock to zero, as it was told to.
func (c *clock) zeroed(at time.Time) {
	c.decide()
	if c.lapUnderWay(at, startIdleAfter) {
		c.health.incident(message.DecoderRestarted.With())
	}
	c.begin(arrival{at: at})
	c.previous, c.trusted = epoch{}, true
}

// doubt releases what is held, and expects that the next message may be of a new epoch.
func (c *clock) doubt() {
	c.decide()
	c.trusted = false
}

func (c *clock) releaseOverdue() {
	hold := holdForPassings
	if c.protocol.TellsTime {
		hold = holdForTime
	}
	if time.Since(c.heldSince) >= hold {
		c.decide()
	}
}

// decide lets the least delayed of the held messages say which epoch they are of.
func (c *clock) decide() {
	if len(c.held) == 0 {
		return
	}
	m := slices.MinFunc(c.held, func(a, b arrival) int { return a.at.Add(-a.reading).Compare(b.at.Add(-b.reading)) })
	delay := c.current.delay(m)
	switch {
	case !c.current.known(), delay < -longestLap:
		c.restart(m)
	case delay < 0:
		// The message that began the epoch was itself delayed. Moving the zero would spoil a lap.
		c.previous = c.current
		c.current.confirm(m)
	case !m.repeated && c.hasRestarted(m):
		c.restart(m)
	case !m.repeated:
		c.late = newEpoch(m, c.protocol.Wrap)
	}
	c.release()
}

// hasRestarted reports whether a late message is of a new epoch, and was not just held up.
func (c *clock) hasRestarted(m arrival) bool {
	sinceConfirmed := m.at.Sub(c.current.confirmed)
	wentBack := c.current.elapsed(m) < c.current.highest-maxDisorder
	beganInOutage := !c.trusted && m.reading <= sinceConfirmed
	if !wentBack && !beganInOutage && c.current.delay(m) <= maxLinkDelay {
		return false // The link can explain it.
	}
	// That leaves a restart, or a car that was parked on the loop. A restarted clock
	// is young, and is late by the same amount each time.
	young := m.reading <= sinceConfirmed+maxLinkDelay
	lateAgain := c.late.fits(m) && c.late.confirmed.After(c.current.confirmed)
	return young || lateAgain || (wentBack && !c.trusted)
}

func (c *clock) restart(m arrival) {
	if c.current.known() {
		c.health.incident(message.DecoderRestarted.With())
	}
	c.begin(m)
	c.trusted = true
}

func (c *clock) begin(m arrival) {
	if c.current.known() {
		c.origin = m.at
	}
	c.current, c.previous = newEpoch(m, c.protocol.Wrap), c.current
	c.lastStatus = 0
}

func (c *clock) lapUnderWay(now time.Time, longest time.Duration) bool {
	return now.Sub(c.lastPassing) < longest
}

func (c *clock) release() {
	for _, m := range c.held {
		c.date(m)
	}
	c.held = nil
}

// releaseOlderThan releases the resent passings that were made before the next epoch began.
// Those fall within the outage by the current epoch, and outside it by the next.
func (c *clock) releaseOlderThan(next epoch) {
	inOutage := func(e epoch, m arrival) bool {
		delay := e.delay(m)
		return -tolerance <= delay && delay <= m.at.Sub(c.current.confirmed)+tolerance
	}
	var newer []arrival
	for _, m := range c.held {
		if m.repeated && inOutage(c.current, m) && !inOutage(next, m) {
			c.date(m)
		} else {
			newer = append(newer, m)
		}
	}
	c.held = newer
}

// date emits a message's event, with its time in the current epoch.
func (c *clock) date(m arrival) {
	if !c.protocol.TellsTime {
		c.correctLead(m.at)
	}
	if _, isPassing := m.event.(*event.Passing); isPassing {
		c.lastPassing = m.at
	}
	if c.protocol.OwnT {
		c.origin = c.current.zero
	}
	moment := c.current.zero.Add(c.current.elapsed(m))
	if c.current.delay(m) < -longestLap { // Its time is damaged, but a car did pass.
		moment = m.at
		c.health.incident(message.DecoderRestarted.With())
	}
	c.emitAt(m.event, moment)
}

// correctLead moves a zero that has proved wrong, as soon as that spoils no lap.
func (c *clock) correctLead(now time.Time) {
	if c.current.lead().Abs() > maxIdleLead && !c.lapUnderWay(now, longestLap) {
		c.current.zero = c.current.drifted
	}
	if c.current.lead() > tolerance {
		c.health.raise(message.DecoderAhead.With())
	} else {
		c.health.clear(message.DecoderAhead)
	}
}

// undated emits an event that has no reading. The station steers its clock by the times
// of events, so this one gets the decoder's lead only while that is freshly measured.
func (c *clock) undated(e event.Event, now time.Time) {
	if now.Sub(c.current.confirmed) <= holdForTime {
		now = now.Add(c.current.lead())
	}
	c.emitAt(e, now)
}

func (c *clock) emitAt(e event.Event, moment time.Time) {
	head := e.Head()
	head.T = float64(moment.Sub(c.origin).Microseconds()) / 1e6
	head.Time = moment.UTC()
	c.emit(e)
}
