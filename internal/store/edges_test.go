package store

import (
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
)

func TestAnImportedRunIsNeverThisStationsOwn(t *testing.T) {
	s, claimed := openAt(t, tempPath(t)), hill
	claimed.Local = true
	stored := must(s.Import([]Record{passing(claimed, 1, "7", 5)}))
	if r := stored[0]; r.Run.Local || r.Event.(*event.Passing).Line != "hill/loop" {
		t.Errorf("it is stored as %+v", r)
	}
}

func TestABetterClockMovesALatePassingIntoARace(t *testing.T) {
	s := openAt(t, tempPath(t))
	s.Append(ClockReading{}, []Record{passing(finish, 0, "7", 110), passing(finish, 0, "7", 141)})
	r := must(s.replay(s.saveRace(race.Setup{Start: finish.At(100), Stop: finish.At(140), Rules: race.Rules{}.Filled()})))
	for _, move := range must(s.SetKnots(map[int64][]clocksync.Knot{finish.UID: {{ShiftS: -2, Basis: clocksync.Codes}}})) {
		r.Realign(move.Clock, move.FromT)
	}
	if row := r.Standings(finish.At(200)).Rows[0]; row.LapCount != 1 {
		t.Errorf("got %+v", row)
	}
}

func TestOnlyApproachesToTheFinishWithinTheRaceAreOffered(t *testing.T) {
	s := openAt(t, tempPath(t))
	near := func(line string, seconds float64) Record {
		p := passing(finish, 0, "7", seconds).Event.(*event.Passing)
		p.Line = line
		return Record{Run: finish, Event: &event.Approach{Passing: *p}}
	}
	s.Append(ClockReading{}, []Record{near("finish", 99), near("finish", 110), near("hairpin", 115), near("finish", 141)})
	heat := race.Setup{Start: finish.At(100), Stop: finish.At(140), Rules: race.Rules{Splits: []string{"hairpin"}}}
	if got := must(s.Approaches(t.Context(), heat)); len(got) != 1 || got[0].AtS != 10 {
		t.Errorf("got %+v", got)
	}
}
