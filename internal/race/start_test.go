package race

import (
	"slices"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Car 2 stalls on the grid for longer than the minimum lap time.
func TestTheFirstCrossing(t *testing.T) {
	for first, want := range map[FirstCrossing][]string{
		"":       {"2 3 23.2", "1 2 20.5 +7.3"},
		OpensLap: {"1 2 20.5", "2 2 23.2 +2.7"},
		EndsLap:  {"1 3 20.5", "2 3 23.2 +2.7"},
	} {
		k := newTrack(t, Rules{Kind: Timed, DurationS: 300, MinLapS: 3, FirstCrossing: first})
		k.pass("1", 0.5, 1, 10.5, 20.5)
		k.pass("2", 3.2, 13.2, 23.2)
		k.want(24, Running, want...)
		if row := k.at(24).Rows[0]; first == OpensLap && (row.FirstS != 0.5 || row.Laps[0].TimeS != 10 || row.Laps[0].FromSignal) {
			t.Errorf("the first lap should run from line to line: %+v", row)
		}
	}
}

func TestAStartThatWasNotHeardIsFlagged(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300, FirstCrossing: OpensLap})
	k.pass("1", 3, 13, 23, 33, 43)
	k.pass("2", 11, 21, 31, 41)
	if rows := k.at(44).Rows; rows[0].LateStart || !rows[1].LateStart {
		t.Errorf("only car 2 should be flagged: %+v", rows)
	}
	k.marshal(44, Correction{Action: Add, Car: "2", AtS: 1})
	if k.want(44, Running, "2 4 41", "1 4 43 +2"); k.at(44).Rows[0].LateStart {
		t.Error("the flag stays once the start is added")
	}
}

func TestAJumpStartIsFlagged(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300, CountdownS: 10, FirstCrossing: OpensLap, Entries: entered("1", "2")})
	k.pass("1", -8, 0.5, 10.5) // on its way to the grid, and then in good time
	k.pass("2", -0.25, 10)
	if rows := k.at(-0.1).Rows; rows[1].JumpStartS != 0 {
		t.Errorf("the time of the signal can be worked out from %+v", rows[1])
	}
	k.want(11, Running, "1 1 10.5", "2 0 0 +1L")
	rows := k.at(11).Rows
	if rows[0].JumpStartS != 0 || rows[1].JumpStartS != -0.25 || !slices.Equal(rows[1].Ignored, []Ignored{{4, -0.25, JumpStart}}) {
		t.Fatalf("only car 2 should be flagged: %+v", rows)
	}
	k.marshal(11, Correction{Action: Restore, Car: "2", Ref: 4})
	k.marshal(11, Correction{Action: Penalty, Car: "2", Seconds: 5})
	k.want(11, Running, "1 1 10.5", "2 1 15 +4.5")
}

func TestALapTooShortForThatCarIsFlagged(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300, MinLapS: 3})
	k.pass("slow", 4, 24, 44, 56, 76) // its 12 s would be slow for the other
	k.pass("quick", 4, 14, 24, 32, 42, 52)
	if rows := k.at(77).Rows; rows[0].PerhapsShort != nil || !slices.Equal(rows[1].PerhapsShort, []int{4}) {
		t.Errorf("only the slow car's fourth lap should be flagged: %+v", rows)
	}
	k.marshal(77, Correction{Action: Restore, Car: "slow", Ref: 4})
	if short := k.at(77).Rows[1].PerhapsShort; len(short) > 0 {
		t.Errorf("laps %v are flagged after the marshal has passed them", short)
	}
}

func TestCheckInLastsThroughTheCountdown(t *testing.T) {
	setup := Setup{Rules: Rules{Kind: Timed, DurationS: 300, Entries: entered("1", "2", "3")}}
	k := newTrack(t, setup.Rules)
	k.Race = New(setup, k.drivers)
	for _, number := range []string{"2", "8", "9"} {
		k.CheckIn(roster.Transponder{Family: "amb", Number: number})
	}
	k.marshal(-20, Correction{Action: Assign, Car: "9", To: "3"})
	setup.Start = signal
	waiting := k.Race
	k.Race = New(setup, k.drivers)
	k.Correct(waiting.corrections[0])
	k.CheckInFrom(waiting)
	s := k.at(-5)
	if got := []bool{s.Rows[0].CheckedIn, s.Rows[1].CheckedIn, s.Rows[2].CheckedIn}; !slices.Equal(got, []bool{false, true, true}) || !slices.Equal(s.Strays, []Stray{{Car: "8"}}) {
		t.Errorf("the grid is %+v", s)
	}
	if s = k.at(1); s.Rows[1].CheckedIn || s.Strays != nil {
		t.Errorf("after the signal the race is %+v", s)
	}
}

func TestARandomStartIsKeptSecret(t *testing.T) {
	r := New(Setup{Rules: Rules{RandomDelayS: 5}, Start: signal, Delay: 4 * time.Second}, nil)
	for nowS, want := range map[float64]time.Time{-9: at(-4), -1: at(-4), -0.2: signal, 1: signal} {
		if s := r.Standings(at(nowS)); !s.Start.Equal(want) || s.StartHidden != (nowS < -0.5) || s.Delay != 0 || s.State.begun() != (nowS > 0) {
			t.Errorf("at %g s the race is %+v", nowS, s)
		}
	}
}

func TestEveryPilotFliesTheDistance(t *testing.T) {
	k := newTrack(t, Rules{Kind: Distance, Laps: 3, GraceS: 5, FirstCrossing: OpensLap})
	k.pass("1", 1, 11, 21, 31, 41)
	k.pass("2", 2, 22, 42)
	k.want(60, Finishing, "1 3 31 *", "2 2 42 +1L")
	k.pass("2", 62)
	k.pass("3", 70) // tries the gate afterwards
	k.want(71, Finished, "1 3 31 *", "2 3 62 +31 *")
	if k.Over(at(61)) || !k.Over(at(63)) {
		t.Error("the race should be over from its last finish on")
	}
}

func TestLiveQualifyingComparesEqualLaps(t *testing.T) {
	k := newTrack(t, Rules{Kind: Qualifying, DurationS: 60, Entries: entered("1", "2", "3", "4")})
	k.pass("1", 1, 11, 21, 31)
	k.pass("2", 2, 10) // the quickest, until it broke
	k.pass("3", 12, 21, 30)
	k.want(32, Running, "3 2 18", "1 3 30 +2", "2 1 8 +1L", "4 0 0")
	var got []Prediction
	for _, row := range k.at(32).Rows {
		got = append(got, row.Predicted)
	}
	if want := []Prediction{{7, 63}, {6, 60}, {6, 61}, {}}; !slices.Equal(got, want) {
		t.Errorf("the predictions are %v, want %v", got, want)
	}
	k.marshal(32, Correction{Action: Penalty, Car: "3", Seconds: 3})
	k.want(32, Running, "1 3 30", "3 2 21 +1", "2 1 8 +2L", "4 0 0")
	k.marshal(32, Correction{Action: Penalty, Car: "1", Laps: 2})
	k.marshal(32, Correction{Action: Penalty, Car: "2", Laps: -1})
	k.want(32, Running, "2 2 8", "3 2 21 +13", "1 1 30 +1L", "4 0 0")
	if k.Stop(at(33)); k.at(34).Rows[0].Predicted != (Prediction{}) {
		t.Error("a finished race has predictions")
	}
}
