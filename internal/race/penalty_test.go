package race

import (
	"strings"
	"testing"
)

// threeLapsEach has a pilot who lands after three laps, and one who flies on.
func threeLapsEach(t *testing.T) *track {
	k := newTrack(t, Rules{Kind: Distance, Laps: 3})
	k.pass("a", 10, 20, 30)
	k.pass("b", 11, 22, 33, 44)
	return k
}

func TestAfterTheFinishAPenaltyOnlyTakesLapsOff(t *testing.T) {
	k := threeLapsEach(t)
	k.marshal(50, Correction{Action: Penalty, Car: "a", Laps: 1})
	k.marshal(50, Correction{Action: Penalty, Car: "b", Laps: 1})
	k.pass("a", 79)
	k.want(80, Finished, "a 2 30 *", "b 2 33 +3 *")
	k.marshal(81, Correction{Action: Penalty, Car: "a", Laps: 5})
	k.want(81, Finished, "b 2 33 *", "a 0 30 +2L *")
	k.marshal(82, Correction{Action: Penalty, Car: "a", Laps: -6})
	k.want(82, Finished, "a 3 30 *", "b 2 33 +1L *")
}

func TestAPilotWhoHasLandedIsNotSentOutAgain(t *testing.T) {
	k := newTrack(t, Rules{Kind: Distance, Laps: 3})
	k.pass("a", 10, 20, 30)
	k.pass("b", 11, 22)
	k.marshal(31, Correction{Action: Penalty, Car: "a", Laps: 1})
	k.marshal(31, Correction{Action: Penalty, Car: "b", Laps: 1})
	k.pass("a", 40)
	k.pass("b", 33, 44)
	k.want(45, Finished, "b 3 44 *", "a 2 30 +1L *")
	k.marshal(50, Correction{Action: Penalty, Car: "b", Laps: -1})
	k.want(50, Finished, "b 3 33 *", "a 2 30 +1L *")
}

func TestTakingBackAGivenLapRestoresTheResult(t *testing.T) {
	k := threeLapsEach(t)
	k.marshal(50, Correction{Action: Penalty, Car: "b", Laps: -1})
	k.want(50, Finished, "b 3 22 *", "a 3 30 +8 *")
	k.marshal(51, Correction{Action: Penalty, Car: "b", Laps: 1})
	k.want(51, Finished, "a 3 30 *", "b 3 33 +3 *")
}

func TestAPenaltyOfAnEarlierReleaseKeepsItsEffect(t *testing.T) {
	k := threeLapsEach(t)
	k.Correct(Correction{ID: 1, Made: at(50), Action: Penalty, Car: "b", Laps: 1})
	k.want(50, Finished, "a 3 30 *", "b 3 44 +14 *")
}

func TestOneCrossingCountsOnce(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300})
	k.pass("a", 10, 20, 20) // two lines that end a lap have heard it, and no minimum lap time is set
	k.want(21, Running, "a 2 20")
	k.marshal(21, Correction{Action: Restore, Car: "a", Ref: 3})
	k.want(21, Running, "a 2 20")
	_, err := k.Check(Correction{Action: Add, Car: "a", AtS: 10, Made: at(21)})
	if err == nil || !strings.Contains(err.Error(), "counted already") {
		t.Errorf("adding a crossing that was heard gives %v", err)
	}
}

func TestAPitStopCanBeAccepted(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300})
	k.pass("a", 10, 20, 30, 50, 60, 70)
	if missed := k.at(71).Rows[0].PerhapsMissed; len(missed) != 1 {
		t.Fatalf("laps %v are perhaps missed, want the fourth", missed)
	}
	k.marshal(71, Correction{Action: Restore, Car: "a", Ref: 4})
	if missed := k.at(71).Rows[0].PerhapsMissed; len(missed) != 0 {
		t.Errorf("laps %v are still in doubt", missed)
	}
}

func TestAnAddedCrossingSaysWhyItMakesNoLap(t *testing.T) {
	k := newTrack(t, Rules{Kind: Distance, Laps: 2, FirstCrossing: OpensLap})
	k.pass("a", 1, 11, 21)
	k.pass("b", 12)
	for _, c := range []struct {
		car  string
		atS  float64
		want NoLap
	}{{"a", 25, AfterItsRace}, {"a", 16, ""}, {"b", 2, ""}, {"b", 22, ""}, {"c", 20, FirstOfItsCar}} {
		kept, err := k.Check(Correction{Action: Add, Car: c.car, AtS: c.atS, Made: at(30)})
		if err != nil || kept.NoLap != c.want {
			t.Errorf("%+v gives %q, %v", c, kept.NoLap, err)
		}
	}
	k.want(30, Finishing, "a 2 21 *", "b 0 0 +2L")
}
