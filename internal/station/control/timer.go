package control

import (
	"errors"
	"fmt"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/race"
)

// The steps that a meeting's timer takes.
const (
	stepNext  = "next"
	stepStart = "start"
)

// TimerStep is what a meeting's timer will do next.
type TimerStep struct {
	// Step is "next" to set up the next race, or "start" to start it.
	Step string    `json:"step"`
	Due  time.Time `json:"due"`
}

// timer counts toward a step. It is not stored: after a restart the count
// begins again, so that no race starts the moment that the power is back.
type timer struct {
	wait
	due time.Time // zero once the step has been tried
	// decided is the revision of the decisions at that try. A later decision may have cleared the way.
	decided int64
}

// wait is what a timer waits in. When any of it changes, the count begins again.
type wait struct {
	meeting, race int64
	key, step     string
	forS          float64
}

// timerWait returns what the timer of the current race's meeting waits for, if anything.
func (s *Snapshot) timerWait() wait {
	if s.Current == nil || s.UnderWay() {
		return wait{}
	}
	r, m := s.Current, s.Meeting(s.Current.Meeting)
	switch {
	case m == nil:
		return wait{}
	case r.State == race.Ready:
		return wait{m.ID, r.ID, r.Key, stepStart, m.Timer.StartS}
	}
	return wait{m.ID, r.ID, r.Key, stepNext, m.Timer.NextS}
}

// followTimer takes the timer's step when it is due, as a request like any other.
func (c *Control) followTimer() {
	s := &c.next
	w, counting := s.timerWait(), !s.timer.due.IsZero()
	switch {
	case s.timer.wait != w || !counting && s.timer.decided != s.Revision.Decided:
		c.status.Clear(message.TimerStopped, "")
		s.timer = timer{wait: w, decided: s.Revision.Decided}
		if w.forS > 0 {
			s.timer.due = s.now.Add(duration(w.forS))
		}
	case counting && !s.now.Before(s.timer.due):
		tried := timer{wait: w, decided: s.Revision.Decided}
		s.timer = tried
		c.running.Go(func() { c.tryStep(tried) })
	}
}

// tryStep takes a timer's step, or says why it cannot. It says nothing once
// the timer has begun a new count, since only such a beginning clears the message.
func (c *Control) tryStep(tried timer) {
	_, err := timerStep(tried.wait).Commit(c.closed, c)
	if err == nil {
		return
	}
	_ = c.do(func() { // a station that is stopping has nobody to tell
		if c.next.timer == tried {
			c.status.Show(message.TimerStopped.With(err))
		}
	})
}

func timerStep(w wait) Decision[race.Setup] {
	return func(d *draft) (race.Setup, error) {
		if d.timerWait() != w {
			return race.Setup{}, nil // race control was quicker
		}
		today, err := d.day(d.ctx, w.meeting)
		if err != nil || today.report.Finished {
			return race.Setup{}, err
		}
		if w.step == stepNext {
			return NextRace(w.meeting, "")(d)
		}
		ready := readyRace(today.report)
		if ready == nil {
			return race.Setup{}, errors.New("the race that is set up is no longer in the running order")
		}
		if !sameDrivers(d.waiting().Rules.Entries, ready.Rules().Entries) {
			return race.Setup{}, fmt.Errorf("a result has changed the grid of %s", ready.Name)
		}
		return StartRace(0)(d)
	}
}
