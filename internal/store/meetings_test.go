package store

import (
	"encoding/json"
	"fmt"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// fillMeetings leaves no field of a meeting or a championship empty.
func fillMeetings(s *Store) {
	presets := meeting.Presets(race.Rules{MinLapS: 3})
	cars, drones := presets[1].Format, presets[3].Format
	cars.HeatSize, cars.FinalSize, cars.BumpUps, cars.CountedRounds, cars.Legs, cars.CountedLegs = 2, 2, 1, 2, 3, 2
	m := must(meeting.New(1, "Spring meeting", noon, cars, []roster.Entry{
		{Name: "Red buggy", Class: "Buggy", Transponders: []string{"7"}}, {Name: "Grüner Flitzer", Class: "Buggy", Transponders: []string{"amb:8"}},
		{Name: "Yellow buggy", Class: "Buggy"}, {Name: "Blue drone", Class: "Drones", Transponders: []string{"45678"}},
	}))
	for _, c := range []meeting.Change{
		{Action: "format", Class: "Drones", Format: &drones},
		{Action: "transponder", Entry: 10003, Race: "c1-r1-h2", Transponders: []string{"9"}},
		{Action: "cancel", Class: "Buggy", Round: 1}, {Action: "cancel", Class: "Buggy", Round: 2}, {Action: "cancel", Race: "c1-r3-h1"},
		{Action: "cancel", Race: "c1-r3-h2"}, {Action: "draw", Class: "Buggy"},
		{Action: "enter", Name: "Late buggy", Class: "Buggy", Transponders: []string{"10"}},
		{Action: "withdraw", Entry: 10002}, {Action: "disqualify", Entry: 10003},
		{Action: "timer", Timer: &meeting.Timer{NextS: 30, StartS: 90}},
	} {
		changed, _, err := m.Apply(nil, c, noon)
		m = must(changed, err)
	}
	heats := s.setups()
	m, heat, err := m.SetUp(nil, "", heats, heats[len(heats)-1].ID+1)
	s.decide(club.Change{Meetings: []*meeting.Meeting{m}, Races: []race.Setup{must(heat, err)}})
	s.decide(club.Change{Championships: []meeting.Championship{{ID: 1, Name: "Summer series", Meetings: []int64{1}, Points: []int{10, 6, 3}, Counted: 4,
		TopQualifierBonus: 1, WinBonus: 2, Ties: meeting.ByAllScore, KeepDisqualified: true}}})
}

// meetingContents lists the meetings, with the running order that follows from each.
func meetingContents(s *Store) (lines []string) {
	for _, m := range s.decided.Meetings {
		lines = append(lines, "meeting "+string(must(json.Marshal(m))), fmt.Sprint("runs ", m.Standing(s.decided.RacesOf(m.ID))))
		for _, r := range m.Report(nil).Races {
			lines = append(lines, fmt.Sprint("running order ", m.ID, " ", r.Key, " ", r.State, " ", r.Rules().Entries))
		}
	}
	for _, c := range s.decided.Championships {
		lines = append(lines, "championship "+string(must(json.Marshal(c))))
	}
	return lines
}
