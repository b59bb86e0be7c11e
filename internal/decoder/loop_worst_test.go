package decoder

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/protocol/amb"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

// worstLoop is an input that is made to cost as much as can be.
type worstLoop struct {
	name string
	cars func(seconds float64) loopsim.Config
	// add gives what is added to sample n, in steps of the converter. The noise is about 2 of them.
	add func(n int, random *rand.Rand) (i, q float64)
}

func (w worstLoop) samples(seconds float64, charger bool) []byte {
	var cfg loopsim.Config
	if w.cars != nil {
		cfg = w.cars(seconds)
	}
	cfg.Seconds, cfg.Interference, cfg.Faults.Charger = seconds, charger, charger
	samples, _ := io.ReadAll(loopsim.New(cfg))
	random := rand.New(rand.NewPCG(1, 1))
	for n := 0; w.add != nil && 2*n < len(samples); n++ {
		i, q := w.add(n, random)
		for k, v := range [2]float64{i, q} {
			samples[2*n+k] = byte(min(max(math.Round(float64(samples[2*n+k])+v), 0), 255))
		}
	}
	return samples
}

var preambles = [...]uint16{openstint.Preamble, amb.RC3Preamble, amb.RC4Preamble}

// preambleSymbol returns symbol k of the three preambles in turn, each of which is repeated for so many symbols.
func preambleSymbol(k, each int) float64 { return float64(preambles[k/each%3]>>(15-k%16)&1)*2 - 1 }

// gated turns add off for 0.3 ms in each millisecond, so that the noise floor stays low under it.
func gated(add func(int, *rand.Rand) (float64, float64)) func(int, *rand.Rand) (float64, float64) {
	return func(n int, random *rand.Rand) (float64, float64) {
		if n%2400 >= 1680 {
			return 0, 0
		}
		return add(n, random)
	}
}

// falseFrames have a true preamble, and then random symbols.
func falseFrames(level float64) func(int, *rand.Rand) (float64, float64) {
	return gated(func(n int, _ *rand.Rand) (float64, float64) {
		const symbols = 112
		if k := n / 2; k%symbols < 16 {
			return level * preambleSymbol(k, symbols), 0
		}
		return level * (float64(rand.NewPCG(uint64(n/2), 1).Uint64()&2) - 1), 0
	})
}

func noiseBursts(level float64, every, length int) func(int, *rand.Rand) (float64, float64) {
	return func(n int, random *rand.Rand) (float64, float64) {
		if n%every >= length {
			return 0, 0
		}
		return level * random.NormFloat64(), level * random.NormFloat64()
	}
}

func parkedCars(count int, levelDB float64) func(float64) loopsim.Config {
	return func(seconds float64) loopsim.Config {
		var parked []loopsim.Crossing
		for i := range count {
			car := loopsim.NewCar(loopProtocols[i%3], uint32(1_000_003+290_011*i)).WithClockError(0.0003 * float64(i-count/2))
			car.PeakSNRdB, car.HeightM = levelDB-float64(i*7%20), 0.15
			parked = append(parked, loopsim.Crossing{Car: car, T: 0.001, SpeedMPS: 10, StopS: seconds})
		}
		return loopsim.Config{Schedule: loopsim.List(parked...)}
	}
}

// newCars fills most of the time with frames, whose number changes after so many.
func newCars(framesEach int, levelDB float64) func(float64) loopsim.Config {
	return func(seconds float64) (cfg loopsim.Config) {
		for n := range int(seconds / 90e-6) {
			i := n / framesEach
			if n%11 > 6 { // the noise floor is measured in these gaps
				continue
			}
			car := loopsim.Car{Protocol: loopProtocols[i%2], Number: uint32(1 + i*7919%amb.MaxNumber), Old: i%4 == 3, Q: 4}.WithClockError(0.004)
			car.PeakSNRdB = levelDB - math.Abs(float64(n%framesEach-framesEach/2))
			cfg.Frames = append(cfg.Frames, loopsim.Frame{Car: car, T: 90e-6 * float64(n+1)})
		}
		return cfg
	}
}

var worstLoops = []worstLoop{
	{name: "endless preambles", add: func(n int, _ *rand.Rand) (float64, float64) { return 30 * preambleSymbol(n/2, 160), 0 }},
	{name: "runs of preambles", add: gated(func(n int, _ *rand.Rand) (float64, float64) { return 30 * preambleSymbol(n/2, 16), 0 })},
	{name: "faint false frames", add: falseFrames(2)},
	{name: "strong false frames", add: falseFrames(30)},
	{name: "faint wide-band bursts", add: gated(noiseBursts(2.5, 1, 1))},
	{name: "strong wide-band bursts", add: noiseBursts(40, 700, 350)},
	{name: "dense sparks", add: noiseBursts(60, 120, 3)},
	{name: "full-scale noise", add: noiseBursts(200, 1, 1)},
	{name: "30 strong cars", cars: parkedCars(30, 32)},
	{name: "30 faint cars", cars: parkedCars(30, 12)},
	{name: "a new number each frame", cars: newCars(1, 20)},
	{name: "a new car each 12 frames", cars: newCars(12, 25)},
}

func BenchmarkLoopWorstInputs(b *testing.B) {
	const plays = 8 // of one second
	for _, w := range worstLoops {
		for _, with := range []string{"", " and a charger"} {
			b.Run(w.name+with, func(b *testing.B) {
				samples := w.samples(1, with != "")
				for b.Loop() {
					r := newLoopRun(b, Config{})
					for range plays {
						r.play(bytes.NewReader(samples))
					}
					r.end()
				}
				b.ReportMetric(plays*float64(b.N)/b.Elapsed().Seconds(), "x-realtime")
			})
		}
	}
}

func TestLoopSaysWhenItHasTooMuchToTry(t *testing.T) {
	const jammedS = 0.96
	r := newLoopRun(t, Config{}).play(bytes.NewReader(bytes.Repeat(worstLoop{add: gated(noiseBursts(2.5, 1, 1))}.samples(jammedS/8, false), 8)))
	if remarks := r.remarks(); !strings.Contains(remarks, "too many signals") {
		t.Errorf("remarks: %s", remarks)
	}
	crossings := pack(0.1, field(2, event.OpenStint, event.RC3)...)
	r.play(scene(0.25, crossings)).end()
	crossings[0].T, crossings[1].T = crossings[0].T+jammedS, crossings[1].T+jammedS
	r.expect(0.3e-3, crossings...)
}

func TestLoopCountsThirtyCarsAtOnce(t *testing.T) {
	var cars []loopsim.Car
	for i := range 30 {
		cars = append(cars, loopsim.NewCar(loopProtocols[i%2], uint32(1_000_003+290_011*i)))
	}
	crossings := pack(0.2, cars...)
	newLoopRun(t, Config{}).play(scene(0.45, crossings)).end().expect(3e-3, crossings...)
}
