package race

import (
	"reflect"
	"strings"
	"testing"
)

func TestUndoTakesBackEachKindOfDecision(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 35, Entries: entered("1", "2")})
	k.pass("1", 10, 20, 30, 40)
	k.pass("2", 11, 33)
	k.pass("9", 12, 24, 36)
	results := func() Standings {
		s := k.at(200)
		s.Corrections = nil
		return s
	}
	var history []Standings
	for _, c := range []Correction{
		{Action: Add, Car: "2", AtS: 22},
		{Action: Strike, Car: "1", Ref: 2},
		{Action: Restore, Car: "1", Ref: 2},
		{Action: Penalty, Car: "1", Laps: 1, Seconds: 3},
		{Action: Disqualify, Car: "2"},
		{Action: Reinstate, Car: "2"},
		{Action: Assign, Car: "9", To: "#2"},
		{Action: Move, Car: "#1", To: "#2"},
		{Action: Rename, Car: "#1", Name: "Guest"},
	} {
		history = append(history, results())
		k.marshal(200, c)
	}
	for i := len(history) - 1; i >= 0; i-- {
		undo := k.marshal(200, Correction{Action: Undo})
		if got := results(); undo.Ref != int64(i+1) || !reflect.DeepEqual(got, history[i]) {
			t.Fatalf("undoing decision %d gives\n%+v, not\n%+v", undo.Ref, got, history[i])
		}
		if shown := k.at(200).Corrections; !shown[i].Undone || i > 0 && shown[i-1].Undone {
			t.Fatalf("the list marks the wrong decision as undone: %+v", shown)
		}
	}
	_, err := k.Check(Correction{Action: Undo, Made: at(200)})
	if err == nil || !strings.Contains(err.Error(), "left to undo") {
		t.Errorf("one undo too many gives %v", err)
	}
}

func TestUndoRemovesTheRowOfAMistypedNumber(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 35})
	k.pass("71", 10)
	wrong := k.marshal(12, Correction{Action: Add, Car: "17", AtS: 11})
	k.marshal(13, Correction{Action: Penalty, Car: "71", Seconds: 1})
	_, err := k.Check(Correction{Action: Undo, Ref: wrong.ID, Made: at(14)})
	if err == nil {
		t.Error("a page that is out of date undoes another marshal's decision")
	}
	k.marshal(14, Correction{Action: Undo})
	k.marshal(14, Correction{Action: Rename, Name: "Final"})
	k.marshal(14, Correction{Action: Undo, Ref: wrong.ID})
	k.want(14, Running, "71 1 10")
	if name := k.Setup().Rules.Name; name != "Final" {
		t.Errorf("the race is called %q", name)
	}
}
