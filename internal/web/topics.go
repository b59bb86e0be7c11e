package web

import (
	"context"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/station/status"
)

const (
	recentPassings = 30
	// trailFixes is about two minutes of flight: enough to show a thermal, and
	// little enough for a contest's field to reach a phone every second.
	trailFixes = 120
)

// topic is a part of the station's state that clients can read or follow.
type topic struct {
	name string
	// pace is the least time between two readings for those who follow it.
	pace time.Duration
	read func(context.Context) (any, error)
}

func (t topic) String() string { return t.name }

func (s *Server) topics() []topic {
	return []topic{
		// A pack's passings share a message, at the cost of this much delay.
		{"standings", 20 * time.Millisecond, s.standings},
		{"board", 20 * time.Millisecond, s.board},
		{"revision", 250 * time.Millisecond, s.revision},
		{"station", 100 * time.Millisecond, s.profile},
		{"meeting", 100 * time.Millisecond, s.meetingNow},
		{"drivers", 250 * time.Millisecond, s.drivers},
		{"members", 250 * time.Millisecond, s.members},
		{"heard", 250 * time.Millisecond, s.heard},
		{"recent", 250 * time.Millisecond, s.recent},
		{"spectra", time.Second, s.spectra},
		{"sky", time.Second, s.sky},
		{"task", time.Second, s.task},
		{"flights", time.Second, s.flightsToday},
	}
}

// healthTopics are read in two ways: in full for race control, and with [publicHealth] for others.
func healthTopics(health func() station.Health) []topic {
	return []topic{
		{"alarms", 250 * time.Millisecond, func(context.Context) (any, error) { return alarmsOf(health()), nil }},
		{"health", 500 * time.Millisecond, func(context.Context) (any, error) { return health(), nil }},
	}
}

// standings returns the current race, or nil.
func (s *Server) standings(context.Context) (any, error) {
	if current := s.control.Snapshot().Current; current != nil {
		return s.withoutHidden(current.Leaderboard()), nil
	}
	return nil, nil
}

// revision tells a page when to fetch results and lists again.
func (s *Server) revision(context.Context) (any, error) {
	return object{"revision": s.control.Snapshot().Revision.Results}, nil
}

func latest[T any](all []T, n int) []T { return all[max(0, len(all)-n):] }

// alarms are what every watcher must see.
type alarms struct {
	// Disk is set while the record cannot be saved.
	Disk *recorder.Disk `json:"disk,omitempty"`
	Down []lineDown     `json:"down"`
	// Ended holds the lines whose file or pipe has ended, and which will hear no more.
	Ended []lineDown `json:"ended,omitempty"`
	// Unreached holds the hub, or the race's lines at other stations, while their passings do not get through.
	Unreached []lineDown `json:"unreached"`
	// Notice is the latest.
	Notice *status.Notice `json:"notice,omitempty"`
}

type lineDown struct {
	Line    string `json:"line"`
	Problem string `json:"problem"`
}

func alarmsOf(health station.Health) alarms {
	a := alarms{Down: []lineDown{}, Unreached: []lineDown{}}
	if health.Disk.Error != "" {
		a.Disk = &health.Disk
	}
	if len(health.Notices) > 0 {
		a.Notice = &health.Notices[0]
	}
	for _, line := range health.Lines {
		switch line.State {
		case lines.Down:
			a.Down = append(a.Down, lineDown{line.Name, line.Problem})
		case lines.Ended:
			a.Ended = append(a.Ended, lineDown{line.Name, line.Problem})
		}
	}
	for _, peer := range health.Peers {
		if peer.Needed && peer.Problem != "" {
			a.Unreached = append(a.Unreached, lineDown{strings.TrimSuffix(peer.Station+"/"+peer.Line, "/"), peer.Problem})
		}
	}
	return a
}

func (s *Server) drivers(context.Context) (any, error) {
	return object{"drivers": list(s.control.Snapshot().Names.Drivers())}, nil
}

func (s *Server) heard(context.Context) (any, error) {
	return object{"heard": list(s.heardAndShown())}, nil
}

func (s *Server) recent(ctx context.Context) (any, error) {
	passings, err := s.station.Recorder.Passings(ctx, max(0, s.station.Recorder.LastSeq()-recentPassings), recentPassings)
	return object{"passings": list(passings)}, err
}

// spectra returns the spectrum of each line that has one, by the line's name.
func (s *Server) spectra(context.Context) (any, error) {
	return object{"spectra": s.station.Lines.Spectra()}, nil
}

func (s *Server) sky(context.Context) (any, error) {
	sky := s.station.Airfield.Sky()
	for i := range sky.Aircraft {
		sky.Aircraft[i].Trail = latest(sky.Aircraft[i].Trail, trailFixes)
	}
	return sky, nil
}

// list makes an empty list [] in JSON, not null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
