package aircraft

import (
	"fmt"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

func fix(address int, unix int64) *event.Position {
	return &event.Position{Header: event.Header{Protocol: event.FLARM, ID: fmt.Sprintf("%06X", address)}, FixTime: unix, AddrType: 2}
}

func TestTableKeepsTheNewestFixOfSoManyAircraft(t *testing.T) {
	table, now := NewTable(Limits{Life: 10 * time.Second, Aircraft: 5}), time.Now()
	for address := range 6 {
		table.Add(fix(address, 100), now)
	}
	now = now.Add(10 * time.Second)
	if !table.Add(fix(0, 101), now) || table.Add(fix(0, 101), now) || table.Add(fix(0, 99), now) {
		t.Error("only a later fix is news")
	}
	if got := table.Current(now); len(got) != 5 || got[0].Fix.FixTime != 101 || got[4].Fix.ID != "000004" {
		t.Errorf("got %+v", got)
	}
	now = now.Add(time.Second)
	table.Add(fix(5, 102), now)
	if got := table.Current(now); len(got) != 2 {
		t.Errorf("got %d aircraft, want the two that were heard lately", len(got))
	}
}

func TestTableFollowsAClockThatIsPutBack(t *testing.T) {
	table, now := NewTable(Limits{Life: time.Minute, Aircraft: 5}), time.Now()
	table.Add(fix(1, 5000), now)
	if !table.Add(fix(1, 1401), now) || table.Current(now)[0].Fix.FixTime != 1401 {
		t.Error("the aircraft is stuck at the wrong time")
	}
}

func TestAnAddressOfTwoTypesIsOneAircraftOnlyInOnePlace(t *testing.T) {
	for lat, want := range map[float64]int{0.0003: 1, 0.3: 2} {
		table, now := NewTable(Limits{Life: time.Minute, Aircraft: 5, Trail: 3}), time.Now()
		for second := int64(100); second < 108; second += 2 {
			other := fix(1, second+1)
			other.AddrType, other.Lat = 3, lat
			table.Add(fix(1, second), now)
			table.Add(other, now)
		}
		if got := table.Current(now); len(got) != want || len(got[0].Trail) != 3 || got[want-1].Trail[2].Lat != lat {
			t.Errorf("%v° apart: got %+v; want %d aircraft", lat, got, want)
		}
	}
}
