package traffic

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/message"
)

const (
	// usualAgeSeconds is about how old a fix is when it arrives.
	usualAgeSeconds = 0.7
	// A fix that is within maxLeadSeconds of that, either way, confirms the clock.
	maxLeadSeconds = 2.5
	// So many fixes in a row that are off alike correct it.
	misfitsNeeded = 4
	// For trustSeconds after packets have confirmed the clock, those that tell less of the time have no say.
	trustSeconds = 60
)

// fixClock dates fixes that tell their time only within a short period. It takes the
// matching moment that is nearest to their arrival. A clock that is off by half the
// period would make that jump to and fro, so it is corrected as far as the fixes allow.
//
// Dates are worked out anew whenever they are needed, so that a correction moves them all alike.
type fixClock struct {
	offset int64 // seconds to add to the receiver's clock
	// inDoubt tells that a correction may soon come.
	inDoubt bool
	// trusted is the period of the packets that last confirmed offset, at trustedAt.
	trusted, trustedAt float64
	misfits            map[*Source]misfits
	warned             bool
}

// misfits counts the fixes in a row that were off by about the same.
type misfits struct {
	lead  float64
	count int
}

// SetClock tells how many seconds the receiver's clock is slow, by packets that hold the whole time.
func (t *Tracker) SetClock(offset int64) {
	t.clock.offset, t.clock.trusted, t.clock.trustedAt = offset, math.Inf(1), t.now
}

// DoubtClock tells whether [Tracker.SetClock] may soon correct the clock. Fixes that
// need it for their date wait until then.
func (t *Tracker) DoubtClock(inDoubt bool) { t.clock.inDoubt = inDoubt }

// arrived returns the Unix time of a packet's arrival. Without a clock it counts from the first sample.
func (c *fixClock) arrived(p *Packet) float64 {
	if p.Unix == 0 {
		return p.T + float64(c.offset)
	}
	return p.Unix + float64(c.offset)
}

// date returns the Unix time of a fix.
func (c *fixClock) date(p *Packet) float64 {
	period := p.Source.PeriodSeconds
	if period == 0 {
		return p.Second
	}
	return p.Second + period*math.Round((c.arrived(p)-usualAgeSeconds-p.Second)/period)
}

func (c *fixClock) second(p *Packet) int64 { return int64(math.Floor(c.date(p))) }

// lead returns how much later a fix's time is than its arrival suggests.
func (c *fixClock) lead(p *Packet) float64 { return c.date(p) - c.arrived(p) + usualAgeSeconds }

// moment returns the T at which the aircraft was at a fix's place.
func (c *fixClock) moment(p *Packet) float64 { return p.T + (c.date(p) - c.arrived(p)) + p.LeadSeconds }

// learn corrects the clock if a fix and those before it demand that, and returns by how much.
func (c *fixClock) learn(p *Packet) (step int64) {
	period := p.Source.PeriodSeconds
	if period == 0 || p.Relayed || period < c.trusted && math.Abs(p.T-c.trustedAt) < trustSeconds {
		return 0
	}
	if c.misfits == nil {
		c.misfits = map[*Source]misfits{}
	}
	lead, run := c.lead(p), c.misfits[p.Source]
	if math.Abs(math.Remainder(lead-run.lead, period)) > maxLeadSeconds {
		run.count = 0
	}
	switch run = (misfits{lead, run.count + 1}); {
	case p.Unix == 0 && period > c.trusted, math.Abs(lead) > maxLeadSeconds && run.count >= misfitsNeeded:
		step = int64(math.Round(lead))
	case math.Abs(lead) > maxLeadSeconds:
		c.misfits[p.Source] = run
		return 0
	}
	delete(c.misfits, p.Source)
	c.offset, c.trusted, c.trustedAt = c.offset+step, period, p.T
	return step
}

func (t *Tracker) learnClock(p *Packet) {
	step := t.clock.learn(p)
	header := event.Header{Protocol: p.Source.Protocol, T: p.T}
	switch {
	case t.clock.warned || !t.Wants(p.Source.Protocol):
	case p.Unix == 0:
		t.clock.warned = true
		t.emit(message.AirNoTime.With().Notice(header))
	case step != 0:
		t.clock.warned = true
		t.emit(message.AirClockOff.With(max(step, -step), p.Source.PeriodSeconds).Notice(header))
	}
}
