package passing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

// The amplitude of a frame at 0 dB, and the error of measuring one.
const noiseAmplitude, noiseSigma = 0.01, 0.0008

// loopBench is a Loop that is fed by hand.
type loopBench struct {
	*Loop
	random   *rand.Rand
	events   []event.Event
	protocol event.Protocol
	// Frames come slower times less often than OpenStint sends them, and lostShare of them are lost.
	slower, lostShare float64
}

func newLoopBench(seed uint64) *loopBench {
	b := &loopBench{random: rand.New(rand.NewPCG(seed, 7)), protocol: event.OpenStint, slower: 1}
	b.Loop = NewLoop(0.3, func(e event.Event) { b.events = append(b.events, e) })
	return b
}

func (b *loopBench) between(lo, hi float64) float64 { return lo + (hi-lo)*b.random.Float64() }

// drive sends a car's frames from one time to another. level is in units of noiseAmplitude.
func (b *loopBench) drive(from, to float64, level func(t float64) float64) {
	for t := from; t < to; t += b.slower * b.between(0.85e-3, 2.25e-3) {
		b.Advance(t)
		a := math.Abs(level(t))*noiseAmplitude + noiseSigma*b.random.NormFloat64()
		if a > 0.68*noiseAmplitude && (b.lostShare == 0 || b.random.Float64() > b.lostShare) {
			b.Add(b.protocol, 1, Hit{T: t, Amplitude: min(a, 1), Sigma: noiseSigma, Noise: noiseAmplitude, Clipped: a > 0.85, Evidence: 12})
		}
	}
}

func (b *loopBench) passings() (all []*event.Passing) {
	b.Advance(math.Inf(1))
	for _, e := range b.events {
		if p, ok := e.(*event.Passing); ok {
			all = append(all, p)
		}
	}
	return all
}

// coil returns the level x metres past the centre line, from the two wires' fields.
func coil(height, tilt, peakDB float64) func(x float64) float64 {
	field := func(x float64) float64 {
		wire := func(x float64) float64 { return (x*math.Cos(tilt) + height*math.Sin(tilt)) / (x*x + height*height) }
		return wire(x+0.15) - wire(x-0.15)
	}
	var peak float64
	for x := -0.3; x < 0.3; x += 0.002 {
		peak = max(peak, math.Abs(field(x)))
	}
	return func(x float64) float64 { return field(x) / peak * math.Pow(10, peakDB/20) }
}

// drawn returns a curve through points of metres and dB, which no model fits.
func drawn(peakDB float64, points ...[2]float64) func(x float64) float64 {
	return func(x float64) float64 {
		for i, p := range points[1:] {
			if q := points[i]; x >= q[0] && x < p[0] {
				from, to := math.Pow(10, (peakDB+q[1])/20), math.Pow(10, (peakDB+p[1])/20)
				return from + (to-from)*(x-q[0])/(p[0]-q[0])
			}
		}
		return 0
	}
}

func TestOnePassingAtTheCentreLine(t *testing.T) {
	type curve = func(x float64) float64
	for name, c := range map[string]struct {
		curve            func(b *loopBench) curve
		slowest, fastest float64
		surge            float64 // m/s², either way
		p95MS, worstMM   float64
		speedPct         float64
	}{
		"flat":          {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.15), 0, 28) }, slowest: 3, fastest: 30, p95MS: 0.1, worstMM: 5, speedPct: 1},
		"fast":          {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.15), 0, 28) }, slowest: 30, fastest: 55, p95MS: 0.1, worstMM: 20, speedPct: 3},
		"slow":          {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.15), 0, 28) }, slowest: 1, fastest: 2, p95MS: 0.5, worstMM: 1, speedPct: 1},
		"tilted":        {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.12), b.between(-0.8, 0.8), 28) }, slowest: 3, fastest: 30, p95MS: 0.1, worstMM: 20, speedPct: 1},
		"upright":       {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.1), math.Pi/2, 20) }, slowest: 1, fastest: 30, p95MS: 0.3, worstMM: 20, speedPct: 3},
		"weak":          {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.12), 0, 3) }, slowest: 4, fastest: 25, p95MS: 1.2, worstMM: 80, speedPct: 30},
		"clipping":      {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.12), 0, 52) }, slowest: 3, fastest: 30, p95MS: 0.2, worstMM: 10, speedPct: 3},
		"just clipping": {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.12), 0, 40) }, slowest: 3, fastest: 30, p95MS: 0.3, worstMM: 20, speedPct: 3},
		"saturated amplifier": {curve: func(b *loopBench) curve {
			level := coil(b.between(0.02, 0.12), 0, b.between(40, 50))
			return func(x float64) float64 { return 25 * math.Tanh(level(x)/25) }
		}, slowest: 5, fastest: 20, p95MS: 5, worstMM: 80, speedPct: 100}, // its speed is often left out
		"one side louder": {curve: func(b *loopBench) curve {
			level, dBPerM := coil(b.between(0.02, 0.12), 0, 28), b.between(-12, 12)
			return func(x float64) float64 { return level(x) * math.Pow(10, dBPerM*x/20) }
		}, slowest: 2, fastest: 10, p95MS: 2, worstMM: 20, speedPct: 10},
		"surging": {curve: func(b *loopBench) curve { return coil(b.between(0.02, 0.12), 0, 28) }, slowest: 5, fastest: 12, surge: 10, p95MS: 0.5, worstMM: 5, speedPct: 2},
	} {
		timeErrors, speedErrors := []float64{}, []float64{0}
		for seed := range uint64(trials) {
			b := newLoopBench(seed)
			level, speed, surge := c.curve(b), b.between(c.slowest, c.fastest), b.between(-c.surge, c.surge)
			b.drive(10-1.2/speed, 10+1.2/speed, func(t float64) float64 { return level((t - 10) * (speed + surge*(t-10)/2)) })
			got := b.passings()
			if len(got) != 1 {
				t.Fatalf("%s, seed %d: %d passings", name, seed, len(got))
			}
			if mm := 1e3 * math.Abs(got[0].T-10) * speed; mm > c.worstMM {
				t.Errorf("%s, seed %d: timed %.1f mm from the line at %.1f m/s", name, seed, mm, speed)
			}
			timeErrors = append(timeErrors, 1e3*math.Abs(got[0].T-10))
			if got[0].SpeedMPS != 0 || got[0].RSSIdB < -1.5 { // a clipped curve may leave its speed out
				speedErrors = append(speedErrors, 100*math.Abs(got[0].SpeedMPS/speed-1))
			}
		}
		ms, pct := percentile95(timeErrors), percentile95(speedErrors)
		t.Logf("%s: 95 %% within %.3f ms and %.1f %% of the speed", name, ms, pct)
		if ms > c.p95MS || pct > c.speedPct {
			t.Errorf("%s: want %g ms and %g %%", name, c.p95MS, c.speedPct)
		}
	}
}

const trials = 40

func percentile95(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)*95/100]
}

func TestACarThatStopsGivesOnePassing(t *testing.T) {
	for name, c := range map[string]struct{ stopsAt, stopS, want, slack float64 }{
		"minutes on the line":    {0, 300, 10, 0.05},
		"on the grid, then away": {-0.4, 30, 40, 0.003},
		"after the finish":       {0.5, 30, 10, 0.003},
		"at the edge of hearing": {1.17, 60, 10, 0.003},
	} {
		b, level, arrives := newLoopBench(1), coil(0.06, 0, 30), 10+c.stopsAt/3
		b.drive(9, 11+c.stopS, func(t float64) float64 { return level(c.stopsAt + 3*(min(t-arrives, 0)+max(t-arrives-c.stopS, 0))) })
		if got := b.passings(); len(got) != 1 || math.Abs(got[0].T-c.want) > c.slack || len(got[0].Curve) > curvePoints {
			t.Errorf("%s: got %d passings, the first at %v", name, len(got), got[0].T)
		}
		for _, tr := range b.spare {
			if cap(tr.points) > 2*maxPoints {
				t.Errorf("%s: a track grew to %d points", name, cap(tr.points))
			}
		}
	}
}

func TestStoppingOnTheLineIsCrossingIt(t *testing.T) {
	for _, peakDB := range []float64{6, 30, 44} {
		for seed := range uint64(8) {
			b := newLoopBench(seed)
			level, arrives, leaves := coil(b.between(0.03, 0.12), 0, peakDB), b.between(3, 4), b.between(1, 2)
			b.drive(9, 13, func(t float64) float64 {
				// A converter clips I and Q apart, so how much is left depends on the phase.
				return min(math.Abs(level(arrives*min(t-10, 0)+leaves*max(t-12, 0))), b.between(86, 120))
			})
			if got := b.passings(); len(got) != 1 || math.Abs(got[0].T-10) > 0.1 || got[0].SpeedMPS != 0 {
				t.Errorf("%g dB, seed %d: %d passings, the first at %.3f", peakDB, seed, len(got), got[0].T)
			}
		}
	}
}

func TestStrayFramesMakeNoCar(t *testing.T) {
	for name, evidence := range map[string][]float64{"one sure frame": {12}, "two doubtful": {6, 12}, "only recognised": {4, 0, 0, 0, 0}} {
		b := newLoopBench(1)
		for i, e := range evidence {
			b.Add(event.RC3, 7, Hit{T: float64(i) * 2e-3, Amplitude: 0.01, Sigma: noiseSigma, Noise: noiseAmplitude, Evidence: e})
		}
		if got := b.passings(); len(got) != 0 {
			t.Errorf("%s: %+v", name, got[0])
		}
	}
}

func TestFramesWithImpossibleLevelsAreLeftOut(t *testing.T) {
	b, level := newLoopBench(1), coil(0.05, 0, 25)
	for _, odd := range []float64{0, math.NaN(), math.Inf(1)} {
		b.Add(event.OpenStint, 1, Hit{Amplitude: odd, Sigma: noiseSigma, Noise: odd, Evidence: 12})
	}
	b.drive(0, 0.2, func(t float64) float64 { return level((t - 0.1) * 12) })
	if got := b.passings(); len(got) != 1 || math.Abs(got[0].T-0.1) > 1e-3 {
		t.Errorf("%d passings", len(got))
	}
}

func TestTimecodesGoOnlyToACertainSender(t *testing.T) {
	// Each car sends every 1.5 ms from its phase on, but for the slot at 30 ms if it skips.
	type car struct {
		level, phase float64
		skips        bool
	}
	for name, c := range map[string]struct {
		cars  []car
		clock uint32 // of the car whose last code was heard, if any
		want  string
	}{
		"alone":                {cars: []car{{0.2, 0, true}}, want: "1"},
		"by level":             {cars: []car{{0.4, 0, true}, {0.2, 0, true}}, want: "2"},
		"by gap":               {cars: []car{{0.2, 0.4e-3, false}, {0.2, 0, true}}, want: "2"},
		"by clock":             {cars: []car{{0.2, 0, true}, {0.2, 0, true}}, clock: 2, want: "2"},
		"two alike":            {cars: []car{{0.2, 0, true}, {0.2, 0, true}}},
		"nobody at that level": {cars: []car{{0.03, 0, true}}},
	} {
		b := newLoopBench(1)
		if c.clock != 0 {
			b.clocks[c.clock] = clockReadings{last: clockReading{start: 0.03 - 110, ticks: (5000 - 1_100_000) & (1<<20 - 1)}}
		}
		hit := func(t, level float64) Hit {
			return Hit{T: t, Amplitude: level, Sigma: noiseSigma, Noise: noiseAmplitude, Evidence: 12}
		}
		for slot := range 40 {
			for i, car := range c.cars {
				if slot != 20 || !car.skips {
					b.Add(event.OpenStint, uint32(i+1), hit(float64(slot)*1.5e-3+car.phase, car.level))
				}
			}
		}
		b.AddTimecode(5000, 0.03, hit(0.03, 0.2))
		b.Advance(0.06)
		got := ""
		for _, e := range b.events {
			got += e.(*event.TimeSync).ID
		}
		if got != c.want {
			t.Errorf("%s: put down to %q, want %q", name, got, c.want)
		}
	}
}
