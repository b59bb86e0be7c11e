package station

import (
	"context"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// Championships lists the championships, oldest first.
func (s *Station) Championships() []meeting.Championship { return s.db.Championships() }

// championship returns one, or for id zero the newest.
func (s *Station) championship(id int64) (meeting.Championship, error) {
	for _, c := range slices.Backward(s.db.Championships()) {
		if c.ID == id || id == 0 {
			return c, nil
		}
	}
	if id == 0 {
		return meeting.Championship{}, refuse(ErrNotFound, "there is no championship yet")
	}
	return meeting.Championship{}, refuse(ErrNotFound, "there is no championship %d", id)
}

// Championship returns a championship's table, or for id zero that of the newest.
func (s *Station) Championship(ctx context.Context, id int64) (meeting.Table, error) {
	c, err := s.championship(id)
	reports := make([]*meeting.Report, len(c.Meetings))
	for i := 0; i < len(reports) && err == nil; i++ {
		reports[i], err = s.Meeting(ctx, c.Meetings[i])
	}
	if err != nil {
		return meeting.Table{}, err
	}
	return c.Table(reports), nil
}

// NewChampionship saves a championship, and returns it with its ID.
func (s *Station) NewChampionship(c meeting.Championship) (meeting.Championship, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	newest, _ := s.championship(0)
	return s.saveChampionship(newest.ID+1, c)
}

// ChangeChampionship replaces a championship's settings.
func (s *Station) ChangeChampionship(id int64, c meeting.Championship) (meeting.Championship, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	old, err := s.championship(id)
	if err != nil {
		return c, err
	}
	return s.saveChampionship(old.ID, c)
}

func (s *Station) saveChampionship(id int64, c meeting.Championship) (meeting.Championship, error) {
	c, err := c.Tidied()
	if err != nil {
		return c, refusal{err, ErrInvalid}
	}
	meetings := s.db.Meetings()
	for _, id := range c.Meetings {
		if !slices.ContainsFunc(meetings, func(m *meeting.Meeting) bool { return m.ID == id }) {
			return c, refuse(ErrInvalid, "there is no meeting %d", id)
		}
	}
	c.ID = id
	s.db.SaveChampionship(c)
	s.announce(nil)
	return c, nil
}

// DeleteChampionship removes a championship. Its meetings stay.
func (s *Station) DeleteChampionship(id int64) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	c, err := s.championship(id)
	if err == nil {
		s.db.DeleteChampionship(c.ID)
		s.announce(nil)
	}
	return err
}
