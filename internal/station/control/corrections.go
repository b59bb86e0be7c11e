package control

import (
	"cmp"
	"fmt"
	"maps"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// Correct records a marshal's decision, in the current race if it names none,
// and answers with it as recorded. To void a race or rerun it also stops it, and a
// rerun becomes the current race.
func Correct(given race.Correction) Decision[race.Correction] {
	return func(d *draft) (race.Correction, error) {
		r, err := d.find(given.Race)
		if err != nil {
			return given, err
		}
		c, err := d.check(r, given)
		if err == nil {
			err = d.checkAgainstOtherRaces(r, c)
		}
		if err == nil && c.Action == race.Relabel {
			c.Name, err = d.relabel(r, c.To)
		}
		if err != nil {
			return given, err
		}
		c.ID = d.LastCorrection + 1
		recorded := c
		recorded.NoLap = ""
		d.add(club.Change{Corrections: []race.Correction{recorded}})
		if c.Action == race.Void && r == d.counted {
			d.stopCurrent()
		}
		if c.Action == race.Rerun {
			err = d.rerun(r)
		}
		if err == nil {
			err = d.noteInMeeting(r)
		}
		c.Car, c.To = given.Car, given.To
		return c, err
	}
}

// check returns a correction as it is to be recorded. It asks the live race if it
// can, since an endurance race is slow to read again.
func (d *draft) check(r *club.Race, given race.Correction) (c race.Correction, err error) {
	given.Made = d.now
	var wrong error
	var isLive bool
	err = d.control.do(func() {
		if isLive = d.control.live.decided == r; isLive {
			c, wrong = d.control.live.Check(given)
		}
	})
	if err == nil && !isLive {
		var counted *race.Race
		counted, _, err = r.Replay(d.ctx, d.results.db, &d.Names)
		c, wrong = counted.Check(given)
	}
	if err == nil && wrong != nil {
		err = refuse.Invalid("%w", wrong)
	}
	return c, err
}

// checkAgainstOtherRaces sees to it that only one running of a race counts, and
// that a rerun cuts no other race short.
func (d *draft) checkAgainstOtherRaces(r *club.Race, c race.Correction) error {
	if c.Action != race.Rerun && (c.Action != race.Reinstate || c.Car != "") {
		return nil
	}
	if c.Action == race.Rerun && r != d.counted && d.UnderWay() {
		return errUnderWay
	}
	original := map[int64]int64{}
	for _, other := range d.Races {
		original[other.ID] = cmp.Or(original[other.RerunOf], other.ID)
	}
	for _, other := range d.Races {
		switch {
		case other == r || other.Void || original[other.ID] != original[r.ID]:
		case other == d.waiting():
			return refuse.Conflict("this race is about to be run again: set up another race in its place first")
		case !other.Start.IsZero():
			return refuse.Conflict("race %d counts in place of this one: make that void first", other.ID)
		}
	}
	return nil
}

// rerun sets a race up again, with its entries as corrected. In a meeting, drivers
// may have come or gone since, or changed a transponder.
func (d *draft) rerun(void *club.Race) error {
	again := race.Setup{Rules: void.Rules, RerunOf: void.ID, Meeting: void.Meeting, Key: void.Key}
	again.Rules.Entries = void.Entries()
	d.setUp(again)
	m := d.Meeting(void.Meeting)
	if m == nil {
		return nil
	}
	today, err := d.dayOf(d.ctx, m)
	if err != nil {
		return err
	}
	if ready := readyRace(today.report); ready == nil || sameGrid(void.Rules.Entries, ready.Rules().Entries) {
		return nil
	}
	// If the new grid cannot be run, the rerun keeps the old one, and the meeting warns of the reason.
	_ = d.updateGrid(today, void.Rules.Entries, false)
	return nil
}

// relabel makes a race the one that was really on the track, and returns its new name.
// The race that had been set up is then still to be run.
func (d *draft) relabel(r *club.Race, key string) (name string, err error) {
	m := d.Meeting(r.Meeting)
	if m == nil {
		return "", refuse.Invalid("%s is no race of a meeting", r.Rules.Name)
	}
	if key == r.Key {
		return "", refuse.Conflict("this race is %s already", r.Rules.Name)
	}
	today, err := d.dayOf(d.ctx, m)
	if err != nil {
		return "", err
	}
	// The wrong result must not shape the right race's grid, as it would once marshals have moved some of its laps.
	outcomes := maps.Clone(today.outcomes)
	delete(outcomes, r.Key)
	m, actual, err := m.SetUp(outcomes, key, d.RacesOf(m.ID), r.ID)
	if err != nil {
		return "", refuse.Conflict("%w", err)
	}
	if outcomes[key].State == meeting.Ready {
		d.clearGrid(m.ID)
	}
	// Its start and its length stay as they were driven.
	setup := r.Stored
	setup.Key, setup.RerunOf = actual.Key, actual.RerunOf
	setup.Rules.Entries, setup.Rules.Rank = actual.Rules.Entries, actual.Rules.Filled().Rank
	d.add(club.Change{Races: []race.Setup{setup}, Meetings: []*meeting.Meeting{m}})
	return actual.Rules.Name, nil
}

// noteInMeeting adds the correction of a race to the day's changes, if it has changed anything else in its meeting.
func (d *draft) noteInMeeting(was *club.Race) error {
	m := d.Meeting(was.Meeting)
	// The laps of a race that is under way bear on nothing yet, and must be quick to correct.
	now := d.Race(was.ID)
	unfinished := was == d.counted && d.phase() != race.Finished
	if m == nil || unfinished && !now.Void && now.Key == was.Key {
		return nil
	}
	sentences, _, err := d.meetingEffects(m)
	if err != nil || len(sentences) == 0 {
		return err
	}
	d.saveMeeting(m.WithNote(d.now, fmt.Sprintf("%s is corrected. %s", was.Rules.Name, strings.Join(sentences, " "))))
	return nil
}
