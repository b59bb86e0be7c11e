package race

import (
	"strings"
	"testing"
)

func TestTheRedFlagStopsTheClock(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 45, MinLapS: 3})
	k.pass("1", 10, 20)
	k.pass("2", 12, 24, 40) // the last on its way back to the grid
	k.marshal(25, Correction{Action: RedFlag})
	if s := k.at(500); s.State != Running || s.ClockS(at(500)) != 25 {
		t.Fatalf("under the red flag the race is %s at %v s", s.State, s.ClockS(at(500)))
	}
	k.marshal(525, Correction{Action: Resume})
	k.pass("1", 528, 538, 548)
	k.pass("2", 536, 549)
	s := k.at(550)
	first, second := s.Rows[0], s.Rows[1]
	if s.State != Finished || first.LapCount != 5 || first.TotalS != 48 || !s.TimeAt(s.EndS).Equal(at(549)) {
		t.Errorf("the race is %s, won with %d/%v, and ended at %v", s.State, first.LapCount, first.TotalS, s.TimeAt(s.EndS))
	}
	if lap := first.Laps[2]; lap.TimeS != 8 || !lap.Estimated || first.BestS != 10 || first.Laps[3].Estimated {
		t.Errorf("the interrupted lap is %+v, and the best %v", lap, first.BestS)
	}
	if second.LapCount != 4 || len(second.Ignored) != 1 || second.Ignored[0] != (Ignored{Ref: 5, AtS: 25, Why: UnderRedFlag}) {
		t.Errorf("the second car has %d laps, and %v are ignored", second.LapCount, second.Ignored)
	}
	if board := s.Leaderboard(); board.Rows[0].CrossedUnderRedFlag || !board.Rows[1].CrossedUnderRedFlag {
		t.Errorf("the leaderboard must warn of the second car alone: %+v", board.Rows)
	}
	k.marshal(551, Correction{Action: Restore, Car: "2", Ref: 5})
	if row := k.at(552).Rows[1]; row.LapCount != 5 || row.CrossedUnderRedFlag {
		t.Errorf("with its crossing restored, the second car has %d laps", row.LapCount)
	}
}

func TestARaceThatIsStoppedUnderTheRedFlagIsOver(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 45, MinLapS: 3})
	k.pass("1", 10, 20, 30)
	k.marshal(25, Correction{Action: RedFlag})
	k.pass("1", 110) // practice, heard before the stop was stored
	k.Stop(at(100))
	s := k.at(120)
	if s.EndS != 25 || s.Rows[0].LapCount != 2 || !k.Over(at(101)) {
		t.Errorf("the race ended at %v s with %d laps, and Over says %t", s.EndS, s.Rows[0].LapCount, k.Over(at(101)))
	}
	if ignored := s.Rows[0].Ignored; len(ignored) != 1 || ignored[0].Ref != 3 {
		t.Errorf("the crossings under the flag are %v, want only the third", ignored)
	}
}

func TestARedFlagAtTheWrongTimeIsRefused(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 45})
	refuses := func(nowS float64, action Action, why string) {
		t.Helper()
		if _, err := k.Check(Correction{Action: action, Made: at(nowS)}); err == nil || !strings.Contains(err.Error(), why) {
			t.Errorf("%s at %v s gives %v, want %q", action, nowS, err, why)
		}
	}
	refuses(-1, RedFlag, "not started")
	refuses(1, Resume, "not out")
	refuses(200, RedFlag, "over")
	k.marshal(2, Correction{Action: RedFlag})
	refuses(3, RedFlag, "out already")
	k.Stop(at(300))
	refuses(301, Resume, "over")
}

func TestAnyNumberOfLapsInARow(t *testing.T) {
	k := newTrack(t, Rules{Kind: Practice, Rank: ByBest3, InARow: 5})
	k.pass("1", 1, 10, 19, 28, 48, 68, 88) // the best three
	k.pass("2", 1, 21, 33, 45, 57, 69, 81) // the best five
	k.pass("3", 1, 9, 17, 25, 33)          // too few
	rows := k.at(100).Rows
	if rows[0].Car != "2" || rows[0].BestInARowS != 60 || rows[1].Gap.Seconds != 7 || rows[1].Best3S != 27 || rows[2].BestInARowS != 0 {
		t.Errorf("the rows are %+v", rows)
	}
}
