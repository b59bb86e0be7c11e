package clocksync

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func with(change func(*track)) track {
	k := club
	change(&k)
	return k
}

func jump(station int, seconds float64) track {
	return with(func(k *track) {
		k.adjust = func(stations []crystal, rng *rand.Rand) {
			stations[station].jumpAt, stations[station].jumpS = 400+400*rng.Float64(), seconds
		}
	})
}

func TestAccuracy(t *testing.T) {
	const seeds = 10
	for _, c := range []struct {
		name  string
		track track
		// share of the passings must be within 0.1 ms, in every race.
		share float64
	}{
		{"club race", club, 0.95},
		{"two stations", with(func(k *track) { k.stations = 2 }), 0.95},
		{"long laps", with(func(k *track) { k.lapS = 45 }), 0.95},
		{"two stations and long laps", with(func(k *track) { k.stations, k.lapS = 2, 45 }), 0.95},
		{"wrong codes", with(func(k *track) { k.wrongShare = 0.1 }), 0.95},
		{"transponders restart", with(func(k *track) { k.restarts = true }), 0.95},
		{"slow drift", with(func(k *track) { k.swing, k.seconds = 1e-6, 3600 }), 0.95},
		{"strong drift", with(func(k *track) { k.swing, k.seconds = 3e-6, 3600 }), 0.9},
		{"linked through a third", with(func(k *track) {
			k.cars = 20
			k.hears = func(station, car int, _ float64) bool { return station == 1 || station == car%2*2 }
		}), 0.95},
		{"breaks between heats", with(func(k *track) {
			k.seconds = 7200
			k.hears = func(_, _ int, now float64) bool { return math.Mod(now, 2400) < 600 }
		}), 0.95},
		{"all at once", with(func(k *track) { k.swing, k.wrongShare, k.restarts = 1e-6, 0.05, true }), 0.9},
		// Between the codes on both sides of a jump, nothing says when it came.
		{"a station loses 3 ms", jump(1, -3e-3), 0.85},
		{"a station loses 20 s", jump(1, -20), 0.85},
		{"the reference loses 50 ms", jump(0, -0.05), 0.8},
	} {
		t.Run(c.name, func(t *testing.T) {
			var all score
			for seed := range uint64(seeds) {
				r := c.track.race(seed)
				e := solveAll(r.clocks)
				var one score
				one.addAll(r, e.At)
				all.addAll(r, e.At)
				if miss := percentile(one.errors, c.share); miss > 1e-4 {
					t.Errorf("seed %d: %.0f %% are within %.3f ms, want 0.1", seed, 100*c.share, miss*1e3)
				}
			}
			t.Logf("95 %% within %.3f ms; the median bound is %.3f ms and holds for %.1f %%",
				percentile(all.errors, 0.95)*1e3, median(all.bounds)*1e3, 100*all.coverage())
			if all.coverage() < 0.93 {
				t.Errorf("the bound holds for %.1f %% of passings", 100*all.coverage())
			}
			if bound, miss := median(all.bounds), median(all.errors); bound > 8*miss {
				t.Errorf("the median bound, %.3f ms, is far above the median error, %.3f ms", bound*1e3, miss*1e3)
			}
		})
	}
}

// The example that OpenStint's protocol gives: ten wraps fit the coarse clock best.
func TestWorkedExample(t *testing.T) {
	wall := Curve{{ErrorS: WallErrorS, Basis: Wall}}
	a := Clock{Start: -888881, Coarse: wall, Codes: []Code{{"1", 888881, 500000}}, Reference: true}
	b := Clock{Start: 1000 - 999991, Coarse: wall, Codes: []Code{{"1", 999991, 10000}}}
	k := solveAll([]Clock{a, b}).At(1, 999991)
	if ahead := a.Start - b.Start - k.ShiftS; math.Abs(ahead-110110.424) > 1e-6 || k.Basis != Codes {
		t.Errorf("B is %.6f s ahead by %s, want 110110.424 by codes", ahead, k.Basis)
	}
	// Nothing shows the rates, and 1000 s at tens of ppm are tens of milliseconds.
	if k.ErrorS < 0.03 || k.ErrorS > 0.3 {
		t.Errorf("the bound is %v s", k.ErrorS)
	}
}

// overNetwork gives each clock a coarse correction that is off by up to 2 ms.
func (r raced) overNetwork() raced {
	for i := range r.clocks {
		c := &r.clocks[i]
		c.Coarse = nil
		for now := 0.0; now < 90000; now += 600 {
			t := r.crystals[i].read(now)
			c.Coarse = append(c.Coarse, Knot{t, now - c.Start - t + 0.002*math.Sin(float64(i)), 0.002, Network})
		}
	}
	return r
}

func TestFallsBackOnNetworkTime(t *testing.T) {
	// The last code comes at 600 s. Its estimate ages, until the network is the better guide.
	r := with(func(k *track) { k.seconds = 7200 }).race(1).overNetwork()
	for i := range r.clocks {
		r.clocks[i].Codes = between(r.clocks[i].Codes, math.Inf(-1), r.crystals[i].read(600))
	}
	r.clocks[2].Codes = nil
	e := solveAll(r.clocks)
	for _, c := range r.crossings {
		k := e.At(c.station, c.t)
		switch {
		case c.station == 0 && k != Knot{T: c.t, Basis: Reference}:
			t.Fatalf("the reference has %+v", k)
		case c.station == 1 && c.now < 700 && k.Basis != Codes:
			t.Fatalf("at %.0f s a station with codes has %+v", c.now, k)
		case (c.station == 2 || c.station == 1 && c.now > 3600) && k.Basis != Network:
			t.Fatalf("at %.0f s a station without codes has %+v", c.now, k)
		case c.station != 0 && math.Abs(k.ShiftS-r.trueShift(c)) > max(k.ErrorS, 1e-4):
			t.Fatalf("at %.0f s the shift is %v, not %+v", c.now, r.trueShift(c), k)
		}
	}
}

func TestOneWrongCodeDoesNotOverruleTheNetwork(t *testing.T) {
	network := Curve{{ErrorS: 0.002, Basis: Network}}
	a := Clock{Coarse: network, Codes: []Code{{"1", 10, 100000}}, Reference: true}
	b := Clock{Coarse: network, Codes: []Code{{"1", 12, 345678}}}
	if k := solveAll([]Clock{a, b}).At(1, 12); k.Basis != Network || k.ShiftS != 0 {
		t.Errorf("got %+v", k)
	}
}

// restarted returns a clock's codes from a reading on as a new clock that starts there.
func restarted(c Clock, t float64) (before, after Clock) {
	before, after = c, c
	before.Codes, after.Codes = between(c.Codes, math.Inf(-1), t), slices.Clone(between(c.Codes, t, math.Inf(1)))
	after.Start += t + 0.7
	for i := range after.Codes {
		after.Codes[i].T -= t
	}
	return before, after
}

func TestStationsRestart(t *testing.T) {
	r := club.race(3)
	cuts := []float64{r.crystals[0].read(800), r.crystals[1].read(400)}
	clocks := slices.Concat(r.clocks, make([]Clock, 2))
	clocks[0], clocks[3] = restarted(r.clocks[0], cuts[0])
	clocks[1], clocks[4] = restarted(r.clocks[1], cuts[1])
	e := solveAll(clocks)
	var s score
	for _, c := range r.crossings {
		// The wall clocks cannot say on which side of the reference's restart these fall.
		if c.station == 0 || math.Abs(c.now-800) < 2*WallErrorS {
			continue
		}
		clock, reading, want := c.station, c.t, r.trueShift(c)
		if c.station == 1 && c.t >= cuts[1] {
			clock, reading, want = 4, c.t-cuts[1], want-0.7
		}
		if c.now > 800 {
			want += 0.7
		}
		s.add(e.At(clock, reading), want)
	}
	if miss := percentile(s.errors, 0.99); miss > 1e-4 {
		t.Errorf("99 %% are within %.3f ms", miss*1e3)
	}
}

func TestStockDecoderIsNotTrustedToATick(t *testing.T) {
	r, rng := club.race(4), rand.New(rand.NewPCG(1, 2))
	for i := range r.clocks[1].Codes {
		c := &r.clocks[1].Codes[i]
		c.T = math.Round(c.T*1e3+3*rng.NormFloat64()) / 1e3
	}
	var stock, ours score
	e := solveAll(r.clocks)
	for _, c := range r.crossings {
		if s := map[int]*score{1: &stock, 2: &ours}[c.station]; s != nil {
			s.add(e.At(c.station, c.t), r.trueShift(c))
		}
	}
	if miss := percentile(stock.errors, 0.95); miss > 3e-3 || stock.coverage() < 0.9 {
		t.Errorf("the stock decoder is within %.3f ms, and its bound holds for %.0f %%", miss*1e3, 100*stock.coverage())
	}
	if miss := percentile(ours.errors, 0.95); miss > 1e-4 {
		t.Errorf("the station beside it is within %.3f ms", miss*1e3)
	}
}

// A live station has only the codes so far, and needs the next passing's time.
func TestLiveCurve(t *testing.T) {
	r := with(func(k *track) { k.seconds, k.swing = 3600, 3e-7 }).race(5).overNetwork()
	var s score
	for now := 300.0; now < 3600; now += 100 {
		clocks := slices.Clone(r.clocks)
		for i := range clocks {
			clocks[i].Codes = between(clocks[i].Codes, math.Inf(-1), r.crystals[i].read(now))
		}
		reading := r.crystals[1].read(now)
		curve := Solve(clocks, now, now+10).Curve(1, reading, reading+10)
		c := crossing{1, r.crystals[1].read(now + 5), now + 5}
		s.add(curve.At(c.t), r.trueShift(c))
	}
	if miss := percentile(s.errors, 0.95); miss > 1e-4 || s.coverage() < 0.9 {
		t.Errorf("95 %% are within %.3f ms, and the bound holds for %.0f %%", miss*1e3, 100*s.coverage())
	}
}

func TestCurveFollowsAJump(t *testing.T) {
	r := jump(1, -0.05).race(6)
	e := solveAll(r.clocks)
	curves := map[int]Curve{}
	for i := range r.clocks {
		curves[i] = e.Curve(i, r.crystals[i].read(0), r.crystals[i].read(1200))
	}
	var s score
	s.addAll(r, func(clock int, t float64) Knot { return curves[clock].At(t) })
	if miss := percentile(s.errors, 0.9); miss > 1e-4 || s.coverage() < 0.93 || len(curves[1]) > 60 || len(curves[2]) > 25 {
		t.Errorf("90 %% are within %.3f ms and the bound holds for %.0f %%, with %d and %d knots",
			miss*1e3, 100*s.coverage(), len(curves[1]), len(curves[2]))
	}
}

func TestFindWraps(t *testing.T) {
	for seed := range uint64(20) {
		r := with(func(k *track) { k.wrongShare = 0.05 }).race(seed)
		wrong := float64(seed) * 157.3 // also odd halves of a wrap
		r.clocks[1].Start -= wrong
		if got, sure := FindWraps(r.clocks[0], r.clocks[1]); !sure || math.Abs(got-wrong) > 20 {
			t.Errorf("seed %d: got %.1f s (sure: %v), want about %.1f", seed, got, sure, wrong)
		}
	}
	// One transponder agrees with itself at any count.
	r := with(func(k *track) { k.cars, k.codeShare = 1, 1 }).race(1)
	if got, sure := FindWraps(r.clocks[0], r.clocks[1]); sure || math.Abs(got) > 2*WallErrorS {
		t.Errorf("one transponder gives %.1f s (sure: %v)", got, sure)
	}
}

func BenchmarkSolve(b *testing.B) {
	day := with(func(k *track) { k.seconds = 86400 })
	// 5000 passings a second.
	crowd := with(func(k *track) { k.stations, k.cars, k.seconds = 100, 1000, 2400 })
	for _, c := range []struct {
		name  string
		track track
		from  float64
	}{
		{"3 stations, a whole day", day, 0},
		{"3 stations, an update after a day", day, day.seconds - 300},
		{"100 stations, an update", crowd, crowd.seconds - 300},
	} {
		b.Run(c.name, func(b *testing.B) {
			r := c.track.race(1).overNetwork()
			b.ReportAllocs()
			var e *Estimate
			for b.Loop() {
				e = Solve(r.clocks, c.from, c.track.seconds)
			}
			r.crossings = slices.DeleteFunc(r.crossings, func(x crossing) bool { return x.now < c.from })
			var s score
			s.addAll(r, e.At)
			b.ReportMetric(percentile(s.errors, 0.95)*1e6, "p95-µs")
		})
	}
}

func TestCodesThatLeaveLate(t *testing.T) {
	const seeds = 30
	late := func(change func(*track)) track {
		return with(func(k *track) { k.secondBoards = k.cars; change(k) })
	}
	lateJump := jump(1, -3e-3)
	lateJump.secondBoards = lateJump.cars
	for _, c := range []struct {
		name  string
		track track
		// 95 % of all passings must be within this.
		withinMS float64
	}{
		{"all cars", late(func(*track) {}), 0.05},
		{"half of the cars", late(func(k *track) { k.secondBoards /= 2 }), 0.05},
		{"two stations", late(func(k *track) { k.stations = 2 }), 0.05},
		{"drift and wrong codes", late(func(k *track) { k.swing, k.wrongShare = 1e-6, 0.05 }), 0.08},
		{"a station loses 3 ms", lateJump, 0.07},
		{"long laps", late(func(k *track) { k.lapS = 45 }), 0.1},
	} {
		var all score
		for seed := range uint64(seeds) {
			r := c.track.race(seed)
			e := solveAll(r.clocks)
			all.addAll(r, e.At)
			if len(e.stretches[0]) > 1 {
				t.Errorf("%s, seed %d: late codes pass for a jump of the reference's clock", c.name, seed)
			}
		}
		missMS := percentile(all.errors, 0.95) * 1e3
		t.Logf("%s: 95 %% within %.3f ms; the median bound is %.3f ms and holds for %.1f %%", c.name, missMS, median(all.bounds)*1e3, 100*all.coverage())
		if missMS > c.withinMS || all.coverage() < 0.93 {
			t.Errorf("%s: want %v ms, and a bound that holds", c.name, c.withinMS)
		}
	}
}
