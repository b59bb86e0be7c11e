package infrared

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// every calls send at times that are about so far apart, all along a scene.
func (s *scene) every(seconds float64, random *rand.Rand, send func(at float64)) {
	for at := seconds * random.Float64(); at < float64(len(s.samples))/s.rate-0.009; at += seconds * (0.95 + 0.1*random.Float64()) {
		send(at)
	}
}

// junk sends packets with the right start and stop cells, and random bits between.
func junk(l led, snrDB float64) func(*scene, *rand.Rand) {
	return func(s *scene, random *rand.Rand) {
		s.every(0.0018, random, func(at float64) {
			p, _ := ilap.Encode(uint32(random.IntN(1e7)))
			p[1], p[5] = byte(random.Uint32()), byte(random.Uint32())
			s.shine(l, at, 1e-3/s.noiseFor(1, snrDB), l.ilap(p))
		})
	}
}

func crowd(drones int) func(*scene, *rand.Rand) {
	return func(s *scene, random *rand.Rand) {
		for range drones {
			l := genuine
			l.carrierHz -= 8e3 * float64(random.IntN(3))
			p, _ := ilap.Encode(uint32(random.IntN(1e7)))
			height := 0.3 * math.Pow(10, -2*random.Float64())
			s.every(0.005, random, func(at float64) { s.shine(l, at, height, l.ilap(p)) })
		}
	}
}

// worstLights are made to cost the receiver as much work as can be.
var worstLights = map[string]func(*scene, *rand.Rand){
	"8 drones":            crowd(8),
	"30 drones":           crowd(30),
	"strong junk":         junk(genuine, 40),
	"weak junk":           junk(genuine, 12),
	"junk through a chip": junk(chip, 18),
	"endless heads": func(s *scene, random *rand.Rand) {
		s.every(15/genuine.baud, random, func(at float64) { s.shine(genuine, at, 0.1, genuine.ilap(realPackets[0])[:7]) })
	},
	"wide-band bursts": func(s *scene, random *rand.Rand) {
		s.every(0.0004, random, func(at float64) {
			for n := range int(s.rate * 0.0002 * random.Float64()) {
				s.samples[int(at*s.rate)+n] += float32(0.1 * random.NormFloat64())
			}
		})
	},
	"random steps": func(s *scene, random *rand.Rand) {
		s.every(0.0002, random, func(at float64) { s.shine(chip, at, random.Float64(), []flash{{0, 0.0002 * random.Float64()}}) })
	},
	"endless slow codes": func(s *scene, random *rand.Rand) {
		s.every(0.005, random, func(at float64) {
			runs, l := slowCode(event.ERLT, random.IntN(16))
			runs[2+random.IntN(6)] = 17
			s.shine(l, at, 0.1, pulses(runs, 1/l.carrierHz, 0))
		})
	},
}

func worstScene(name string, seconds float64) *scene {
	s := newScene(2e6, seconds)
	worstLights[name](s, rand.New(rand.NewPCG(9, 10)))
	return s.room(1e-3)
}

func TestFaintJunkLeavesWorkForADroneInTheBeam(t *testing.T) {
	var frames []Frame
	s := worstScene("weak junk", 0.3)
	for i := range 20 {
		s.shine(genuine, 0.1+0.0093*float64(i), 0.1, genuine.ilap(realPackets[0]))
	}
	r := s.receiver(&frames)
	r.packets.budget = faintReserve
	r.Real(s.samples)
	if left := r.packets.budget; left > faintReserve+chunkWork || left < faintReserve-2*chunkWork {
		t.Errorf("the budget stands at %d, and the junk should hold it near %d", left, faintReserve)
	}
	if r.Flush(); strings.Count(ids(frames), "6430116") != 20 {
		t.Errorf("heard %q", ids(frames))
	}
}

// BenchmarkWorstLight reports how many times faster than real time all three
// protocols are received at 2 MS/s, once any saved work is spent.
func BenchmarkWorstLight(b *testing.B) {
	for name := range worstLights {
		b.Run(name, func(b *testing.B) {
			const seconds = 0.2
			var frames []Frame
			s := worstScene(name, seconds)
			r := s.receiver(&frames)
			for range 10 {
				r.Real(s.samples)
			}
			for b.Loop() {
				frames = frames[:0]
				r.Real(s.samples)
			}
			b.ReportMetric(seconds*float64(b.N)/b.Elapsed().Seconds(), "x-realtime")
			b.ReportMetric(float64(len(frames))/seconds, "frames/s")
		})
	}
}
