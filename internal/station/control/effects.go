package control

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// Effects says what a decision does.
type Effects struct {
	// Effects are sentences. For a meeting's change, the first names the change.
	Effects []string `json:"effects"`
	// ChangesMeeting says that a meeting's running order, grids or rankings change.
	ChangesMeeting bool `json:"changes_meeting,omitzero"`
	// Revision is that of the meeting which it bears on, before the decision.
	Revision string `json:"revision,omitempty"`
}

// EffectsOf returns the same decision, with what it does as its answer.
func EffectsOf[T any](decide Decision[T]) Decision[Effects] {
	return func(d *draft) (Effects, error) {
		if _, err := decide(d); err != nil {
			return Effects{}, err
		}
		return d.effects()
	}
}

// effects compares the draft with the snapshot that it began as.
func (d *draft) effects() (Effects, error) {
	e := Effects{Effects: d.gridEffects()}
	meetings := map[int64]bool{}
	for _, r := range d.Races {
		was := d.before.Race(r.ID)
		if was == r {
			continue
		}
		meetings[r.Meeting] = true
		if was == nil || len(was.Corrections) == len(r.Corrections) {
			continue
		}
		before, err := d.before.standingsOf(d.ctx, was)
		after, errAfter := d.standingsOf(d.ctx, r)
		if err = cmp.Or(err, errAfter); err != nil {
			return e, err
		}
		e.Effects = append(race.Differences(before, after), e.Effects...)
	}
	for _, m := range d.Meetings {
		was := d.before.Meeting(m.ID)
		if was == nil || was == m && !meetings[m.ID] {
			continue
		}
		sentences, revision, err := d.meetingEffects(m)
		if err != nil {
			return e, err
		}
		e.Effects, e.Revision = append(e.Effects, sentences...), revision
		e.ChangesMeeting = e.ChangesMeeting || len(sentences) > 0
	}
	return e, nil
}

// meetingEffects says how a meeting differs from the one that the draft began with, and returns that one's revision.
func (d *draft) meetingEffects(m *meeting.Meeting) (sentences []string, revision string, err error) {
	before, err := d.before.dayOf(d.ctx, d.before.Meeting(m.ID))
	after, errAfter := d.dayOf(d.ctx, m)
	if err = cmp.Or(err, errAfter); err != nil {
		return nil, "", err
	}
	return meeting.Differences(before.report, after.report), before.report.Revision, nil
}

// gridEffects says what becomes of the race that waits for its start.
func (d *draft) gridEffects() []string {
	was, now := d.before.waiting(), d.waiting()
	sentences := []string{}
	if was != nil && now != nil && was.Meeting == now.Meeting && was.Key == now.Key && was.RerunOf == now.RerunOf {
		if !reflect.DeepEqual(was.Stored, now.Stored) {
			sentences = append(sentences, fmt.Sprintf("%s is set up again.", now.Rules.Name))
		}
		return sentences
	}
	if was != nil {
		sentences = append(sentences, fmt.Sprintf("%s leaves the grid.", was.Rules.Name))
	}
	if now != nil {
		sentences = append(sentences, fmt.Sprintf("%s is set up, and waits for its start.", now.Rules.Name))
	}
	return sentences
}
