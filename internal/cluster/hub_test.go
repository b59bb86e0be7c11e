package cluster

import (
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
)

func TestSlipsInStationsNamesAreShown(t *testing.T) {
	st, err := station.Open(station.Config{Rules: race.Rules{Splits: []string{"hairpin/loop", "chicane/loop"}}})
	check(t, err)
	defer st.Close()
	h := newHub(st, nil, newRoll(nil, newTimekeeper(st, quiet), quiet), quiet)
	for _, name := range []string{"hairpin", "chicaine"} {
		_, err := h.roll.call(report{sender: sender{version, name}, Lines: []lineReport{{wireRun: wireRun{Line: "loop"}, Up: true}}}, st.Clock.Now())
		check(t, err)
	}
	if _, err := h.roll.call(report{sender: sender{version, st.Name}}, st.Clock.Now()); err == nil || !strings.Contains(err.Error(), "--station") {
		t.Errorf("a station with the hub's name gets %v", err)
	}
	if rows := h.peers(); len(rows) != 3 || rows[2].Station != "chicane" || rows[2].Online || rows[2].Problem == "" {
		t.Errorf("the rows are %+v", rows)
	}
}
