package control

import (
	"cmp"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// checkFormat holds a format's races against the track. It takes nil.
func (d *draft) checkFormat(f *meeting.Format) (err error) {
	if f != nil {
		_, err = d.control.track.complete(f.Race)
	}
	if f != nil && err == nil && f.FinalRace != nil {
		_, err = d.control.track.complete(*f.FinalRace)
	}
	return err
}

// DeleteMeeting removes a meeting of which no race counts. Its race leaves the grid.
func DeleteMeeting(id int64) Decision[Done] {
	return func(d *draft) (Done, error) {
		report, err := d.Report(d.ctx, id)
		if err != nil {
			return Done{}, err
		}
		for _, r := range report.Races {
			if r.State == meeting.Running || r.State == meeting.Finished {
				return Done{}, refuse.Conflict("%s has been run, so the meeting is kept: cancel the rest of it instead", r.Name)
			}
		}
		for _, c := range d.Championships {
			if slices.Contains(c.Meetings, report.ID) {
				return Done{}, refuse.Conflict("the meeting is part of %s: take it out of that first", c.Name)
			}
		}
		d.clearGrid(report.ID)
		d.add(club.Change{DeletedMeetings: []int64{report.ID}})
		return Done{}, nil
	}
}

// NextRace makes a race of a meeting the current one: that with the given key, or
// else the next in its running order. A race that is set up stays the next until
// it has started, so pressing twice skips none.
func NextRace(id int64, key string) Decision[race.Setup] {
	return func(d *draft) (race.Setup, error) {
		today, err := d.day(d.ctx, id)
		if err != nil {
			return race.Setup{}, err
		}
		switch ready := readyRace(today.report); {
		case d.UnderWay():
			err = errUnderWay
		case ready != nil && (key == "" || key == ready.Key):
			err = d.updateGrid(today, ready.Rules().Entries, false)
		default:
			err = d.setUpIn(today, key, func(planned race.Rules) race.Rules { return planned })
		}
		if err != nil {
			return race.Setup{}, err
		}
		return d.waiting().Setup, nil
	}
}

// setUpIn makes one of a meeting's races the current one.
func (d *draft) setUpIn(today day, key string, adjust func(planned race.Rules) race.Rules) error {
	m, setup, err := today.meeting.SetUp(today.outcomes, key, d.RacesOf(today.meeting.ID), d.nextID())
	if err == nil {
		setup.Rules, err = d.control.track.complete(adjust(setup.Rules))
	}
	if err != nil {
		return refuse.Conflict("%w", err)
	}
	d.saveMeeting(m)
	d.setUp(setup)
	return nil
}

// ChangeMeeting makes one of the day's changes, also to a race that is set up. With
// a preview's revision, it refuses if the meeting has moved on since that.
func ChangeMeeting(id int64, c meeting.Change, revision string) Decision[Effects] {
	return func(d *draft) (Effects, error) {
		before, err := d.day(d.ctx, id)
		if err != nil {
			return Effects{}, err
		}
		if revision != "" && revision != before.report.Revision {
			return Effects{}, refuse.Conflict("the meeting has moved on since the preview: look at it again")
		}
		changed, said, err := before.meeting.Apply(before.outcomes, d.withOwnTransponders(before.meeting, c), d.now)
		if err = cmp.Or(err, d.checkFormat(c.Format)); err != nil {
			return Effects{}, refuse.Invalid("%w", err)
		}
		d.saveMeeting(changed)
		if err := d.followChange(before, c); err != nil {
			return Effects{}, err
		}
		effects, err := d.effects()
		effects.Effects = slices.Insert(effects.Effects, 0, said)
		return effects, err
	}
}
