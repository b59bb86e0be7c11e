package control

import (
	"context"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// championship returns one, or for id zero the newest.
func (s *Snapshot) championship(id int64) (meeting.Championship, error) {
	for _, c := range slices.Backward(s.Championships) {
		if c.ID == id || id == 0 {
			return c, nil
		}
	}
	if id == 0 {
		return meeting.Championship{}, refuse.NotFound("there is no championship yet")
	}
	return meeting.Championship{}, refuse.NotFound("there is no championship %d", id)
}

// Table returns a championship's table, or for id zero that of the newest.
func (s *Snapshot) Table(ctx context.Context, id int64) (meeting.Table, error) {
	c, err := s.championship(id)
	reports := make([]*meeting.Report, len(c.Meetings))
	for i := 0; i < len(reports) && err == nil; i++ {
		reports[i], err = s.Report(ctx, c.Meetings[i])
	}
	if err != nil {
		return meeting.Table{}, err
	}
	return c.Table(reports), nil
}

// NewChampionship saves a championship, and answers with it and its ID.
func NewChampionship(c meeting.Championship) Decision[meeting.Championship] {
	return func(d *draft) (meeting.Championship, error) {
		newest, _ := d.championship(0)
		return d.saveChampionship(newest.ID+1, c)
	}
}

// ChangeChampionship replaces a championship's settings.
func ChangeChampionship(id int64, c meeting.Championship) Decision[meeting.Championship] {
	return func(d *draft) (meeting.Championship, error) {
		old, err := d.championship(id)
		if err != nil {
			return c, err
		}
		return d.saveChampionship(old.ID, c)
	}
}

func (d *draft) saveChampionship(id int64, c meeting.Championship) (meeting.Championship, error) {
	c, err := c.Tidied()
	if err != nil {
		return c, refuse.Invalid("%w", err)
	}
	for _, id := range c.Meetings {
		if d.Meeting(id) == nil {
			return c, refuse.Invalid("there is no meeting %d", id)
		}
	}
	c.ID = id
	d.add(club.Change{Championships: []meeting.Championship{c}})
	return c, nil
}

// DeleteChampionship removes a championship. Its meetings stay.
func DeleteChampionship(id int64) Decision[Done] {
	return func(d *draft) (Done, error) {
		c, err := d.championship(id)
		if err == nil {
			d.add(club.Change{DeletedChampionships: []int64{c.ID}})
		}
		return Done{}, err
	}
}
