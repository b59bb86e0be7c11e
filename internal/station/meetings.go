package station

import (
	"context"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// NewMeeting makes a meeting with its whole running order, and returns its ID.
func (s *Station) NewMeeting(name string, format meeting.Format, entries []roster.Entry) (int64, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	id := int64(1)
	if meetings := s.db.Meetings(); len(meetings) > 0 {
		id = meetings[len(meetings)-1].ID + 1
	}
	m, err := meeting.New(id, name, s.Now(), format, entries)
	// A deleted meeting may have left races, which a new one with its ID would take for its own.
	for err == nil && slices.ContainsFunc(s.db.Heats(), m.Owns) {
		id++
		m, err = meeting.New(id, name, s.Now(), format, entries)
	}
	if err == nil {
		err = s.checkFormat(&format)
	}
	if err != nil {
		return 0, refusal{err, ErrInvalid}
	}
	s.db.SaveMeeting(m)
	s.announce(nil)
	return id, nil
}

// checkFormat holds a format's races against the track. It takes nil.
func (s *Station) checkFormat(f *meeting.Format) (err error) {
	if f != nil {
		_, err = s.complete(f.Race)
	}
	if f != nil && err == nil && f.FinalRace != nil {
		_, err = s.complete(*f.FinalRace)
	}
	return err
}

// withMeeting calls act while nothing else can change the record.
func (s *Station) withMeeting(ctx context.Context, id int64, act func(meetingState) error) error {
	// After a restart this reads all of its races, for which passings must not wait.
	if _, err := s.meetingState(ctx, id); err != nil {
		return err
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	state, err := s.meetingState(ctx, id)
	if err != nil {
		return err
	}
	return act(state)
}

// DeleteMeeting removes a meeting of which no race counts.
func (s *Station) DeleteMeeting(ctx context.Context, id int64) error {
	return s.withMeeting(ctx, id, func(state meetingState) error {
		for _, r := range state.report.Races {
			if r.State == meeting.Running || r.State == meeting.Finished {
				return refuse(ErrConflict, "%s has been run, so the meeting is kept: cancel the rest of it instead", r.Name)
			}
		}
		for _, c := range s.db.Championships() {
			if slices.Contains(c.Meetings, state.meeting.ID) {
				return refuse(ErrConflict, "the meeting is part of %s: take it out of that first", c.Name)
			}
		}
		s.db.DeleteMeeting(state.meeting.ID)
		s.announce(nil)
		return nil
	})
}

// NextRace makes a race of a meeting the current one: that with the given key, or
// else the next in its running order. A race that is set up stays the next until
// it has started, so pressing twice skips none.
func (s *Station) NextRace(ctx context.Context, id int64, key string) (heat race.Setup, err error) {
	err = s.withMeeting(ctx, id, func(state meetingState) error {
		heat, err = s.nextRace(state, key)
		return err
	})
	return heat, err
}

// nextRace is for the holder of s.writing.
func (s *Station) nextRace(state meetingState, key string) (race.Setup, error) {
	if s.racing(s.Now()) {
		return race.Setup{}, refuse(ErrConflict, "a race is under way: stop it first")
	}
	if ready := readyRace(state.report); ready != nil && (key == "" || key == ready.Key) {
		_, err := s.updateReadyRace(state.meeting, state.outcomes, ready, ready.Rules().Entries, false)
		return s.current.Setup(), err
	}
	return s.setUpIn(state.meeting, state.outcomes, key, func(rules race.Rules) race.Rules { return rules })
}

// setUpIn saves a meeting together with one of its races, as the current race.
func (s *Station) setUpIn(m *meeting.Meeting, outcomes meeting.Outcomes, key string, adjust func(race.Rules) race.Rules) (race.Setup, error) {
	now := s.Now()
	m, heat, err := m.SetUp(outcomes, key, s.db.Heats(), s.idOfNewRace(now))
	if err == nil {
		heat.Rules, err = s.complete(adjust(heat.Rules))
	}
	if err != nil {
		return race.Setup{}, refusal{err, ErrConflict}
	}
	defer s.write()
	return s.setUpWith(heat, now, func(h race.Setup) race.Setup { return s.db.SaveMeetingHeat(m, h) }), nil
}

// Effects says what a change does to a meeting.
type Effects struct {
	// Effects are sentences, of which the first names the change.
	Effects []string `json:"effects"`
	// Revision is the meeting's, before the change.
	Revision string `json:"revision"`
}

// PreviewChange says what a change would do to a meeting, and changes nothing.
func (s *Station) PreviewChange(ctx context.Context, id int64, c meeting.Change) (Effects, error) {
	state, err := s.meetingState(ctx, id)
	if err != nil {
		return Effects{}, err
	}
	_, effects, err := s.applyChange(state, c)
	return effects, err
}

func (s *Station) applyChange(state meetingState, c meeting.Change) (*meeting.Meeting, Effects, error) {
	changed, effects, err := state.meeting.Apply(state.outcomes, c, s.Now())
	if err == nil {
		err = s.checkFormat(c.Format)
	}
	if err != nil {
		return nil, Effects{}, refusal{err, ErrInvalid}
	}
	return changed, Effects{effects, state.report.Revision}, nil
}

// ChangeMeeting makes one of the day's changes, also to a race that is set up. With
// a preview's revision, it refuses if the meeting has moved on since that.
func (s *Station) ChangeMeeting(ctx context.Context, id int64, c meeting.Change, revision string) (effects Effects, err error) {
	err = s.withMeeting(ctx, id, func(state meetingState) error {
		if revision != "" && revision != state.report.Revision {
			return refuse(ErrConflict, "the meeting has moved on since the preview: look at it again")
		}
		var changed *meeting.Meeting
		if changed, effects, err = s.applyChange(state, c); err != nil {
			return err
		}
		if ready := readyRace(changed.Report(state.outcomes)); ready != nil {
			newFormat := c.Format != nil && (c.Class == "" || roster.NameKey(c.Class) == roster.NameKey(ready.Class))
			planned := s.current.Setup().Rules.Entries
			if was := readyRace(state.report); was != nil {
				planned = was.Rules().Entries
			}
			if saved, err := s.updateReadyRace(changed, state.outcomes, ready, planned, newFormat); saved || err != nil {
				return err
			}
		}
		s.db.SaveMeeting(changed)
		s.announce(nil)
		return nil
	})
	return effects, err
}
