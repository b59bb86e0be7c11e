package passing

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

// heard is a car at the loop, or near it, at a time. peakDB is what it would have in a crossing there.
type heard struct {
	at, peakDB float64
	how        func(r *racer, at float64)
}

func crosses(r *racer, at float64) { r.drive(at, 8, 0.4, r.height) }
func jumps(r *racer, at float64)   { r.drive(at, 8, 0.4, 0.33) }
func goesBy(r *racer, at float64)  { r.drive(at, 8, 2, r.height) }
func rollsOver(r *racer, at float64) {
	r.send(at-0.6, at+0.6, func(t float64) (vector, float64) { return vector{3 * (t - at), 0.4, 0.3}, 5 * (t - at) })
}

// every returns count visits, ten seconds apart.
func every(first float64, count int, peakDB float64, how func(*racer, float64)) (all []heard) {
	for i := range count {
		all = append(all, heard{first + 10*float64(i), peakDB, how})
	}
	return all
}

func TestVerdictsOverSeveralLaps(t *testing.T) {
	for name, c := range map[string]struct {
		visits [][]heard
		want   string // in the order of time: P for a passing, and else the cause
	}{
		"crosstalk from another loop": {
			[][]heard{every(1, 4, 40, crosses), every(5, 4, 14, crosses)}, "P P P second_place P second_place P second_place"},
		"crosstalk that begins later": {
			[][]heard{every(1, 4, 40, crosses), every(25, 2, 14, crosses)}, "P P P second_place P second_place"},
		"crosstalk just before the line": {
			[][]heard{every(1, 4, 40, crosses), every(9.5, 3, 14, crosses)}, "P P P second_place P second_place P"},
		"crosstalk after a pause": {
			[][]heard{every(1, 2, 40, crosses), every(5, 1, 14, crosses), every(300, 1, 14, crosses)}, "P P P second_place"},
		"attenuated in a race": {
			[][]heard{every(1, 3, 40, crosses), every(31, 4, 14, crosses)}, "P P P P P P P"},
		"attenuated in a pause": {
			[][]heard{every(1, 3, 40, crosses), every(300, 3, 14, crosses)}, "P P P P P P"},
		"attenuated, and then a quicker lap": {
			[][]heard{every(1, 5, 40, crosses), every(300, 1, 14, crosses), every(307, 1, 14, crosses)}, "P P P P P P P"},
		"attenuated to the level of its crosstalk": {
			[][]heard{every(1, 2, 40, crosses), every(5, 1, 14, crosses), every(305, 5, 14, crosses)},
			"P P P second_place second_place second_place P P"},
		"a lane just before the line": {
			[][]heard{every(1, 4, 34, crosses), every(9.5, 3, 34, goesBy)}, "P no_shape P second_place P second_place P"},
		"jumps do not lower the usual level": {
			[][]heard{every(1, 3, 40, crosses), every(31, 2, 40, jumps), every(56, 1, 40, goesBy)}, "P P P P P no_shape"},
		"a roll when a lap is due": {
			[][]heard{every(1, 3, 30, crosses), every(31, 1, 25, rollsOver)}, "P P P P"},
		"a roll too late to be due": {
			[][]heard{every(1, 3, 30, crosses), every(36, 1, 25, rollsOver)}, "P P P no_shape"},
		"a roll after a missed lap": {
			[][]heard{every(1, 3, 30, crosses), every(41, 1, 25, rollsOver)}, "P P P P"},
	} {
		circuit := newCircuit(1)
		r := circuit.racer(1, 0, 0)
		for _, v := range slices.Concat(c.visits...) {
			r.peakDB = v.peakDB
			v.how(r, v.at)
		}
		var got []string
		for _, e := range circuit.run(1).events {
			switch e := e.(type) {
			case *event.Passing:
				got = append(got, "P")
			case *event.Approach:
				got = append(got, string(e.Cause))
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, strings.Join(got, " "), c.want)
		}
	}
}

func TestOnlyDistanceSpeaksAgainstACrossing(t *testing.T) {
	usual := sighting{levelDB: -10, snrDB: 40}
	for name, c := range map[string]struct{ levelDB, snrDB, dropDB float64 }{
		"less gain": {-40, 40, 0}, "interference": {-10, 10, 0}, "the next lane": {-40, 10, 30},
	} {
		if got := (sighting{levelDB: c.levelDB, snrDB: c.snrDB}).under(usual); got != c.dropDB {
			t.Errorf("%s is a drop of %g dB", name, got)
		}
	}
}

// overHall returns the passings of four laps. The hall's signal adds to the loop's with
// any phase, so it can fill the nulls or cancel the top.
func overHall(marginDB float64, seed uint64) []*event.Passing {
	b := newLoopBench(seed)
	crossing, speed := coil(b.between(0.03, 0.08), 0, 24), b.between(4, 9)
	sin, cos := math.Sincos(float64(seed) * math.Pi / 7)
	b.drive(0.01, 20, func(t float64) float64 {
		hall := math.Pow(10, (24-marginDB-2-2*math.Sin(2*t))/20)
		return math.Hypot(crossing(speed*math.Remainder(t-2.5, 5))+cos*hall, sin*hall)
	})
	return b.passings()
}

func TestACrossingJustOverTheHallsLevelCounts(t *testing.T) {
	for _, marginDB := range []float64{6, 9, 12} {
		for seed := range 8 * *seeds {
			var got []string
			for _, p := range overHall(marginDB, seed) {
				got = append(got, fmt.Sprintf("%.2f", p.T))
			}
			if strings.Join(got, " ") != "2.50 7.50 12.50 17.50" {
				t.Errorf("%g dB over the hall, seed %d: passings at %s", marginDB, seed, got)
			}
		}
	}
}

// If every crossing is a hump, a car that limps over the loop has such a hump at each wire.
func TestOneCrossingIsNotCountedTwice(t *testing.T) {
	b := newLoopBench(1)
	limping := coil(0.025, math.Pi/2, 12)
	for _, at := range []float64{1, 11} {
		b.drive(at-0.5, at+0.5, func(t float64) float64 { return 4 / (1 + square((t-at)/0.06)) })
	}
	b.drive(19, 23, func(t float64) float64 { return limping(0.55 * (t - 21)) })
	if got := b.passings(); len(got) != 3 || math.Abs(got[2].T-21) > 0.3 {
		t.Fatalf("%d passings in three laps", len(got))
	}
	if a, ok := b.events[len(b.events)-1].(*event.Approach); !ok || a.Cause != event.SamePassing {
		t.Errorf("the second peak gave %+v", b.events[len(b.events)-1])
	}
}

// With no history every hump counts, but for one that runs into a stronger one.
func TestASurgeOnTheWayToTheLineIsNoLap(t *testing.T) {
	crossing := coil(0.05, 0, 35)
	for _, beforeS := range []float64{0.15, 0.2, 0.3} {
		for _, level := range []float64{2, 4} {
			b := newLoopBench(1)
			b.drive(1, 3, func(t float64) float64 {
				surge := (t - 2 + beforeS) / 0.03
				return math.Abs(crossing(10*(t-2))) + level*math.Exp(-surge*surge)
			})
			if got := b.passings(); len(got) != 1 || math.Abs(got[0].T-2) > 0.002 {
				t.Errorf("a surge to %v times the noise, %v s before, gives %d passings", level, beforeS, len(got))
			}
		}
	}
}

func TestVostokAndRC3WithOneNumberAreTwoCars(t *testing.T) {
	b, level := newLoopBench(1), coil(0.05, 0, 30)
	for i, protocol := range []event.Protocol{event.RC3, event.Vostok} {
		at := 1 + 0.25*float64(i)
		b.protocol = protocol
		b.drive(at-0.1, at+0.1, func(t float64) float64 { return level(10 * (t - at)) })
	}
	if got := b.passings(); len(got) != 2 || got[0].Protocol != event.RC3 || got[1].Protocol != event.Vostok {
		t.Errorf("%d passings, the last of %s", len(got), got[len(got)-1].Protocol)
	}
}

func TestACarThatWasSwitchedOffOnTheLineCountsAgain(t *testing.T) {
	b, level := newLoopBench(1), coil(0.06, 0, 30)
	b.drive(9, 13, func(t float64) float64 { return level(3 * min(t-10, 0)) })
	b.drive(39, 41, func(t float64) float64 { return level(8 * (t - 40)) })
	if got := b.passings(); len(got) != 2 || math.Abs(got[1].T-40) > 1e-3 {
		t.Errorf("%d passings", len(got))
	}
}

func TestACarAtTheEdgeOfHearingMakesNoLap(t *testing.T) {
	b := newLoopBench(1)
	b.drive(5, 8, func(float64) float64 { return 0.56 })
	if got := b.passings(); len(got) != 0 || len(b.events) != 1 || b.events[0].(*event.Approach).Cause != event.BarelyHeard {
		t.Errorf("%d passings among %d events", len(got), len(b.events))
	}
}

// A faint hump waits for a second peak. It must not vanish when something stronger comes meanwhile.
func TestAVisitBeforeAStrongerOneIsTold(t *testing.T) {
	b, crossing := newLoopBench(1), coil(0.05, 0, 35)
	b.drive(4, 7, func(t float64) float64 { return math.Abs(crossing(10*(t-6))) + 3/(1+square((t-5)/0.15)) })
	if got := b.passings(); len(got) != 1 || len(b.events) != 2 || b.events[0].(*event.Approach).Cause != event.OnTheWay {
		t.Errorf("%d passings among %d events", len(got), len(b.events))
	}
}

func TestACarThatParksOnASideLobeIsCountedWhileItStands(t *testing.T) {
	b, level := newLoopBench(1), coil(0.04, 0, 30)
	b.drive(9, 12, func(t float64) float64 { return level(min(3*(t-10), 0.2)) })
	if len(b.events) != 1 || math.Abs(b.events[0].Head().T-10) > 0.01 {
		t.Errorf("%d events after two seconds", len(b.events))
	}
}

func TestTheFlatTopOfACrawlerIsNoStop(t *testing.T) {
	b, level := newLoopBench(1), coil(0.1, 0, 10)
	b.drive(5, 15, func(t float64) float64 { return level(0.12 * (t - 10)) })
	if got := b.passings(); len(got) != 1 || math.Abs(got[0].T-10) > 0.05 {
		t.Errorf("%d passings, the first at %.3f", len(got), got[0].T)
	}
}
