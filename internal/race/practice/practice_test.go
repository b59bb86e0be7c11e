package practice

import (
	"fmt"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

var evening = time.Date(2026, 5, 2, 19, 0, 0, 0, time.UTC)

// drive returns the stints of one car that crosses the line at these seconds of the evening.
func drive(closures []Closure, seconds ...float64) []Stint {
	day := NewDay(DayOf(evening, time.UTC), race.Rules{MinLapS: 3, Splits: []string{"hill"}})
	for i, s := range seconds {
		p := race.Passing{Seq: int64(i + 1), Transponder: roster.ParseTransponder("amb:7"), Time: after(evening, s)}
		day.Add(p)
		day.Add(race.Passing{Seq: p.Seq + 2000, Transponder: roster.ParseTransponder("flarm:DD1234"), Time: p.Time})
		p.Seq, p.Line, p.Time = p.Seq+1000, "hill", after(evening, s+5)
		day.Add(p)
	}
	return day.Stints(closures)
}

func inWords(stints []Stint) (words string) {
	for _, s := range stints {
		words += "|"
		for _, lap := range s.Laps {
			words += fmt.Sprint(" ", lap.TimeS, map[bool]string{true: "?"}[lap.Doubtful])
		}
	}
	return words
}

func TestStints(t *testing.T) {
	heat := []Closure{{after(evening, 1000), after(evening, 1040)}}
	for want, seconds := range map[string][]float64{
		"| 10 11 10| 10 12":       {0, 10, 21, 31, 62, 72, 84}, // a stop of just over three laps
		"| 10 10 30 10":           {0, 10, 20, 50, 60},         // a crash
		"| 10 10 10":              {0, 10, 11, 20, 30},         // heard twice
		"| 10 6? 10 10":           {0, 10, 16, 26, 36},         // a cut
		"| 15| 16| 14":            {0, 15, 415, 431, 831, 845}, // one lap to a battery
		"":                        {0, 600},
		"| 9 9":                   {0, 9, 18, 950, 959, 968, 1001, 1010, 1020, 1030, 1040, 1052, 1065}, // to the grid, the race, and a cool-down
		"| 10 10 10| 9 9 9":       {965, 975, 985, 995, 1005, 1035, 1045, 1054, 1063, 1072},            // real practice up to the race and after it
		"| 25 25 25 25| 17 17 17": {0, 25, 50, 75, 100, 500, 517, 534, 551},                            // a learner
	} {
		if got := inWords(drive(heat, seconds...)); got != want {
			t.Errorf("crossings at %v give %q, want %q", seconds, got, want)
		}
	}
}

func TestACarThatIsCarriedOverTheLineSetsNoRecord(t *testing.T) {
	for why, c := range map[string]struct {
		seconds []float64
		records string
	}{
		"there and back, and later twice more": {[]float64{0, 4, 600, 1200}, "[]"},
		"to and fro after a stint":             {[]float64{0, 20, 41, 62, 83, 104, 500, 504, 508, 512}, "[20]"},
		"not a learner who gets quicker":       {[]float64{0, 30, 60, 90, 120, 150, 500, 517, 534, 551}, "[17]"},
	} {
		var times []float64
		for _, record := range (Bests{}).With(&club.State{}, drive(nil, c.seconds...)).Records() {
			times = append(times, record.TimeS)
		}
		if fmt.Sprint(times) != c.records {
			t.Errorf("%s: the records are %v, want %s", why, times, c.records)
		}
	}
}

func TestADayEndsInTheSmallHours(t *testing.T) {
	zone := time.FixedZone("", 2*3600)
	for hours, want := range map[int]int{0: 2, 6: 2, 7: 3} {
		if got := DayOf(evening.Add(time.Duration(hours)*time.Hour), zone).Day(); got != want {
			t.Errorf("%d hours after 21:00 is day %d, want %d", hours, got, want)
		}
	}
}

func TestFiguresLeaveOutWhatIsDoubtfulOrStruck(t *testing.T) {
	stints := drive(nil, 0, 12, 22, 28, 38, 50, 61, 200, 209, 219)
	for struck, want := range map[int64]Figures{
		0: {LapCount: 8, BestS: 9, BestInARowS: 33, AverageS: 10.571429, ConsistencyS: 1.133893},
		9: {LapCount: 8, BestS: 10, BestInARowS: 33, AverageS: 10.833333, ConsistencyS: 0.983192},
	} {
		state := club.State{}.With(club.Change{Strikes: []club.Strike{{Ref: struck, Struck: true}}})
		if row := NewBoard(state, evening, stints, 3, true).Drivers[0]; row.Figures != want || row.Car != "7" {
			t.Errorf("with lap %d struck, car %s has %+v, want %+v", struck, row.Car, row.Figures, want)
		}
	}
}

func TestWhichLapsOfARaceSetARecord(t *testing.T) {
	laps := []race.Lap{{TimeS: 5, FromSignal: true}, {TimeS: 6, Estimated: true}, {TimeS: 7, PoorClock: true}, {Number: 4, TimeS: 4}, {TimeS: 11}, {TimeS: 10}}
	standings := race.Standings{Setup: race.Setup{ID: 1}, Rows: []race.Row{
		{Car: "1", Laps: laps, PerhapsShort: []int{4}},
		{Car: "2", Laps: []race.Lap{{TimeS: 9}, {TimeS: 9}, {TimeS: 9}}, Disqualified: true},
		{Car: "3", Laps: []race.Lap{{TimeS: 8}}}, // one lap proves nothing
	}}
	state := club.State{}.With(club.Change{Races: []race.Setup{standings.Setup}})
	if records := (Bests{}).With(state, StintsOf(standings)).Records(); len(records) != 1 || records[0].TimeS != 10 {
		t.Errorf("the records are %+v", records)
	}
	standings.Void = true
	if stints := StintsOf(standings); stints != nil {
		t.Errorf("a void race has the stints %v", stints)
	}
}
