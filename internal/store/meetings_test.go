package store

import (
	"encoding/json"
	"fmt"
	"slices"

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

// fillClub gives the meeting its members, and uses all else that came with those.
func fillClub(s *Store) {
	drones := meeting.Presets(race.Rules{InARow: 5})[3].Format
	drones.Channels, drones.FinalLengths = []string{"R1", "R3", "R6", "R7"}, []meeting.Length{{DurationS: 200, Laps: 4}}
	next := must(meeting.New(2, "Next week", noon, drones, []roster.Entry{{Name: "Blue drone"}}))
	next.SignOn, next.Seeds = &meeting.SignOn{ByCrossing: true, SignedOff: []int64{1}}, meeting.Seeds{"open": {4, 1}}
	for _, change := range []func(*club.Register){
		func(r *club.Register) { r.Enrol(s.decided.Meeting(1)) },
		func(r *club.Register) { r.Enrol(next) },
		func(r *club.Register) { must(r.Save(club.Member{ID: 3, Name: "Gold buggy", Spoken: "Goald"})) },
		func(r *club.Register) { must(r.Save(club.Member{Name: "Guest"})) },
		func(r *club.Register) { must(0, r.Merge(s.decided.Members.Get(6), s.decided.Members.Get(5))) },
		func(r *club.Register) { r.Anonymise(s.decided.Members.Get(5)) },
	} {
		register := s.decided.Register(9, noon)
		change(register)
		s.decide(register.Change())
	}
	s.decide(club.Change{Layouts: []club.Layout{{ID: 1, Name: "Winter", Since: noon}}, Strikes: []club.Strike{{Ref: 2, Struck: true}, {Ref: 3}}})
}

func gridInWords(r meeting.Race) (seats []string) {
	for _, e := range r.Rules().Entries {
		seats = append(seats, fmt.Sprintf("{%d %s %v%s}", e.ID, e.Name, e.Transponders, e.Channel))
	}
	return seats
}

// meetingContents lists the members and the meetings, with the running order that follows from each.
func meetingContents(s *Store) (lines []string) {
	for _, m := range s.decided.Meetings {
		unlinked := *m
		unlinked.Entries = slices.Clone(m.Entries)
		for i, e := range m.Entries {
			lines = append(lines, fmt.Sprint("entry ", e.ID, " is member ", e.Member))
			unlinked.Entries[i].Member = 0
		}
		lines = append(lines, "meeting "+string(must(json.Marshal(unlinked))), fmt.Sprint("runs ", m.Standing(s.decided.RacesOf(m.ID))))
		for _, r := range m.Report(nil).Races {
			lines = append(lines, fmt.Sprint("running order ", m.ID, " ", r.Key, " ", r.State, " ", gridInWords(r)))
		}
	}
	for _, m := range s.decided.Members.All() {
		lines = append(lines, "member "+asJSON(m))
	}
	for _, n := range s.decided.Namings {
		lines = append(lines, "naming "+asJSON(n))
	}
	lines = append(lines, fmt.Sprint("layouts ", s.decided.Layouts, " struck ", s.decided.Struck))
	for _, c := range s.decided.Championships {
		lines = append(lines, "championship "+string(must(json.Marshal(c))))
	}
	return lines
}
