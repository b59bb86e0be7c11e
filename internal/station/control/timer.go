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
	// tried is the revision of the decisions at that try. A later decision may have cleared the way.
	tried int64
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
	w, t := s.timerWait(), s.timer
	switch {
	case t.wait != w || t.tried != 0 && t.tried != s.Revision.Decided:
		c.status.Clear(message.TimerStopped, "")
		s.timer = timer{wait: w}
		if w.forS > 0 {
			s.timer.due = s.now.Add(duration(w.forS))
		}
	case !t.due.IsZero() && !s.now.Before(t.due):
		s.timer = timer{wait: w, tried: s.Revision.Decided}
		c.running.Go(func() {
			if _, err := timerStep(w).Commit(c.closed, c); err != nil && c.closed.Err() == nil {
				c.status.Show(message.TimerStopped.With(err))
			}
		})
	}
}

func timerStep(w wait) Decision[race.Setup] {
	return func(d *draft) (race.Setup, error) {
		today, err := d.day(d.ctx, w.meeting)
		if d.timerWait() != w || err != nil || today.report.Finished {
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
