package station

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// circuit is 30 cars that lap in about 9 s, over a finish line and two splits.
type circuit struct {
	*rig
	runs   [3]store.Run
	random *rand.Rand
	turn   int
}

const circuitCars = 30

// drive stores so many more passings.
func (c *circuit) drive(passings int) {
	for i := range passings {
		c.pass(100 * time.Millisecond)
		run := c.runs[c.turn/circuitCars%3]
		c.Recorder.Hear(run, passingAt(fmt.Sprint(1000+c.turn%circuitCars), c.Clock.Now().Sub(run.Start).Seconds()-c.random.Float64()/20))
		if c.turn++; i%10_000 == 0 {
			c.Recorder.Flush()
		}
	}
	c.Recorder.Flush()
}

func (c *circuit) startRace() {
	must(c.NewRace(race.Rules{Kind: race.Timed, DurationS: race.MaxSeconds, MinLapS: 3, Finish: []string{"finish"}, Splits: []string{"a/1", "b/2"}}))
	must(0, c.StartRace())
}

// measure times a change, from its write until a look at the standings shows it.
func (c *circuit) measure(b *testing.B, name string, look func() race.Standings, leastLaps int, change func()) {
	b.Run(name, func(b *testing.B) {
		var worst time.Duration
		for b.Loop() {
			began := time.Now()
			change()
			s := look()
			worst = max(worst, time.Since(began))
			if len(s.Rows) != circuitCars || s.Rows[0].LapCount < leastLaps || s.IdealS == 0 {
				b.Fatalf("%d cars, whose leader has %d laps", len(s.Rows), s.Rows[0].LapCount)
			}
		}
		b.ReportMetric(worst.Seconds()*1e3, "worst-ms")
	})
}

// BenchmarkStandings has a million passings in the record: first all in the race
// that is on, and then before a heat of five minutes. Run it with -benchtime 100x.
func BenchmarkStandings(b *testing.B) {
	c := &circuit{rig: startRig(b, newComputer(), ""), random: rand.New(rand.NewPCG(1, 1))}
	for i, line := range []string{"finish", "a/1", "b/2"} {
		c.runs[i] = store.NewRun("tower", line, noon)
	}
	c.startRace()
	c.drive(1_000_000)
	live := func() race.Standings { return c.standings().Leaderboard() }
	whole := func(id int64) func() race.Standings {
		return func() race.Standings { return must(c.Standings(b.Context(), id)) }
	}
	betterClock := func() {
		t := c.Clock.Now().Sub(noon).Seconds()
		must(0, c.Recorder.SetKnots(map[int64][]clocksync.Knot{c.runs[1].UID: {
			{T: t - 660, Basis: clocksync.Codes}, {T: t - 600, Basis: clocksync.Codes}, {T: t, ShiftS: c.random.Float64() / 1e3, Basis: clocksync.Codes}}}))
	}
	wholeClock := func() {
		must(0, c.Recorder.SetKnots(map[int64][]clocksync.Knot{c.runs[1].UID: {{ShiftS: c.random.Float64() / 1e3, Basis: clocksync.Codes}}}))
	}
	c.measure(b, "endurance/after-a-new-clock-for-the-whole-race", live, 11_000, wholeClock)
	must(0, c.Recorder.SetKnots(map[int64][]clocksync.Knot{c.runs[1].UID: {
		{Basis: clocksync.Codes}, {T: c.Clock.Now().Sub(noon).Seconds() - 720, Basis: clocksync.Codes}}}))
	live()
	c.measure(b, "endurance/after-a-passing", live, 11_000, func() { c.drive(1) })
	c.measure(b, "endurance/after-a-better-clock", live, 11_000, betterClock)
	c.measure(b, "endurance/after-a-strike", live, 11_000, func() {
		row := whole(0)().Rows[c.random.IntN(circuitCars)]
		must(c.Correct(race.Correction{Action: race.Strike, Car: row.Car, Ref: row.Laps[c.random.IntN(len(row.Laps))].Ref}))
	})
	c.measure(b, "endurance/every-lap-after-a-better-clock", whole(0), 11_000, betterClock)

	must(0, c.StopRace())
	c.startRace()
	c.drive(3000)
	c.measure(b, "heat/after-a-passing", live, 30, func() { c.drive(1) })
	must(0, c.StopRace())
	c.startRace()
	c.measure(b, "heat/after-a-correction-to-a-past-race", whole(2), 30, func() {
		must(c.Correct(race.Correction{Race: 2, Action: race.Rename, Name: fmt.Sprint(c.random.Int())}))
	})
}
