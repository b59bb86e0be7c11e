package race

import (
	"slices"
	"testing"
)

func TestALapOfExactlyTheLeastTimeCounts(t *testing.T) {
	k := newTrack(t, Rules{MinLapS: 5})
	k.pass("a", 10, 15, 19.999999)
	if row := k.at(30).Rows[0]; len(row.Laps) != 1 || row.Laps[0].TimeS != 5 || len(row.Ignored) != 1 {
		t.Errorf("got %+v", row)
	}
}

func TestASplitThatIsCrossedTwiceCountsTheFirstTime(t *testing.T) {
	k := newTrack(t, Rules{Splits: []string{"hill"}})
	k.pass("a", 10, 20)
	k.passOn("hill", nil, "a", 14, 15)
	if sectors := k.at(30).Rows[0].Laps[0].Sectors; !slices.Equal(sectors, []Sector{{TimeS: 4}, {TimeS: 6}}) {
		t.Errorf("the sectors are %v", sectors)
	}
}

func TestALongStopIsNotTakenForOneMissedLap(t *testing.T) {
	k := newTrack(t, Rules{})
	k.pass("a", 0, 10, 20, 30, 50, 60, 105)
	if missed := k.at(110).Rows[0].PerhapsMissed; !slices.Equal(missed, []int{4}) {
		t.Errorf("laps %v are perhaps missed, want the fourth", missed)
	}
}
