package race

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

var signal = time.Date(2026, 5, 2, 14, 0, 0, 0, time.UTC)

var (
	kinds          = []Kind{Practice, Timed, Laps, Distance, Qualifying}
	firstCrossings = []FirstCrossing{"", OpensLap, EndsLap}
)

func at(s float64) time.Time { return signal.Add(time.Duration(math.Round(s * 1e9))) }

// track runs a race by hand.
type track struct {
	*Race
	t        testing.TB
	seq, ids int64
	names    *roster.History
}

func newTrack(t testing.TB, rules Rules) *track {
	if err := rules.Validate(); err != nil {
		t.Fatal(err)
	}
	names := new(roster.History)
	drivers := func(t roster.Transponder) roster.Driver { return names.Driver(1, t) }
	return &track{Race: New(Setup{ID: 1, Rules: rules, Start: signal}, drivers), t: t, names: names}
}

func (k *track) name(transponder, name string) {
	k.names.Add(1, roster.Driver{Transponder: transponder, Name: name})
}

func (k *track) pass(car string, times ...float64) { k.passOn("finish", nil, car, times...) }

func (k *track) passOn(line string, clock SampleClock, car string, times ...float64) {
	for _, s := range times {
		k.seq++
		k.Add(Passing{Seq: k.seq, Transponder: roster.ParseTransponder(car), Line: line, Time: at(s), T: s, Clock: clock})
	}
}

func (k *track) marshal(now float64, c Correction) Correction {
	k.t.Helper()
	c.Made = at(now)
	c, err := k.Check(c)
	if err != nil {
		k.t.Fatal(err)
	}
	k.ids++
	c.ID = k.ids
	k.Correct(c)
	return c
}

func (k *track) at(now float64) Standings { return k.Standings(at(now)) }

// want compares the state and a line for each row: car, laps, total, gap, and * if finished.
func (k *track) want(now float64, state State, rows ...string) {
	k.t.Helper()
	s := k.at(now)
	var got []string
	for _, r := range s.Rows {
		line := fmt.Sprintf("%s %d %g", r.Car, r.LapCount, r.TotalS)
		switch {
		case r.Gap.Laps != 0:
			line += fmt.Sprintf(" +%dL", r.Gap.Laps)
		case r.Gap.Seconds != 0:
			line += fmt.Sprintf(" +%g", r.Gap.Seconds)
		}
		for mark, set := range map[string]bool{" *": r.Finished && !r.Disqualified, " DNS": r.DidNotStart, " DSQ": r.Disqualified} {
			if set {
				line += mark
			}
		}
		got = append(got, line)
	}
	if s.State != state || !slices.Equal(got, rows) {
		k.t.Errorf("at %g s: %s %q, want %s %q", now, s.State, got, state, rows)
	}
}

func TestTimedRace(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 35, MinLapS: 3, GraceS: 20})
	k.name("a", "A")
	k.pass("a", -4) // on the way to the grid
	k.want(-2, Countdown)
	k.pass("a", 0.5, 10, 20)
	k.pass("b", 0.9, 11)
	k.pass("c", 1.2, 21)
	k.want(21, Running, "a 2 20", "b 1 11 +1", "c 1 21 +1L")
	k.pass("a", 30, 40, 50)
	k.pass("b", 22.5, 34, 45)
	k.want(50, Finishing, "a 4 40 *", "b 4 45 +5 *", "c 1 21 +2L")
	k.pass("c", 56)
	k.want(56, Finished, "a 4 40 *", "b 4 45 +5 *", "c 1 21 +3L")
	if s := k.at(99); s.EndS != 55 || s.Rows[0].Driver != "A" {
		t.Errorf("the race ended at %v, won by %q", s.EndS, s.Rows[0].Driver)
	}
}

func TestRaceToALapCount(t *testing.T) {
	k := newTrack(t, Rules{Kind: Laps, Laps: 3})
	k.pass("a", 10, 20, 30, 40)
	k.pass("b", 11, 22)
	k.pass("c", 16)
	k.want(31, Finishing, "a 3 30 *", "b 2 22 +2", "c 1 16 +1L")
	k.pass("b", 33)
	k.pass("c", 32, 48)
	k.want(49, Finished, "a 3 30 *", "b 3 33 +3 *", "c 2 32 +1L *")

	// After the finish, the cool-down lap does not make up for a penalty.
	k.marshal(50, Correction{Action: Penalty, Car: "a", Laps: 1})
	k.want(50, Finished, "b 3 33 *", "a 2 30 +1L *", "c 2 32 +1L *")
}

func TestQualifyingGivesEachCarItsOwnClock(t *testing.T) {
	k := newTrack(t, Rules{Kind: Qualifying, DurationS: 25})
	k.pass("early", 1, 11, 21, 31, 41)
	k.pass("late", 20, 29, 38)
	k.pass("too late", 26, 30, 34)
	k.want(41, Finishing, "late 2 18", "early 3 30 +2 *")
	k.pass("late", 47)
	k.want(47, Finished, "late 3 27 *", "early 3 30 +3 *")

	// The first crossing was the car being carried to the grid.
	k.marshal(50, Correction{Action: Strike, Car: "early", Ref: k.at(50).Rows[1].StartRef})
	if r := k.at(50).Rows[1]; r.StartS != 11 || r.LapCount != 3 || !r.Finished {
		t.Errorf("with its start struck, the car has %+v", r)
	}
}

func TestPracticeRanksByBestLapUntilStopped(t *testing.T) {
	k := newTrack(t, Rules{})
	k.pass("steady", 5, 15, 25, 35, 45)
	k.pass("quick", 100, 109.5)
	k.pass("out lap", 105)
	k.want(9999, Running, "quick 1 9.5", "steady 4 40 +0.5", "out lap 0 0")
	k.Stop(at(106))
	k.want(9999, Finished, "steady 4 40", "out lap 0 0", "quick 0 0")
}

func TestFigures(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300, Rank: ByBest3})
	k.pass("a", 4, 16, 26, 37, 46, 67, 77.5) // 4, then 12 10 11 9 21 10.5
	k.pass("b", 5, 13, 21)
	r := k.at(80).Rows[0]
	got := []float64{r.LastS, r.BestS, r.AverageS, r.Best3S}
	if want := []float64{10.5, 9, 12.25, 30}; r.Car != "a" || !slices.Equal(got, want) {
		t.Errorf("car %s has last, best, average and best three %v, want a with %v", r.Car, got, want)
	}
	if !slices.Equal(r.PerhapsMissed, []int{6}) {
		t.Errorf("laps %v are perhaps missed, want the sixth", r.PerhapsMissed)
	}
}

func TestAPenaltyCountsAgainstTheBestLaps(t *testing.T) {
	for rank, gap := range map[Ranking]string{ByBest: "+3", ByBest3: "+1"} {
		k := newTrack(t, Rules{Rank: rank})
		k.pass("a", 1, 11, 21, 31)
		k.pass("b", 1, 12, 23, 34)
		k.marshal(40, Correction{Action: Penalty, Car: "a", Seconds: 4})
		k.want(40, Running, "b 3 33", "a 3 34 "+gap)
	}
}

func TestMarshal(t *testing.T) {
	k := newTrack(t, Rules{Kind: Timed, DurationS: 300, MinLapS: 5})
	k.pass("a", 10, 20, 22, 30, 49, 60) // seq 1 to 6
	laps := func(want ...float64) {
		t.Helper()
		var got []float64
		for _, lap := range k.at(70).Rows[0].Laps {
			got = append(got, lap.TimeS)
		}
		if !slices.Equal(got, want) {
			t.Errorf("laps are %v, want %v", got, want)
		}
	}
	before := k.at(70)
	laps(10, 10, 10, 19, 11)

	added := k.marshal(70, Correction{Action: Add, Car: "a", Ref: 5})
	laps(10, 10, 10, 9.5, 9.5, 11)
	if r := k.at(70).Rows[0]; r.BestS != 10 || r.PerhapsMissed != nil || !r.Laps[3].Added || !r.Laps[4].Estimated {
		t.Errorf("after adding a lap: %+v", r)
	}
	k.marshal(70, Correction{Action: Strike, Car: "a", Ref: -added.ID})
	k.marshal(70, Correction{Action: Strike, Car: "a", Ref: 2})
	laps(10, 12, 8, 19, 11) // the crossing that came too soon now counts
	k.marshal(70, Correction{Action: Restore, Car: "a", Ref: 2})
	k.marshal(70, Correction{Action: Restore, Car: "a", Ref: 3})
	laps(10, 10, 2, 8, 19, 11)

	k.marshal(70, Correction{Action: Add, Car: "c"})
	k.marshal(70, Correction{Action: Penalty, Car: "a", Seconds: 5})
	k.want(70, Running, "a 6 65", "C 1 70 +5L")
	k.marshal(70, Correction{Action: Penalty, Car: "a", Seconds: -5})
	k.want(70, Running, "a 6 60", "C 1 70 +5L")

	if r := before.Rows[0]; r.Laps[3].TimeS != 19 || !slices.Equal(r.Ignored, []Ignored{{3, 22, TooSoon}}) {
		t.Errorf("standings that were handed out have changed: %+v", r)
	}
}

func TestALapThatAMarshalHasJoinedIsNotFlagged(t *testing.T) {
	k := newTrack(t, Rules{})
	k.pass("a", 10, 20, 30, 40, 50, 70, 80)
	k.marshal(81, Correction{Action: Strike, Car: "a", Ref: 2})
	added := k.marshal(81, Correction{Action: Add, Car: "a", Ref: 6})
	k.marshal(81, Correction{Action: Strike, Car: "a", Ref: -added.ID}) // which only undoes it
	if missed := k.at(81).Rows[0].PerhapsMissed; !slices.Equal(missed, []int{4}) {
		t.Errorf("laps %v are perhaps missed, want the fourth", missed)
	}
}

func TestRefusals(t *testing.T) {
	k := newTrack(t, Rules{})
	k.pass("a", 10, 20)
	for want, c := range map[string]Correction{
		"no crossing 9":     {Action: Strike, Car: "a", Ref: 9},
		"no crossing 1":     {Action: Restore, Car: "b", Ref: 1},
		"no lap":            {Action: Add, Car: "a", Ref: 1},
		"outside the race":  {Action: Add, Car: "a", AtS: 31},
		"seconds or laps":   {Action: Penalty, Car: "a"},
		"at most":           {Action: Penalty, Car: "a", Seconds: math.NaN()},
		"not in this race":  {Action: Penalty, Car: "b", Laps: 1},
		"must name":         {Action: Add},
		"not a transponder": {Action: Add, Car: "<b>any\x1btext"},
		"counted already":   {Action: Add, Car: "a", AtS: 20},
		"no entries":        {Action: Assign, Car: "b", To: "a"},
		"not disqualified":  {Action: Reinstate, Car: "a"},
		"not void":          {Action: Reinstate},
		"takes no car":      {Action: Void, Car: "a"},
		"race's name":       {Action: Rename, Name: "\n"},
		"needs a name":      {Action: Move, Car: "a"},
		"must be add":       {Action: "ban", Car: "a"},
	} {
		c.Made = at(30)
		if _, err := k.Check(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", c, err, want)
		}
	}
	k.Stop(at(30))
	if _, err := k.Check(Correction{Made: at(99), Action: Add, Car: "a"}); err == nil || !strings.Contains(err.Error(), "is over") {
		t.Errorf("a crossing after the end gives %v", err)
	}
	for want, rules := range map[string]Rules{
		"kind of race":     {Kind: "derby"},
		"rank":             {Rank: "looks"},
		"needs a duration": {Kind: Qualifying},
		"lap count":        {Kind: Laps},
		"countdown":        {CountdownS: -1},
		"minimum lap":      {MinLapS: math.Inf(1)},
		"1 to 100000 laps": {Kind: Distance},
		"opens_lap or":     {FirstCrossing: "holeshot"},
		"random delay":     {RandomDelayS: 31},
		"between calls":    {StaggerS: -1},
		"named twice":      {Finish: []string{"a"}, Splits: []string{"a"}},
	} {
		if err := rules.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", rules, err, want)
		}
	}
}

// shifted is a clock whose shift changes by step from fromT on.
type shifted struct{ shiftS, errorS, fromT, step float64 }

func (c *shifted) Shift(t float64) (float64, float64) {
	if t >= c.fromT {
		return c.shiftS + c.step, c.errorS
	}
	return c.shiftS, c.errorS
}

func TestSectorsMendThemselves(t *testing.T) {
	k := newTrack(t, Rules{Finish: []string{"finish"}, Splits: []string{"hill", "pits"}})
	main, hill, pits := &shifted{}, &shifted{errorS: 1e-4}, &shifted{errorS: 0.05}
	k.passOn("finish", main, "a", 1, 11, 21)
	k.passOn("pits", pits, "a", 8.5, 17.5)
	k.passOn("car park", nil, "a", 5)
	check := func(lap []Sector, ideal float64) {
		t.Helper()
		if s := k.at(30); !slices.Equal(s.Rows[0].Laps[0].Sectors, lap) || s.IdealS != ideal || s.Rows[0].IdealS != ideal {
			t.Errorf("sectors are %v with an ideal lap of %v, want %v and %v", s.Rows[0].Laps[0].Sectors, s.IdealS, lap, ideal)
		}
	}
	check([]Sector{{}, {}, {2.5, true}}, 0)

	k.passOn("hill", hill, "a", 4, 13.5) // a station that was cut off catches up
	check([]Sector{{3, false}, {4.5, true}, {2.5, true}}, 9)

	*pits = shifted{shiftS: -0.5, errorS: 1e-4}
	k.Realign(pits, 0)
	check([]Sector{{3, false}, {4, false}, {3, false}}, 9)

	k.passOn("pits", pits, "a", 28)
	k.passOn("finish", &shifted{}, "a", 31) // the station has restarted
	if laps := k.at(40).Rows[0].Laps; laps[1].PoorClock || !laps[2].PoorClock || !laps[2].Sectors[2].PoorClock {
		t.Errorf("only the lap across the restart should be marked: %+v", laps)
	}
}

func TestAPoorClockSetsNoRecord(t *testing.T) {
	best := bestSectors(nil, []Sector{{3, true}, {3, true}})
	best = bestSectors(best, []Sector{{4, false}, {}})
	best = bestSectors(best, []Sector{{2, true}, {2, true}})
	if want := []Sector{{4, false}, {2, true}}; !slices.Equal(best, want) {
		t.Errorf("best sectors are %v, want %v", best, want)
	}
	laps := []Lap{{TimeS: 3, PoorClock: true}, {TimeS: 5}, {TimeS: 6}, {TimeS: 7}}
	for n, want := range map[int][2]float64{1: {3, 0}, 3: {5, 14}, 4: {5, 18}} {
		if f := figuresOf(laps[:n]); [2]float64{f.bestS, f.best3S} != want {
			t.Errorf("of %d laps, the best is %v and the best three %v; want %v", n, f.bestS, f.best3S, want)
		}
	}
}

// A race that is looked at all along, while passings come late and a clock is
// corrected, must end as one that got everything in order.
func TestOrderOfArrivalDoesNotMatter(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		kind := kinds[seed%5]
		setup := Setup{Start: signal, Rules: Rules{Kind: kind, DurationS: 90, Laps: 8, MinLapS: 3, Splits: []string{"split"}, CountdownS: 5}}
		if setup.Rules.FirstCrossing = firstCrossings[seed%3]; seed%2 == 1 {
			setup.Rules.Entries = []Entry{{Transponders: []string{"0", "1"}}, {Transponders: []string{"2"}}}
		}
		clocks := []*shifted{{}, {}}
		var passings []Passing
		for s := -5.0; s < 130; s += float64(random.IntN(4)) / 2 {
			line := random.IntN(2)
			passings = append(passings, Passing{int64(len(passings) + 1), roster.Transponder{Number: fmt.Sprint(random.IntN(4))}, []string{"finish", "split"}[line], at(s), s, clocks[line]})
		}
		late := slices.Clone(passings)
		for i := range late {
			j := min(len(late)-1, i+random.IntN(12))
			late[i], late[j] = late[j], late[i]
		}
		drivers := func(t roster.Transponder) roster.Driver { // the first car has a spare
			return roster.Driver{Transponder: t.Number, Name: map[string]string{"0": "Red", "1": "Red"}[t.Number]}
		}
		live, orderly := New(setup, drivers), New(setup, drivers)
		var lent Standings
		var asLent string
		for i, p := range late {
			if live.Add(p); i == 100 {
				clock := clocks[random.IntN(2)]
				*clock = shifted{fromT: 40, step: float64(random.IntN(9) - 4)}
				live.Realign(clock, 40)
			}
			switch random.IntN(6) {
			case 0:
				if fmt.Sprint(lent) != asLent && asLent != "" {
					t.Fatalf("seed %d: standings that were handed out have changed", seed)
				}
				lent = live.Standings(p.Time)
				asLent = fmt.Sprint(lent)
			case 1, 2:
				live.Standings(p.Time)
			}
		}
		for _, p := range passings {
			orderly.Add(p)
		}
		got, want := live.Standings(at(200)), orderly.Standings(at(200))
		if fmt.Sprint(got) != fmt.Sprint(want) || !reflect.DeepEqual(got.BestSectors, want.BestSectors) {
			t.Fatalf("seed %d:\n got %+v\nwant %+v", seed, got, want)
		}
	}
}
