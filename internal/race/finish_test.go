package race

import (
	"reflect"
	"slices"
	"testing"
)

func TestACarThatWarmsUpChangesNoFinishedRace(t *testing.T) {
	for _, first := range firstCrossings {
		k := newTrack(t, Rules{Kind: Timed, DurationS: 25, MinLapS: 3, FirstCrossing: first})
		k.pass("1", 10, 20, 30)
		k.pass("2", 11, 22, 33)
		before := k.at(34)
		k.pass("3", 40, 50) // of the next heat
		k.pass("4", 90)     // after the time to finish
		after := k.at(55)
		if want := []Stray{{Car: "3", Passings: 2, FirstS: 40, LastS: 50, FirstRef: 7}}; !slices.Equal(after.Strays, want) {
			t.Fatalf("%q: the strays are %v, want %v", first, after.Strays, want)
		}
		if after.Strays = nil; before.State != Finished || !reflect.DeepEqual(before, after) {
			t.Errorf("%q: the result went from\n%+v to\n%+v", first, before, after)
		}
		k.marshal(55, Correction{Action: Restore, Car: "3", Ref: 7})
		if s := k.at(55); len(s.Rows) != 3 || s.Rows[2].LapCount != 1 || s.Strays != nil {
			t.Errorf("%q: once it is counted, the result is %+v", first, s)
		}
	}
}

func TestARaceOfTheFirstFormatKeepsItsLateCar(t *testing.T) {
	k := newTrack(t, Rules{Kind: Laps, Laps: 2})
	k.setup.TakesLateCars = true
	k.pass("1", 10, 20)
	k.pass("2", 30)
	k.want(31, Finished, "1 2 20 *", "2 1 30 +1L *")
}
