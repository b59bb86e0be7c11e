package race

import (
	"slices"
	"strings"
	"testing"
)

func TestEqualNumbersOfTwoProtocolsAreTwoCars(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300})
	k.name("3", "Either")
	k.pass("erlt:3", 10, 20)
	k.marshal(21, Correction{Action: Penalty, Car: "3", Seconds: 1})
	k.want(21, Running, "3 2 21")
	k.pass("arcitimer:3", 15, 25)
	k.pass("rc3:9", 13)
	k.pass("rc4:9", 26)
	k.want(26, Running, "erlt:3 2 21", "arcitimer:3 2 25 +4", "9 2 26 +5")
	if _, err := k.Check(Correction{Made: at(26), Action: Add, Car: "3"}); err == nil || !strings.Contains(err.Error(), "write arcitimer:3 or erlt:3") {
		t.Errorf("a lap for the number alone gives %v", err)
	}
	if c := k.at(26).Corrections[0]; c.Car != "erlt:3" {
		t.Errorf("the penalty is shown for %q", c.Car)
	}
}

func TestASpareTransponderTakesOver(t *testing.T) {
	for kind, merged := range map[Kind]bool{Timed: true, Qualifying: true, Practice: false} {
		k := newTrack(t, Rules{Kind: kind, DurationS: 300})
		k.name("8", "Red buggy")
		k.pass("openstint:8", 10, 20)
		k.pass("rc3:7", 50, 60)
		k.name("7", "Red Buggy")
		if rows := k.at(61).Rows; (len(rows) == 1) != merged || merged && !slices.Equal(rows[0].Spares, []string{"7"}) {
			t.Errorf("%s has the rows %+v", kind, rows)
		}
	}

	k := newTrack(t, Rules{Kind: Timed, DurationS: 300})
	k.name("8", "Red buggy")
	k.pass("openstint:8", 10, 20)
	k.pass("rc3:7", 50, 60, 70)
	k.marshal(71, Correction{Action: Penalty, Car: "7", Seconds: 2})
	k.name("7", "Red buggy")
	k.want(71, Running, "8 5 72")
	k.marshal(71, Correction{Action: Strike, Car: "8", Ref: 5})
	k.want(71, Running, "8 4 62")
	k.name("7", "Blue truck") // it was a slip
	k.want(71, Running, "8 2 20", "7 2 62 +42")
}

func TestALapAddedBeforeTheCarIsHeardStaysWithIt(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300})
	k.marshal(10, Correction{Action: Add, Car: "45678"})
	k.want(10, Running, "45678 1 10")
	k.pass("ilap:0045678", 20)
	k.marshal(30, Correction{Action: Add, Car: "45678"})
	k.want(30, Running, "0045678 3 30")
	if spares := k.at(30).Rows[0].Spares; spares != nil {
		t.Errorf("the car has the spares %q", spares)
	}
}
