package loop

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
)

// noisySymbols returns the soft symbols of a message at an Es/N0 that is given as a ratio.
func noisySymbols(c code, payload uint64, snr float64, random *rand.Rand) []int16 {
	symbols, soft := make([]float32, vostokMessageLen), make([]int16, vostokMessageLen)
	c.encodeSymbols(symbols, payload)
	for k, s := range symbols {
		nats := 4*snr*float64(s) + math.Sqrt(8*snr)*random.NormFloat64()
		soft[k] = int16(min(max(math.Round(softPerNat*nats), -maxSoft), maxSoft))
	}
	return soft
}

func metricOf(c code, payload uint64, soft []int16) (metric int) {
	symbols := make([]float32, len(soft))
	c.encodeSymbols(symbols, payload)
	for k, s := range symbols {
		metric += int(s) * int(soft[k])
	}
	return metric
}

// A margin is a promise: so many of the readings that have it are wrong.
func TestVostokReadingsAreTheLikeliestAndAsSureAsTheySay(t *testing.T) {
	c, random := newRC3OrVostokCode(), rand.New(rand.NewPCG(1, 1))
	var wrong, expected float64
	for range 3000 {
		sent := vostokTag | random.Uint64N(1<<24)
		soft := noisySymbols(c, sent, 0.7, random)
		m := c.vostok.decode(soft, 0)
		if !m.valid {
			continue
		}
		read := vostokTag | m.payload
		if m.metric != metricOf(c, read, soft) || m.metric < metricOf(c, sent, soft) {
			t.Fatalf("%X is read as %+v", sent, m)
		}
		expected += 1 / (1 + math.Exp(m.margin))
		if read != sent {
			wrong++
		}
	}
	if expected < 100 || math.Abs(wrong-expected) > 3*math.Sqrt(expected) {
		t.Errorf("%g readings are wrong, and their margins say %.0f", wrong, expected)
	}
}

func TestRC3AndVostokAreEachOthersRunnersUp(t *testing.T) {
	c, random := newRC3OrVostokCode(), rand.New(rand.NewPCG(1, 1))
	// Find a Vostok number that RC3's search alone takes for one of its own.
	for range 5000 {
		sent := vostokTag | random.Uint64N(1<<24)
		soft := noisySymbols(c, sent, 0.5, random)
		asRC3, asVostok := c.rc3.decode(soft, 0), c.vostok.decode(soft, 0)
		lead := math.Abs(float64(asRC3.metric-asVostok.metric)) / metricPerNat
		if !asRC3.valid || !asVostok.valid || lead >= min(asRC3.margin, asVostok.margin) {
			continue
		}
		m := c.decode(soft, 0)
		if m.metric != max(asRC3.metric, asVostok.metric) || m.margin != lead {
			t.Errorf("%+v and %+v give %+v", asRC3, asVostok, m)
		}
		return
	}
	t.Error("no frame came near both, so nothing was tested")
}

// The two numbers' messages differ in four symbols.
func TestVostokNeighboursAreToldApart(t *testing.T) {
	const each = 40
	numbers := [2]uint32{4874577, 4874577 ^ 0xC0C000}
	cfg := loopsim.Config{Seconds: 0.05}
	for i := range 2 * each {
		car := loopsim.NewCar(event.Vostok, numbers[i/each])
		car.PeakSNRdB = 15
		cfg.Frames = append(cfg.Frames, loopsim.Frame{Car: car, T: 0.005 + 0.5e-3*float64(i)})
	}
	heard := map[uint32]int{}
	for _, f := range simulated(cfg).frames() {
		heard[uint32(f.Payload)]++
	}
	if heard[numbers[0]] != each || heard[numbers[1]] != each {
		t.Errorf("heard %v", heard)
	}
}

// A wrong reading of a faint frame must not be given the frames that follow it.
func TestAnUnprovenVostokNumberGetsNoHeadStart(t *testing.T) {
	const wrong, right = vostokTag | 4874577, vostokTag | 4874577 ^ 0xC0C000
	for evidence, wantWrong := range map[float64]bool{0: false, 3 * MaxEvidence: true} {
		p := protocols()[1]
		known := p.recent.note(wrong, hearing(p, wrong, 0, steady).messageSymbols(), 0)
		known.hasNeighbours, known.evidence = true, evidence
		sent := hearing(p, right, 0, steady).messageSymbols()
		d := hearing(p, right, 0, func(k int) complex64 {
			if k >= preambleLen && sent[k-preambleLen] != known.symbols[k-preambleLen] {
				return 0.2
			}
			return 1
		})
		d.coil = len(coilQs) - 1
		d.segment = newRecording(maxSegmentLen).IQ
		m, v := d.judge(d.match(d.closestRecent(0.001), 0.001), 0.001)
		if got := v == accepted && m.payload == wrong; got != wantWrong {
			t.Errorf("with evidence of %g, the verdict is %d on %+v", evidence, v, m)
		}
	}
}
