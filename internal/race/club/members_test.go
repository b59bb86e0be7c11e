package club

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

var tonight = time.Date(2026, 5, 2, 19, 0, 0, 0, time.UTC)

func entryOf(name, class string, transponders ...string) meeting.Entry {
	return meeting.Entry{Entry: roster.Entry{Name: name, Class: class, Transponders: transponders}}
}

// olderClub returns a club whose members have come from one meeting of an older database.
func olderClub(m meeting.Meeting) *State {
	m.ID = 1
	return State{}.With(FirstMembers(nil, []*meeting.Meeting{&m}))
}

// changed returns the state after a change to the members.
func changed(s *State, change func(*Register)) *State {
	r := s.Register(1, tonight)
	change(r)
	return s.With(r.Change())
}

// restarted returns the members and namings as a station reads them from its database.
func restarted(s *State) *State {
	return State{}.With(Change{Members: s.Members.list, Namings: s.Namings})
}

func save(t *testing.T, m Member) func(*Register) {
	return func(r *Register) {
		if _, err := r.Save(m); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAnOlderMembersLapsStayTheirs(t *testing.T) {
	s := olderClub(meeting.Meeting{Entries: []meeting.Entry{entryOf("Red", "Buggy", "1"), entryOf("Blue", "Truck", "1")}})
	for what, c := range map[string]struct {
		change func(*Register)
		want   string
	}{
		"handed on": {func(r *Register) { r.Name(roster.Driver{Transponder: "1", Name: "Green"}) }, "{1 Red Buggy} {3 Green }"},
		"given up":  {save(t, Member{ID: 1, Name: "Red"}), "{1 Red Buggy} {0  }"},
		"anonymous": {func(r *Register) { r.Anonymise(s.Members.Get(1)) }, "{1 Anonymous 1 Buggy} {0  }"},
		"shared":    {save(t, Member{ID: 1, Name: "Red", Spoken: "Redd", Cars: s.Members.Get(1).Cars}), "{1 Red Buggy} {1 Red Buggy}"},
	} {
		after := changed(s, c.change)
		for _, state := range []*State{after, restarted(after)} {
			car := roster.ParseTransponder("amb:1")
			got := fmt.Sprint(state.Holder(car, tonight.Add(-time.Hour)), state.Holder(car, tonight.Add(time.Hour)))
			if got != c.want {
				t.Errorf("%s: the holders before and after are %s, want %s", what, got, c.want)
			}
		}
	}
}

func TestAMemberCanTakeTheNameOfOneWhoWasMergedIntoThem(t *testing.T) {
	s := olderClub(meeting.Meeting{Entries: []meeting.Entry{entryOf("Bleu", "Buggy", "1"), entryOf("Blue", "Truck", "2")}})
	s = changed(s, func(r *Register) {
		if err := r.Merge(s.Members.Get(2), s.Members.Get(1)); err != nil {
			t.Fatal(err)
		}
	})
	s = restarted(changed(s, save(t, Member{ID: 1, Name: "Blue"})))
	if all := s.Members.All(); len(all) != 1 || all[0].ID != 1 || all[0].Name != "Blue" {
		t.Errorf("after a restart the members are %v", all)
	}
}

func TestAMemberWithMoreTranspondersThanAnEntryTakes(t *testing.T) {
	s := changed(&State{}, func(r *Register) {
		for n := 1; n <= 10; n++ {
			r.Name(roster.Driver{Transponder: fmt.Sprint(n), Name: "Club car"})
		}
	})
	s = changed(s, save(t, Member{ID: 1, Name: "Club cars", Cars: s.Members.Get(1).Cars}))
	e, err := s.Members.Get(1).EntryIn("Buggy").Tidied()
	if got := fmt.Sprint(e.Transponders); err != nil || got != "[3 4 5 6 7 8 9 10]" {
		t.Errorf("the entry has %s, %v", got, err)
	}
}

func TestNoSpellingOfAnAnonymousMemberIsLeft(t *testing.T) {
	var log []meeting.Note
	for _, text := range []string{
		"Ilker K. is now called Ilker Kaya.",
		"Ilker Kaya is now called İlker Kaya.",
		"The meeting is now called Max.",
		"Heat 1 is corrected. Laps of İlker Kaya: 3, in place of 4. Laps: Max 2; Max Roth 1; Jose\u0301 1.",
	} {
		log = append(log, meeting.Note{Text: text})
	}
	s := olderClub(meeting.Meeting{Log: log, Entries: []meeting.Entry{
		entryOf("İlker Kaya", "Buggy", "1"), entryOf("Max", "Buggy", "2"), entryOf("Jose\u0301", "Buggy", "3"), entryOf("Max Roth", "Buggy", "4"),
	}})
	s = s.With(Change{Races: []race.Setup{{ID: 1, Meeting: 1, Rules: race.Rules{Entries: []race.Entry{{Name: "Ilker K."}}}}}})
	for id := range int64(3) {
		s = changed(s, func(r *Register) { r.Anonymise(s.Members.Get(id + 1)) })
	}
	var got []string
	for _, note := range s.Meeting(1).Log {
		got = append(got, note.Text)
	}
	want := []string{
		"Anonymous 1.2 is now called Anonymous 1.",
		"Anonymous 1 is now called Anonymous 1.",
		"The meeting is now called Anonymous 2.",
		"Heat 1 is corrected. Laps of Anonymous 1: 3, in place of 4. Laps: Anonymous 2 2; Max Roth 1; Anonymous 3 1.",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the log reads\n%s", strings.Join(got, "\n"))
	}
	stored, err := json.Marshal([]any{s.Races, s.Namings, s.Members.list, s.Meetings})
	if err != nil || strings.Contains(string(stored), "lker") {
		t.Errorf("a name is left in %s, %v", stored, err)
	}
}
