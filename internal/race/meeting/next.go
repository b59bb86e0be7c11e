package meeting

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// SetUp returns a race of the running order as it is to be run, and the meeting
// with that race tied to it. An empty key means the next. setups are the meeting's races
// so far, and id is the one that the new race will have. A class's first final
// fixes its draw.
func (m *Meeting) SetUp(outcomes Outcomes, key string, setups []race.Setup, id int64) (*Meeting, race.Setup, error) {
	r, err := m.Report(outcomes).toSetUp(key)
	if err != nil {
		return nil, race.Setup{}, err
	}
	setup := race.Setup{ID: id, Rules: r.Rules(), Meeting: m.ID, Key: r.Key}
	for _, earlier := range setups {
		// All runnings of a race are in one chain, of which only one can count.
		if earlier.Void && earlier.Key == r.Key {
			setup.RerunOf = earlier.ID
		}
	}
	m = m.clone()
	m.SignOn, m.Seeds = nil, nil
	if i := m.classIndex(r.Class); isFinal(r) && m.Classes[i].Draw == nil {
		m.classDay(i, outcomes).redraw()
	}
	m.Scheduled = append(slices.DeleteFunc(m.Scheduled, func(scheduled ScheduledRace) bool { return scheduled.Race == id }), ScheduledRace{r.Key, r.Name, id, r.members})
	return m, setup, nil
}

func (r *Report) toSetUp(key string) (*Race, error) {
	if len(r.Classes) == 0 {
		return nil, errors.New("nobody has signed on yet")
	}
	if key == "" {
		if key = r.Next; key == "" && slices.ContainsFunc(r.Races, func(race Race) bool { return race.toRun() }) {
			return nil, errors.New("the next race waits for the result of one that is under way")
		} else if key == "" {
			return nil, errors.New("no race is left in this meeting")
		}
	}
	switch race := r.Race(key); {
	case race == nil:
		return nil, fmt.Errorf("there is no race %.40q in the running order", key)
	case race.started():
		return nil, fmt.Errorf("%s has been run: to run it again, choose “Run again” in its results", race.Name)
	case race.State == Cancelled:
		return nil, fmt.Errorf("%s is cancelled: restore it first", race.Name)
	case race.State == Waiting:
		return nil, fmt.Errorf("the grid of %s waits for earlier races", race.Name)
	case race.clash() != "":
		return nil, fmt.Errorf("in %s, %s: give one of them another", race.Name, race.clash())
	default:
		return race, nil
	}
}
