package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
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

// meetingTimer counts toward a step. It is not stored: after a restart the count
// begins again, so that no race starts the moment that the power is back.
type meetingTimer struct {
	waiting
	due time.Time // zero once the step has been tried
}

// waiting is what a timer waits in. When any of it changes, the count begins again.
type waiting struct {
	meeting, race int64
	step          string
	forS          float64
}

// MeetingNow is the little that every watcher follows of the current meeting.
type MeetingNow struct {
	ID       int64  `json:"id"`
	Name     string `json:"name"`
	Revision string `json:"revision"`
	// Current is the station's current race, if that is one of the meeting's.
	Current *meeting.Race `json:"current,omitempty"`
	// Coming holds the first few races that have yet to be set up.
	Coming   []meeting.Race `json:"coming"`
	Timer    *TimerStep     `json:"timer,omitempty"`
	Finished bool           `json:"finished"`
}

// comingRaces is how many races a projector has room for.
const comingRaces = 3

// MeetingNow returns where the current meeting stands, or nil if there is none.
func (s *Station) MeetingNow(ctx context.Context) (*MeetingNow, error) {
	report, err := s.Meeting(ctx, 0)
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	now := &MeetingNow{ID: report.ID, Name: report.Name, Revision: report.Revision, Coming: []meeting.Race{}, Finished: report.Finished}
	current, _ := s.db.Heat(0)
	for _, r := range report.Races {
		switch {
		case r.Race != 0 && r.Race == current.ID:
			now.Current = &r
		case (r.State == meeting.Planned || r.State == meeting.Waiting) && len(now.Coming) < comingRaces:
			now.Coming = append(now.Coming, r)
		}
	}
	if t := s.timer.Load(); t != nil && t.meeting == report.ID && !t.due.IsZero() && !report.Finished {
		now.Timer = &TimerStep{t.step, t.due}
	}
	return now, nil
}

// The methods below are for the holder of s.writing.

// followMeeting takes the step of a meeting's timer when it is due.
func (s *Station) followMeeting(now time.Time) {
	w, t := s.timerWaiting(), s.timer.Load()
	switch {
	case w.forS == 0:
		s.setTimer(nil)
	case t == nil || t.waiting != w:
		s.setTimer(&meetingTimer{w, now.Add(duration(w.forS))})
	case !t.due.IsZero() && !now.Before(t.due):
		s.setTimer(&meetingTimer{waiting: w})
		if err := s.takeStep(w); err != nil {
			s.notify("", "meeting_timer", fmt.Sprintf("The meeting's timer has stopped: %v.", err))
		}
	}
}

func (s *Station) setTimer(t *meetingTimer) {
	if s.timer.Swap(t) != t {
		s.audience.changed()
	}
}

// timerWaiting returns what the timer of the current race's meeting waits for, if anything.
func (s *Station) timerWaiting() waiting {
	if s.current == nil || s.state != race.Ready && s.state != race.Finished {
		return waiting{}
	}
	heat, meetings := s.current.Setup(), s.db.Meetings()
	i := slices.IndexFunc(meetings, func(m *meeting.Meeting) bool { return m.Owns(heat) })
	switch {
	case i < 0:
		return waiting{}
	case s.state == race.Ready:
		return waiting{meetings[i].ID, heat.ID, stepStart, meetings[i].Timer.StartS}
	}
	return waiting{meetings[i].ID, heat.ID, stepNext, meetings[i].Timer.NextS}
}

func (s *Station) takeStep(w waiting) error {
	state, err := s.meetingState(context.Background(), w.meeting)
	if err != nil || state.report.Finished {
		return err
	}
	if w.step == stepNext {
		_, err = s.nextRace(state, "")
		return err
	}
	ready := readyRace(state.report)
	if ready == nil {
		return errors.New("the race that is set up is no longer in the running order")
	}
	if !slices.EqualFunc(s.current.Setup().Rules.Entries, ready.Grid, func(e race.Entry, seat meeting.Seat) bool { return e.ID == seat.Entry }) {
		return fmt.Errorf("a result has changed the grid of %s", ready.Name)
	}
	return s.startRace()
}
