package control

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// meetingDay is how long after its latest race a meeting stays the current one
// although a newer has been made, as for the next day.
const meetingDay = 12 * time.Hour

// comingRaces is how many races a projector has room for.
const comingRaces = 3

// day is a meeting, how its races have gone, and the report that follows from those.
type day struct {
	meeting  *meeting.Meeting
	outcomes meeting.Outcomes
	report   *meeting.Report
}

// Report returns a meeting as it stands, or for id zero the current one: that
// whose races are being run, or else the newest.
func (s *Snapshot) Report(ctx context.Context, id int64) (*meeting.Report, error) {
	found, err := s.day(ctx, id)
	return found.report, err
}

func (s *Snapshot) day(ctx context.Context, id int64) (day, error) {
	if id == 0 {
		return s.currentDay(ctx)
	}
	m := s.Meeting(id)
	if m == nil {
		return day{}, refuse.NotFound("there is no meeting %d", id)
	}
	return s.dayOf(ctx, m)
}

func (s *Snapshot) currentDay(ctx context.Context) (day, error) {
	if len(s.Meetings) == 0 {
		return day{}, refuse.NotFound("there is no meeting yet")
	}
	newest := s.Meetings[len(s.Meetings)-1]
	for _, r := range slices.Backward(s.Races) {
		m := s.Meeting(r.Meeting)
		if m == nil || r.CalledOff() {
			continue
		}
		latest, err := s.dayOf(ctx, m)
		if err != nil || m == newest {
			return latest, err
		}
		next, err := s.dayOf(ctx, newest)
		if err != nil || s.givesWay(latest, r, next) {
			return next, err
		}
		return latest, nil
	}
	return s.dayOf(ctx, newest)
}

// givesWay reports whether the meeting whose race was set up last is over, so that a newer one is the current.
func (s *Snapshot) givesWay(old day, last *club.Race, newer day) bool {
	if last.Start.IsZero() {
		// A race that was left on the grid a week ago must not keep its meeting current.
		var lastStart time.Time
		for _, r := range s.RacesOf(old.meeting.ID) {
			lastStart = cmp.Or(r.Start, lastStart)
		}
		return !lastStart.IsZero() && newer.meeting.Created.Sub(lastStart) >= meetingDay
	}
	if last.Start.After(newer.meeting.Created) {
		// The newer one was made ahead of its day.
		return s.now.Sub(last.Start) >= meetingDay && !newer.report.Finished
	}
	return old.report.Finished || s.now.Sub(last.Start) >= meetingDay
}

func (s *Snapshot) dayOf(ctx context.Context, m *meeting.Meeting) (found day, err error) {
	// The log bears on no ranking, so a new note costs no new report.
	unlogged := *m
	unlogged.Log = nil
	key := day{meeting: &unlogged, outcomes: meeting.Outcomes{}}
	for name, scheduled := range m.Standing(s.RacesOf(m.ID)) {
		if key.outcomes[name], err = s.outcomeOf(ctx, scheduled); err != nil {
			return day{}, err
		}
	}
	report, err := s.results.reports.get(key, func() (meeting.Report, error) {
		report := *unlogged.Report(key.outcomes)
		// A hash, unlike a count, means the same after a restart.
		hash := fnv.New64a()
		err := json.NewEncoder(hash).Encode(report)
		report.Revision = fmt.Sprintf("%x", hash.Sum64())
		return report, err
	})
	report.Log = append([]meeting.Note{}, m.Log...)
	report.Revision += fmt.Sprint("-", len(m.Log))
	return day{m, key.outcomes, &report}, err
}

func (s *Snapshot) outcomeOf(ctx context.Context, scheduled meeting.ScheduledRace) (meeting.Outcome, error) {
	r := s.Race(scheduled.Race)
	outcome := meeting.Outcome{ScheduledRace: scheduled, State: meeting.Ready, Grid: r.Rules.Entries}
	if r.Start.IsZero() {
		return outcome, nil
	}
	outcome.State = meeting.Finished
	version := s.VersionOf(r)
	if kept, ok := s.results.placings.Load(r.ID); ok && kept.(placings).Version == version {
		outcome.Results = kept.(placings).results
		return outcome, nil
	}
	standings, err := s.standingsOf(ctx, r)
	if err != nil || standings.State != race.Finished {
		outcome.State = meeting.Running
		return outcome, err
	}
	outcome.Results = meeting.ResultsOf(standings)
	s.results.placings.Store(r.ID, placings{version, outcome.Results})
	return outcome, nil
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

// MeetingNow returns where the current meeting stands, or nil if there is none.
func (s *Snapshot) MeetingNow(ctx context.Context) (*MeetingNow, error) {
	if len(s.Meetings) == 0 {
		return nil, nil
	}
	report, err := s.Report(ctx, 0)
	if err != nil {
		return nil, err
	}
	now := &MeetingNow{ID: report.ID, Name: report.Name, Revision: report.Revision, Coming: []meeting.Race{}, Finished: report.Finished}
	for _, r := range report.Races {
		switch {
		case s.Current != nil && r.Race == s.Current.ID:
			now.Current = &r
		case (r.State == meeting.Planned || r.State == meeting.Waiting) && len(now.Coming) < comingRaces:
			now.Coming = append(now.Coming, r)
		}
	}
	if s.timer.meeting == report.ID && !s.timer.due.IsZero() && !report.Finished {
		now.Timer = &TimerStep{s.timer.step, s.timer.due}
	}
	return now, nil
}
