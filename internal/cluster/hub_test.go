package cluster

import (
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station"
)

func TestALineThatHasNeverJoinedIsShown(t *testing.T) {
	st, err := station.Open(station.Config{Rules: race.Rules{Splits: []string{"hairpin/loop", "chicane/loop"}}})
	check(t, err)
	defer st.Close()
	h := newHub(st, nil, newRoll(nil, newTimekeeper(st, quiet), quiet), quiet)
	for _, name := range []string{"hairpin", "chicaine"} {
		_, err := h.roll.call(report{sender: sender{version, name}, Lines: []lineReport{{wireRun: wireRun{Line: "loop"}, Up: true}}}, st.Now())
		check(t, err)
	}
	if rows := h.peers(); len(rows) != 3 || rows[2].Station != "chicane" || rows[2].Online || rows[2].Problem == "" {
		t.Errorf("the rows are %+v", rows)
	}
}
