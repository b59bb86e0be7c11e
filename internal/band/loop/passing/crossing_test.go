package passing

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

func nextLane(c *circuit) {
	for i, dB := range []float64{40, 36, 30, 22, 14, 6} {
		r := c.racer(uint32(i+1), dB-2, dB+2)
		for lap := range 5 {
			at := 0.6 + 3.6*float64(lap) + 0.2*float64(i)
			if lap > 0 && dB >= 30 && c.random.IntN(4) == 0 {
				r.jump(at, c.between(0.2, 0.35)*min(1, c.width/0.3))
			} else {
				r.cross(at)
			}
			r.passBeside(at + 1.8)
		}
	}
}

// hall has two cars that are heard all round the lap.
func hall(loDB, hiDB float64) func(*circuit) {
	return func(c *circuit) {
		for i := range 2 {
			r, first, speed := c.racer(uint32(i+1), 32, 38), c.between(0.6, 3), c.between(3.5, 9)
			end := first + 3*3.2 + 1.5
			r.wander(end, loDB, hiDB)
			r.along(0, end, func(t float64) float64 { return math.Remainder(max(t-first, -1.6), 3.2) * speed })
			for lap := range 4 {
				r.crossed(first + 3.2*float64(lap))
			}
		}
	}
}

// pullAway returns the place of a car that stands behind the line until it goes.
func (r *racer) pullAway(behind, goes float64) func(t float64) float64 {
	push := r.between(4, 9)
	r.crossed(goes + math.Sqrt(2*behind/push))
	return func(t float64) float64 { return push/2*square(max(t-goes, 0)) - behind }
}

func (r *racer) turnBack(at, short, waitS float64) {
	r.along(at-1-waitS/2, at+1+waitS/2, func(t float64) float64 { return -short - 4*square(max(math.Abs(t-at)-waitS/2, 0)) })
}

// cars runs a scene for each of several cars, two seconds apart.
func cars(count int, loDB, hiDB float64, scene func(r *racer, at float64)) func(*circuit) {
	return func(c *circuit) {
		for i := range count {
			scene(c.racer(uint32(i+1), loDB, hiDB), 20+2*float64(i))
		}
	}
}

func rough(r *racer, at float64) {
	r.sag = 0.015
	speed, push, y := r.between(4, 15), r.between(-8, 8), r.between(-1.3, 1.3)
	turns, bounce, pitch := 2*math.Pi*r.between(6, 14), r.between(0, 7), r.between(0, 7)
	r.send(at-0.25, at+0.25, func(t float64) (vector, float64) {
		t -= at
		return vector{speed*t + push*t*t/2, y, r.height + 0.008*math.Sin(turns*t+bounce)}, 0.08 * math.Sin(turns*t+pitch)
	})
	r.crossed(at)
}

func crawl(r *racer, at float64) {
	speed := r.between(0.1, 0.5)
	if r.number%4 < 2 {
		r.tilt = math.Pi / 2
	}
	r.along(at-1.2/speed, at+1.2/speed, func(t float64) float64 { return (t - at) * speed })
	r.crossed(at)
}

func TestOnlyCrossingsCount(t *testing.T) {
	for name, scene := range map[string]struct {
		draw            func(*circuit)
		p95MS, p95Delay float64 // no delay: it is not held to one
	}{
		"next lane":            {nextLane, 1, 0.2},
		"wide loop, next lane": {func(c *circuit) { c.width, c.length = 0.5, 4; nextLane(c) }, 2, 0},
		"narrow, short loop":   {func(c *circuit) { c.width, c.length = 0.2, 1.5; nextLane(c) }, 2, 0},
		"hall":                 {hall(-2, 8), 1, 0.2},
		"loud hall":            {hall(8, 18), 1, 0.2},
		"hall that fades":      {hall(-10, 12), 1, 0.2},
		"rough":                {cars(30, 24, 36, rough), 1.5, 0.2},
		"crawl":                {cars(4, 12, 30, crawl), 10, 0},
		"weak crawl":           {cars(12, 4, 10, crawl), 60, 0},
		"weak": {cars(20, 2, 6, func(r *racer, at float64) {
			r.height = r.between(0.02, 0.12)
			r.cross(at)
		}), 3, 0},
		"upright, next lane": {cars(6, 15, 36, func(r *racer, at float64) {
			r.tilt = math.Pi / 2
			r.cross(at)
			r.passBeside(at + 2)
			r.cross(at + 4)
		}), 1, 0.2},
		"standing start": {cars(8, 20, 40, func(r *racer, at float64) {
			r.along(at, at+3.2, r.pullAway(r.between(0.3, 1), at+2))
		}), 1.5, 0.3},
		"start from the wire": {cars(4, 20, 40, func(r *racer, at float64) {
			r.along(at, at+3.2, r.pullAway(r.between(0.2, 0.3), at+2))
		}), 3, 0},
		"weak standing start": {cars(8, 8, 14, func(r *racer, at float64) {
			r.along(at, at+3.2, r.pullAway(r.between(0.3, 0.7), at+2))
		}), 15, 0},
		"barely heard on the grid": {cars(8, 8, 12, func(r *racer, at float64) {
			r.along(at, at+1.8, r.pullAway(r.between(0.22, 0.36), at+1))
		}), 10, 0},
		"weak, and starts at the wire": {cars(4, 8, 12, func(r *racer, at float64) {
			r.along(at, at+1.8, r.pullAway(r.between(0.12, 0.2), at+1))
		}), 100, 0},
		"hesitates at the line": {cars(8, 10, 40, func(r *racer, at float64) {
			waitS := r.between(0.1, 1)
			x := r.pullAway(r.between(0.22, 0.45), at+waitS)
			r.along(at-0.6, at+waitS+0.8, func(t float64) float64 { return x(t) - 4*square(min(t-at, 0)) })
		}), 30, 0},
		"turns back": {cars(6, 20, 42, func(r *racer, at float64) {
			r.cross(at)
			r.turnBack(at+4, r.between(0.35, 0.8), r.between(0, 1.5))
			r.cross(at + 7)
		}), 1, 0.2},
		"turns back before its first lap": {cars(4, 38, 42, func(r *racer, at float64) {
			r.turnBack(at, r.between(0.3, 0.45), r.between(0.5, 1.5))
			r.cross(at + 6)
		}), 1, 0.2},
		"parks past the line": {cars(4, 8, 36, func(r *racer, at float64) {
			past := r.between(0.3, 1)
			r.along(at-1, at+8, func(t float64) float64 { return min(4*(t-at), past) + 2*max(t-at-6, 0) })
			r.crossed(at)
		}), 10, 1.5},
		"gain turned down": {cars(6, 34, 40, func(r *racer, at float64) {
			r.gainDB = 0
			r.cross(at)
			r.gainDB = -30
			r.cross(at + 4)
			r.passBeside(at + 6)
			r.cross(at + 8)
		}), 1, 0.2},
		"moved to a car that hides it": {cars(8, 36, 40, func(r *racer, at float64) {
			r.cross(at)
			r.cross(at + 4)
			r.peakDB, r.height = r.between(7, 12), r.between(0.03, 0.14)
			r.cross(at + 8)
			r.cross(at + 12)
		}), 1.5, 0.2},
		"tested by hand on the wire": {cars(6, 3, 20, func(r *racer, at float64) {
			r.peakDB += 25
			r.send(at-2, at+2, func(t float64) (vector, float64) {
				return vector{0.14, 0, 0.01 + square(max(math.Abs(t-at)-0.5, 0))}, 0
			})
			r.peakDB -= 25
			r.either = append(r.either, event.Header{ID: fmt.Sprint(r.number), T: at})
			r.cross(at + 8)
			r.cross(at + 12)
		}), 2, 0},
		"jumps": {cars(12, 22, 42, func(r *racer, at float64) {
			r.cross(at)
			r.drive(at+3, r.between(4, 15), r.between(-1.4, 1.4), r.between(0.15, 0.35))
			r.crossed(at + 3)
		}), 3, 0.2},
		"clipping": {cars(8, 44, 60, func(r *racer, at float64) {
			r.cross(at)
			r.passBeside(at + 2)
			r.cross(at + 4)
		}), 1.5, 0.3},
	} {
		t.Run(name, func(t *testing.T) {
			var errorsMS, delaysS []float64
			var approaches int
			for seed := range *seeds {
				c := newCircuit(seed)
				scene.draw(c)
				o := c.run(0.005)
				errorsMS, delaysS = append(errorsMS, c.check(t, fmt.Sprint("seed ", seed), o)...), append(delaysS, o.delaysS...)
				approaches += len(o.approaches)
			}
			ms, delay := percentile95(errorsMS), percentile95(delaysS)
			t.Logf("%d passings, 95 %% within %.2f ms and out by %.0f ms; %d approaches", len(errorsMS), ms, 1e3*delay, approaches)
			if ms > scene.p95MS || scene.p95Delay > 0 && delay > scene.p95Delay {
				t.Errorf("want %g ms and %g s", scene.p95MS, scene.p95Delay)
			}
		})
	}
}

func TestEventsDoNotDependOnTheSteps(t *testing.T) {
	c := newCircuit(1)
	nextLane(c)
	if often, seldom := c.run(0.0008), c.run(7); !reflect.DeepEqual(often.events, seldom.events) || len(often.approaches) == 0 {
		t.Errorf("%d events in small steps, and %d others in large ones", len(often.events), len(seldom.events))
	}
}

func TestWhatDidNotCrossIsOneApproach(t *testing.T) {
	c := newCircuit(1)
	r := c.racer(1, 40, 40)
	r.cross(1)
	r.drive(3, 8, 2, r.height)
	r.cross(5)
	r.turnBack(8, 0.6, 1.5)
	r.cross(15)
	o := c.run(0.01)
	c.check(t, "one car", o)
	if len(o.approaches) != 2 {
		t.Fatalf("%d approaches", len(o.approaches))
	}
	for i, want := range []struct {
		why      event.Reason
		t, slack float64
	}{{event.Beside, 3, 0.01}, {event.TurnedBack, 8, 0.1}} {
		if a := o.approaches[i]; a.Why != want.why || math.Abs(a.T-want.t) > want.slack || a.ID != "1" || len(a.Curve) < 50 || a.Hits < 50 {
			t.Errorf("got %s at %.3f with %d points, want %+v", a.Why, a.T, len(a.Curve), want)
		}
	}
}

func TestWithNoHistoryAHumpCounts(t *testing.T) {
	c := newCircuit(1)
	r := c.racer(1, 40, 40)
	// On this line, no curve ever shows a null. It soon learns the level all the same.
	for lap := range 5 {
		at := 1 + 6*float64(lap)
		r.peakDB = 60
		r.drive(at, 10, 1.9, r.height)
		r.crossed(at)
		if r.peakDB = 35; lap >= 2 {
			r.drive(at+3, 10, 1.9, r.height)
		}
	}
	o := c.run(0.01)
	c.check(t, "no nulls", o)
	if len(o.approaches) != 3 || o.delaysS[4] > 0.2 {
		t.Errorf("%d approaches, and passings out after %.2f s", len(o.approaches), o.delaysS)
	}
}

func TestHistoryOutlastsARestart(t *testing.T) {
	before := newCircuit(1)
	for i := range 3 {
		before.racer(uint32(i+1), 38, 38).cross(1 + float64(i))
	}
	stored := before.run(0.01).passings
	bare := slices.Clone(stored)
	for i := range bare {
		bare[i].Curve = nil
	}
	for name, want := range map[string]struct {
		earlier    []event.Passing
		approaches int
	}{"nothing stored": {nil, 0}, "with curves": {stored, 3}, "levels alone": {bare, 3}, "only another car": {stored[:1], 3}} {
		c := newCircuit(2)
		c.earlier = want.earlier
		for i := range 3 {
			r := c.racer(uint32(i+1), 38, 38)
			r.drive(1+float64(i), 8, 1.9, 0.05)
		}
		if o := c.run(0.01); len(o.approaches) != want.approaches || len(o.passings) != 3-want.approaches {
			t.Errorf("%s: %d approaches and %d passings from the next lane", name, len(o.approaches), len(o.passings))
		}

		// The restart was to turn the gain down, and one car has become weak as well.
		c = newCircuit(3)
		c.earlier, c.gainDB = want.earlier, -25
		c.racer(1, 30, 30).cross(1)
		c.racer(3, 8, 8).cross(2)
		c.check(t, name, c.run(0.01))
	}
}

func TestAParkedCarIsTimedOnArrival(t *testing.T) {
	for name, c := range map[string]struct{ past, onS, offS, dip, slack float64 }{
		"short dropouts":         {0, 2, 0.1, 0, 0.05},
		"frequent dropouts":      {0.02, 0.25, 0.2, 0, 0.05},
		"long dropouts":          {0, 3, 7, 0, 0.05},
		"dips":                   {0, 1.5, 0.15, 0.1, 0.05},
		"just past, dropouts":    {0.3, 2, 0.2, 0, 0.003},
		"further past, dropouts": {0.6, 1, 0.5, 0, 0.003},
		"on the grid, dropouts":  {-0.3, 2, 0.2, 0, 0.01},
		"on the grid, long ones": {-0.3, 3, 7, 0, 0.01},
	} {
		const stopS = 42
		b, level, arrives := newLoopBench(1), coil(0.06, 0, 30), 10+c.past/3
		b.drive(9, 12+stopS, func(t float64) float64 {
			if since := t - arrives; since > 0 && since < stopS-1 && math.Mod(since, c.onS+c.offS) > c.onS {
				return c.dip * level(c.past)
			}
			return level(c.past + 3*(min(t-arrives, 0)+max(t-arrives-stopS, 0)))
		})
		want := 10.0
		if c.past < 0 {
			want += stopS
		}
		if got := b.passings(); len(got) != 1 || math.Abs(got[0].T-want) > c.slack || len(b.events) > 2 {
			for _, e := range b.events {
				t.Errorf("%s: %T at %.3f", name, e, e.Head().T)
			}
			t.Errorf("%s: want one passing at %g", name, want)
		}
	}
}

// A high coil's unequal side lobes can pass for tilt, or for a change of speed.
func TestCurvesThatAreAlikeGetTimesThatAreAlike(t *testing.T) {
	for _, lobeDB := range []float64{-10.5, -12, -14} {
		level := drawn(28, [2]float64{-0.6, -34}, [2]float64{-0.4, -14}, [2]float64{-0.29, -10}, [2]float64{-0.2, -45}, [2]float64{-0.11, -3}, [2]float64{-0.03, 0},
			[2]float64{0.1, -3}, [2]float64{0.2, -45}, [2]float64{0.28, lobeDB}, [2]float64{0.38, lobeDB - 5}, [2]float64{0.5, -34})
		for _, speed := range []float64{2, 4, 8} {
			var times []float64
			for seed := range uint64(12) {
				b := newLoopBench(seed)
				b.drive(9.5, 10.5, func(t float64) float64 { return level((t - 10) * speed) })
				times = append(times, b.passings()[0].T)
			}
			ms := 1e3 * (slices.Max(times) - slices.Min(times))
			if t.Logf("lobe of %g dB at %g m/s: within %.2f ms of each other", lobeDB, speed, ms); ms > 1 {
				t.Error("want 1 ms")
			}
		}
	}
}

func TestNotices(t *testing.T) {
	laps := func(carriersHz ...float64) func(*circuit) {
		return func(c *circuit) {
			r := c.racer(1, 20, 30)
			for i, hz := range carriersHz {
				r.carrierHz = hz
				r.cross(1 + 3*float64(i))
			}
		}
	}
	for name, want := range map[string]struct {
		draw         func(*circuit)
		code, remark string
	}{
		"next lane": {nextLane, "next_lane", "next lane"},
		"hall":      {hall(-2, 8), "whole_hall", "all round"},
		"hall as loud as the line": {func(c *circuit) {
			r := c.racer(1, 20, 20)
			r.wander(30, 13, 20)
			r.along(0, 30, func(t float64) float64 { return math.Remainder(t, 4) * 8 })
		}, "whole_hall", "all round"},
		"two together": {func(c *circuit) {
			c.racer(1, 25, 25).cross(1)
			c.racer(1, 25, 25).cross(1.02)
		}, "shared_number", "seem to have: 1."},
		"two carriers in turn":  {laps(100, -80, 100, -80), "shared_number", "seem to have: 1."},
		"a carrier that drifts": {draw: laps(0, 30, 60, 90, 120, 150, 120, 90)},
		"one odd carrier":       {draw: laps(0, 0, 300, 0, 0, 0)},
		"crawlers":              {draw: cars(2, 20, 30, crawl)},
	} {
		c := newCircuit(1)
		want.draw(c)
		o := c.run(0.05)
		remarks := strings.Join(o.remarks, " ")
		if strings.Join(o.notices, " ") != want.code || !strings.Contains(remarks, want.remark) || want.code == "" && remarks != "" {
			t.Errorf("%s: notices %q, remarks %q", name, o.notices, remarks)
		}
	}
}

func TestTwoClocksWithOneNumber(t *testing.T) {
	for name, c := range map[string]struct {
		clocks  []uint32
		notices int
	}{"two cars": {[]uint32{0, 5e5, 0, 5e5, 0}, 1}, "new batteries": {[]uint32{0, 5e5, 1e5, 7e5, 3e5}, 0}} {
		b, notices := newLoopBench(1), 0
		for lap, clock := range c.clocks {
			at := 3 * float64(lap)
			for slot := range 40 {
				hit := Hit{T: at + float64(slot)*1.5e-3, Amplitude: 0.2, Sigma: noiseSigma, Noise: noiseAmplitude, Evidence: 12}
				if slot == 20 {
					b.AddTimecode(clock+uint32(1e4*at), hit.T, hit)
				} else {
					b.Add(event.OpenStint, 1, hit)
				}
			}
		}
		b.passings()
		for _, e := range b.events {
			if n, ok := e.(*event.Notice); ok && n.Code == "shared_number" {
				notices++
			}
		}
		if notices != c.notices {
			t.Errorf("%s: %d notices", name, notices)
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	b := newLoopBench(1)
	for n := range uint32(maxCars + 50) {
		for i := range 2 {
			b.Add(event.RC3, n, Hit{T: float64(n) + float64(i)*2e-3, Amplitude: 0.1, Sigma: noiseSigma, Noise: noiseAmplitude, Evidence: 12})
		}
	}
	if len(b.history.cars) != maxCars || len(b.tracks)+len(b.spare) > 5 || len(b.byName) != len(b.tracks) {
		t.Errorf("%d cars, %d tracks and %d spare", len(b.history.cars), len(b.tracks), len(b.spare))
	}
}

// FuzzAnyLevels reads each three bytes as a run of frames: its length, its pace and where its level goes.
func FuzzAnyLevels(f *testing.F) {
	f.Add([]byte{30, 0, 200, 4, 0, 0, 30, 0, 255, 250, 1, 255, 250, 1, 255, 3, 200, 30, 9, 0, 90})
	f.Fuzz(func(t *testing.T, runs []byte) {
		b, now, dB := newLoopBench(1), 0.0, 0.0
		var curve []event.CurvePoint
		for run := range slices.Chunk(runs[:min(len(runs)/3, 40)*3], 3) {
			step := (float64(run[2])/5 - 5 - dB) / (1 + float64(run[0]))
			for range int(run[0]) + 1 {
				now, dB = now+1e-3*(square(float64(run[1]%64))/4+float64(run[1]/64)), dB+step
				a := noiseAmplitude * math.Pow(10, dB/20)
				b.Add(event.OpenStint, 1, Hit{T: now, Amplitude: min(a, 1), Sigma: noiseSigma, Noise: noiseAmplitude, Clipped: a > 0.85, Evidence: 12})
				curve = append(curve, event.CurvePoint{OffsetS: float32(now), RSSIdB: float32(dB)})
			}
		}
		b.passings()
		b.Recall([]event.Passing{{Header: event.Header{Protocol: event.RC3, ID: "1"}, Hits: 1, Curve: curve}})
		for _, e := range b.events {
			if _, err := event.Marshal(e); err != nil || math.Abs(e.Head().T-now/2) > now+1 {
				t.Errorf("%T at %g of %g s: %v", e, e.Head().T, now, err)
			}
		}
	})
}

func BenchmarkPassing(b *testing.B) {
	c := newCircuit(1)
	cars(100, 20, 35, (*racer).cross)(c)
	for b.Loop() {
		c.run(1)
	}
	b.ReportMetric(b.Elapsed().Seconds()*1e6/100/float64(b.N), "µs/passing")
}

// These are the visits that neither shape nor level settles alone. Each comes after one
// ordinary crossing, which the line has either just seen or read from the record.
func TestVisitsInDoubt(t *testing.T) {
	beside := func(slowest, fastest, nearest, furthest float64) func(*racer) {
		return func(r *racer) {
			r.drive(5, r.between(slowest, fastest), r.length/2+r.between(nearest, furthest), r.height)
		}
	}
	moved := func(loDB, hiDB, highest float64) func(*racer) {
		return func(r *racer) {
			r.peakDB, r.height = r.between(loDB, hiDB), r.between(0.03, highest)
			r.drive(5, r.between(4, 20), r.between(-1.2, 1.2), r.height)
		}
	}
	for name, visit := range map[string]struct {
		loDB, hiDB float64
		drive      func(*racer)
		passings   int
	}{
		"next lane":           {24, 44, beside(4, 12, 0.3, 0.7), 0},
		"next lane, flat out": {24, 44, beside(12, 25, 0.3, 0.7), 0},
		"0.2 m from the loop": {24, 44, beside(4, 15, 0.2, 0.2), 0},
		"jump":                {16, 42, func(r *racer) { r.drive(5, r.between(4, 20), r.between(-1.4, 1.4), r.between(0.2, 0.35)) }, 1},
		"now faint":           {36, 40, moved(3, 6, 0.08), 1},
		"now weak and high":   {36, 40, moved(6, 14, 0.15), 1},
	} {
		wrong, draws := 0, 15**seeds
		for seed := range draws {
			c := newCircuit(seed)
			r := c.racer(uint32(seed), visit.loDB, visit.hiDB)
			r.cross(1)
			first := len(c.frames)
			visit.drive(r)
			o := c.run(1)
			c.earlier, c.frames = o.passings[:1], c.frames[first:]
			for _, got := range []int{len(o.passings) - 1, len(c.run(1).passings)} {
				if got != visit.passings {
					wrong++
				}
			}
		}
		if t.Logf("%s: %d wrong of %d", name, wrong, 2*draws); wrong > max(2, int(draws)/25) {
			t.Errorf("%s: want at most 2 %%, or one visit", name)
		}
	}
}
