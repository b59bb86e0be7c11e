package club

import (
	"fmt"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

func TestAnOlderClubGetsOneMemberForEachName(t *testing.T) {
	namings := []Naming{{ID: 1, Driver: roster.Driver{Transponder: "5", Name: "RED"}}}
	state := State{}.With(FirstMembers(namings, []*meeting.Meeting{
		{ID: 1, Entries: []meeting.Entry{entryOf("Red", "Buggy", "1"), entryOf("Blue", "Buggy", "2")}},
		{ID: 2, Entries: []meeting.Entry{entryOf("blue", "Truck", "4"), entryOf("red", "Buggy", "3")}},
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
