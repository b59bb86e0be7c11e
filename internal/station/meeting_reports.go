package station

import (
	"context"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// meetingDay is how long after its latest race a meeting stays the current one
// although a newer has been made, as for the next day.
const meetingDay = 12 * time.Hour

// keptReports is how many meetings' reports are held in memory. Another is made
// again from its races' results, which are far smaller.
const keptReports = 4

// meetingReports keeps what has been worked out for meetings. After a correction
// only that race is read again, and a crowd's requests share one report.
type meetingReports struct {
	mu      sync.Mutex
	results map[int64]raceResults // by race
	latest  []meetingState        // the last asked for is last
}

type raceResults struct {
	revision uint64
	results  []meeting.Result
}

// meetingState is a meeting's report, and all that it follows from.
type meetingState struct {
	meeting  *meeting.Meeting
	outcomes meeting.Outcomes
	report   *meeting.Report
}

// Meetings lists the meetings, oldest first.
func (s *Station) Meetings() (list []meeting.Summary) {
	for _, m := range s.db.Meetings() {
		list = append(list, m.Summary())
	}
	return list
}

// Meeting returns a meeting as it stands, or for id zero the current one: that
// whose races are being run, or else the newest.
func (s *Station) Meeting(ctx context.Context, id int64) (*meeting.Report, error) {
	state, err := s.meetingState(ctx, id)
	return state.report, err
}

func (s *Station) meetingState(ctx context.Context, id int64) (meetingState, error) {
	meetings := s.db.Meetings()
	if id != 0 {
		i := slices.IndexFunc(meetings, func(m *meeting.Meeting) bool { return m.ID == id })
		if i < 0 {
			return meetingState{}, refuse(ErrNotFound, "there is no meeting %d", id)
		}
		return s.stateOf(ctx, meetings[i])
	}
	if len(meetings) == 0 {
		return meetingState{}, refuse(ErrNotFound, "there is no meeting yet")
	}
	newest := meetings[len(meetings)-1]
	for _, heat := range slices.Backward(s.db.Heats()) {
		if i := slices.IndexFunc(meetings, func(m *meeting.Meeting) bool { return m.Owns(heat) }); i >= 0 {
			state, err := s.stateOf(ctx, meetings[i])
			if err != nil || heat.Start.After(newest.Created) || !state.report.Finished && (heat.Start.IsZero() || s.Now().Sub(heat.Start) < meetingDay) {
				return state, err
			}
			break
		}
	}
	return s.stateOf(ctx, newest)
}

func (s *Station) stateOf(ctx context.Context, m *meeting.Meeting) (meetingState, error) {
	kept := &s.reports
	kept.mu.Lock()
	defer kept.mu.Unlock()
	if kept.results == nil {
		kept.results = map[int64]raceResults{}
	}
	state, heats := meetingState{meeting: m, outcomes: meeting.Outcomes{}}, s.db.Heats()
	for key, run := range m.Standing(heats) {
		i, _ := slices.BinarySearchFunc(heats, run.Race, func(h race.Setup, id int64) int { return int(h.ID - id) })
		outcome := meeting.Outcome{ScheduledRace: run, State: s.progressOf(heats[i]), Grid: heats[i].Rules.Entries}
		if outcome.State == meeting.Finished {
			var err error
			if outcome.Results, err = s.resultsOf(ctx, run.Race); err != nil {
				return meetingState{}, err
			}
		}
		state.outcomes[key] = outcome
	}
	if latest := kept.take(m.ID); latest.meeting == m && reflect.DeepEqual(latest.outcomes, state.outcomes) {
		kept.keep(latest)
		return latest, nil
	}
	state.report = m.Report(state.outcomes)
	// A hash, unlike a count, means the same after a restart.
	hash := fnv.New64a()
	if err := json.NewEncoder(hash).Encode(state.report); err != nil {
		return meetingState{}, err
	}
	state.report.Revision = fmt.Sprintf("%x", hash.Sum64())
	kept.keep(state)
	return state, nil
}

// take removes and returns a meeting's state, which is zero if it is not kept.
func (r *meetingReports) take(id int64) (state meetingState) {
	if i := slices.IndexFunc(r.latest, func(s meetingState) bool { return s.meeting.ID == id }); i >= 0 {
		state = r.latest[i]
		r.latest = slices.Delete(r.latest, i, i+1)
	}
	return state
}

func (r *meetingReports) keep(state meetingState) {
	r.latest = append(slices.Delete(r.latest, 0, max(0, len(r.latest)+1-keptReports)), state)
}

func (s *Station) progressOf(heat race.Setup) meeting.State {
	if heat.Start.IsZero() {
		return meeting.Ready
	}
	s.raceMu.Lock()
	defer s.raceMu.Unlock()
	if r := s.current; r != nil && r.Setup().ID == heat.ID && r.State(s.Now()) != race.Finished {
		return meeting.Running
	}
	return meeting.Finished
}

// resultsOf is for the holder of s.reports.mu.
func (s *Station) resultsOf(ctx context.Context, id int64) ([]meeting.Result, error) {
	revision := s.Revision(id)
	if kept := s.reports.results[id]; kept.revision == revision {
		return kept.results, nil
	}
	standings, err := s.Standings(ctx, id)
	if err != nil {
		return nil, err
	}
	results := meeting.ResultsOf(standings)
	s.reports.results[id] = raceResults{revision, results}
	return results, nil
}
