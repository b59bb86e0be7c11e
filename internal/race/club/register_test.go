package club

import (
	"fmt"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

func TestAnOlderClubGetsOneMemberForEachName(t *testing.T) {
	entry := func(name, class, transponder string) meeting.Entry {
		return meeting.Entry{Entry: roster.Entry{Name: name, Class: class, Transponders: []string{transponder}}}
	}
	namings := []Naming{{ID: 1, Driver: roster.Driver{Transponder: "5", Name: "RED"}}}
	state := State{}.With(FirstMembers(namings, []*meeting.Meeting{
		{ID: 1, Entries: []meeting.Entry{entry("Red", "Buggy", "1"), entry("Blue", "Buggy", "2")}},
		{ID: 2, Entries: []meeting.Entry{entry("blue", "Truck", "4"), entry("red", "Buggy", "3")}},
	}))
	var got []any
	for _, m := range state.Members.All() {
		got = append(got, m.ID, m.Name, m.Cars)
	}
	got = append(got, state.Meeting(2).Entries[1].Member, state.Names.Drivers(), state.Holder(roster.ParseTransponder("amb:4"), time.Time{}))
	const want = "[2 Blue [{Buggy [2]} {Truck [4]}] 1 Red [{Buggy [3]} { [1 5]}] 1 [{5 RED}] {2 Blue Truck}]"
	if fmt.Sprint(got) != want {
		t.Errorf("got\n%v, want\n%s", got, want)
	}
}
