package radio

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// A buffer lasts as long as an RTL-SDR's. Small samples keep the tests quick.
const (
	testRate      = 250e3
	bufferSamples = 3277
	bufferSeconds = bufferSamples / testRate
)

// wire is a simulated radio and its way to a timeline. Each buffer begins with
// its true place in the stream, so that the place that it is given can be judged.
type wire struct {
	timeline
	rng      *rand.Rand
	ppm      float64
	jitter   float64 // the mean delay, beyond the least
	extra    float64 // a steady delay
	notUntil float64 // the end of a stall
	made     int64
	arrived  float64

	placed   int64
	gaps     []int64
	errors   []float64 // of each buffer's place, in seconds
	maxDelay float64   // for which a buffer was held back
}

func newWire(seed uint64, ppm, jitter float64) *wire {
	w := &wire{rng: rand.New(rand.NewPCG(seed, 0)), ppm: ppm, jitter: jitter}
	w.timeline = timeline{out: w, link: usbLink, rate: testRate, size: 1, due: math.Inf(1), recycle: func([]byte) {}}
	return w
}

func (w *wire) now() float64 { return float64(w.made) / testRate / (1 + w.ppm*1e-6) }

func (w *wire) send(buffers int) {
	for range buffers {
		samples := make([]byte, bufferSamples)
		binary.LittleEndian.PutUint64(samples, uint64(w.made))
		w.made += bufferSamples
		w.arrived = max(w.arrived+20e-6, w.notUntil, w.now()+w.extra+w.jitter*w.rng.ExpFloat64())
		binary.LittleEndian.PutUint64(samples[8:], math.Float64bits(w.arrived))
		if math.IsInf(w.due, 1) {
			w.due = w.arrived - bufferSeconds
		}
		_ = w.arrive(arrival{at: time.Duration(w.arrived * 1e9), samples: samples})
	}
}

func (w *wire) run(seconds float64) { w.send(int(seconds / bufferSeconds)) }

func (w *wire) Write(p []byte) (int, error) {
	w.errors = append(w.errors, math.Abs(float64(w.placed-int64(binary.LittleEndian.Uint64(p))))/testRate)
	w.maxDelay = max(w.maxDelay, w.arrived-math.Float64frombits(binary.LittleEndian.Uint64(p[8:])))
	w.placed += int64(len(p))
	return len(p), nil
}

func (w *wire) Skip(samples int64) error {
	w.placed, w.gaps = w.placed+samples, append(w.gaps, samples)
	return nil
}

// check demands so many gaps, and every buffer in its place.
func (w *wire) check(t *testing.T, gaps int, within float64) {
	t.Helper()
	if worst := slices.Max(w.errors); len(w.gaps) != gaps || worst > within || len(w.held) > 2 {
		t.Errorf("at %+g ppm: gaps %v, a buffer %.3f ms from its place, and %d held", w.ppm, w.gaps, worst*1e3, len(w.held))
	}
}

// eachWire tries crystals and seeds, on a computer that is a little busy.
func eachWire(try func(*wire)) {
	for seed, ppm := range []float64{-150, -40, 0, 40, 150} {
		w := newWire(uint64(seed), ppm, 300e-6)
		w.run(3)
		try(w)
	}
}

func TestDriftIsNoLoss(t *testing.T) {
	eachWire(func(w *wire) {
		w.run(30) // in which the drift passes the shortest gap
		if w.check(t, 0, 0); w.maxDelay > 0.1 {
			t.Errorf("at %+g ppm a buffer was held for %.3f s", w.ppm, w.maxDelay)
		}
	})
}

func TestLateDeliveryIsNoLoss(t *testing.T) {
	eachWire(func(w *wire) {
		for _, stall := range []float64{0.005, 0.1, 0.6, 3} {
			w.notUntil = w.now() + stall
			w.run(stall + 1)
		}
		for w.extra = 0.4; w.extra > 0; w.extra -= 0.001 { // a backlog that clears slowly
			w.send(1)
		}
		w.run(1)
		w.check(t, 0, 0)
	})
}

func TestLostBuffersAreFoundToTheSample(t *testing.T) {
	eachWire(func(w *wire) {
		for _, buffers := range []int64{1, 2, 30} {
			w.notUntil = w.now() + bufferSeconds + 0.002 // and the last before them is a little late
			w.send(1)
			w.made += buffers * bufferSamples
			w.run(2)
		}
		if w.check(t, 3, 0); w.maxDelay > 1.1 {
			t.Errorf("a buffer was held for %.3f s", w.maxDelay)
		}
	})
}

func TestALossInAStallIsPutAfterTheDriversBuffers(t *testing.T) {
	eachWire(func(w *wire) {
		w.notUntil = w.now() + 1
		w.send(rtlBuffers)
		w.made += int64((w.notUntil - w.now()) * testRate)
		w.run(2)
		w.check(t, 1, 0.3e-3)
	})
}

func TestLossesCloseTogetherAreEachPutInPlace(t *testing.T) {
	eachWire(func(w *wire) {
		for range 3 {
			w.made += 1000
			w.run(0.3)
		}
		w.run(2)
		w.check(t, 3, 0.4e-3)
	})
}

func TestAGapThatProvesFalseIsMadeUpFor(t *testing.T) {
	eachWire(func(w *wire) {
		w.extra = 0.02
		w.run(2)
		w.extra = 0
		w.run(2)
		if last := w.errors[len(w.errors)-1]; len(w.gaps) != 1 || last > 0.5e-3 {
			t.Errorf("at %+g ppm: gaps %v, and the stream ends %.3f ms off", w.ppm, w.gaps, last*1e3)
		}
	})
}

func TestAnOutageIsSkippedAsItGoes(t *testing.T) {
	eachWire(func(w *wire) {
		for range 20 {
			w.made += testRate / 10
			_ = w.away(time.Duration(w.now() * 1e9))
		}
		if behind := float64(w.made-w.placed) / testRate; behind < 0.1 || behind > 0.6 {
			t.Errorf("during the outage the stream is %.3f s behind", behind)
		}
		w.run(2)
		w.check(t, len(w.gaps), 0.5e-3)
	})
}

// BenchmarkGapError reports how far the length of a gap is off, for gaps of any
// length, crystals within 100 ppm, and delays with an exponential spread.
func BenchmarkGapError(b *testing.B) {
	for _, jitter := range []time.Duration{100 * time.Microsecond, time.Millisecond, 5 * time.Millisecond} {
		b.Run("delay="+jitter.String(), func(b *testing.B) {
			var off []float64
			for seed := uint64(0); b.Loop(); seed++ {
				w := newWire(seed, 0, jitter.Seconds())
				w.ppm = 200*w.rng.Float64() - 100
				w.run(5)
				w.made += int64((0.005 + 0.5*w.rng.Float64()) * testRate)
				w.run(5)
				off = append(off, w.errors[len(w.errors)-1])
			}
			slices.Sort(off)
			b.ReportMetric(off[len(off)/2]*1e3, "median-ms")
			b.ReportMetric(off[len(off)*95/100]*1e3, "p95-ms")
		})
	}
}
