package air

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/air/framing"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
)

const noiseRMS = 0.01

// scene is a stretch of noise with bursts in it.
type scene struct {
	sample.Signal
	x      dsp.IQ
	sent   []Burst
	random *rand.Rand
	// framings take turns.
	framings []framing.Framing
}

func newScene(rate, freqHz, seconds float64) *scene {
	s := &scene{
		Signal: sample.Signal{Encoding: sample.CF32, Rate: rate, FreqHz: freqHz},
		x:      dsp.MakeIQ(int(rate * seconds)), random: rand.New(rand.NewPCG(1, 2)), framings: framing.All(),
	}
	simulate.NewNoise(1).Add(s.x, noiseRMS)
	return s
}

func (s *scene) add(wave dsp.IQ, t, snrDB float64) {
	first := int(math.Round(t * s.Rate))
	amplitude := noiseRMS * math.Sqrt(math.Pow(10, snrDB/10)*bitRate/s.Rate)
	dsp.AddScaled(s.x.Slice(first, first+wave.Len()), wave, scale(dsp.Phasor(s.random.Float64()), float32(amplitude)))
}

// anyBody returns a random body that passes its check, and begins with head.
func anyBody(f framing.Framing, head []byte, random *rand.Rand) []byte {
	soft := make([]float32, 8*f.Len)
	for n := range soft {
		soft[n] = float32(random.NormFloat64())
	}
	setSigns(soft[:8*len(head)], head, certain)
	b := newRepairer(&f).decide(soft)
	return b[:f.Len]
}

func (s *scene) send(t, channelHz, offsetHz, snrDB float64) {
	f := s.framings[len(s.sent)%len(s.framings)]
	s.sendBody(f, anyBody(f, nil, s.random), t, channelHz, offsetHz, snrDB)
}

func (s *scene) sendBody(f framing.Framing, body []byte, t, channelHz, offsetHz, snrDB float64) {
	s.add(airsim.Burst(f, body, s.Rate, channelHz+offsetHz-s.FreqHz), t, snrDB)
	s.sent = append(s.sent, Burst{
		Protocol: f.Protocol, Body: body, T: math.Round(t*s.Rate) / s.Rate, ChannelHz: channelHz, OffsetHz: offsetHz, SNRdB: snrDB,
	})
}

// find returns the place among those sent of the burst that was heard, or -1.
func (s *scene) find(b Burst) int {
	return slices.IndexFunc(s.sent, func(sent Burst) bool {
		return sent.Protocol == b.Protocol && bytes.Equal(sent.Body, b.Body) && math.Abs(sent.T-b.T) < 0.1
	})
}

func (s *scene) carrier(hz, snrDB float64) {
	tone := dsp.MakeIQ(s.x.Len())
	dsp.Tone(tone, (hz-s.FreqHz)/s.Rate)
	s.add(tone, 0, snrDB)
}

func (s *scene) receiver(heard *[]Burst) *Receiver {
	return New(s.Signal, framing.All(), func(b Burst) bool {
		b.Body = slices.Clone(b.Body)
		*heard = append(*heard, b)
		return s.find(b) >= 0
	})
}

func (s *scene) hear() (heard []Burst) {
	r := s.receiver(&heard)
	for lo := 0; lo < s.x.Len(); lo += 2048 {
		r.Receive(s.x.Slice(lo, min(lo+2048, s.x.Len())))
	}
	r.Skip(0)
	return heard
}

// want checks that a share of the bursts were heard, once each and where they
// were, and that no wrong packet passed for a sure one.
func (s *scene) want(t *testing.T, heard []Burst, share float64) {
	t.Helper()
	right := map[int]bool{}
	for _, b := range heard {
		i := s.find(b)
		if i < 0 {
			if !b.Repaired {
				t.Errorf("a wrong packet passed: %+v", b)
			}
			continue
		}
		if sent := s.sent[i]; right[i] || math.Abs(b.T-sent.T) > 6e-6 || b.ChannelHz != sent.ChannelHz || math.Abs(b.OffsetHz-sent.OffsetHz) > 100 {
			t.Errorf("heard %+v (again: %v); sent %+v", b, right[i], sent)
		}
		right[i] = true
	}
	if float64(len(right)) < share*float64(len(s.sent)) {
		t.Errorf("heard %d of %d bursts; want a share of %v", len(right), len(s.sent), share)
	}
}

func TestRatesTuningsAndRadioErrors(t *testing.T) {
	for name, c := range map[string]struct {
		rate, freqHz float64
		channels     []float64
	}{
		"one channel":    {250e3, 868.2e6, []float64{868.2e6}},
		"Europe":         {1e6, 868.3e6, []float64{868.2e6, 868.4e6}},
		"to one side":    {2.048e6, 867.7e6, []float64{868.2e6, 868.4e6}},
		"America":        {2.4e6, 915e6, []float64{914.2e6, 915e6, 915.8e6}},
		"Australia wide": {10e6, 921.6e6, []float64{917e6, 922.2e6, 926.2e6}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScene(c.rate, c.freqHz, 0.08)
			for i := range 10 {
				s.send(0.0079*float64(i), c.channels[i%len(c.channels)], -65e3+14.4e3*float64(i), 13)
			}
			s.want(t, s.hear(), 1)

			s.x.I, s.x.Q = s.x.Q, s.x.I
			heard := s.hear()
			s.want(t, heard, 1)
			if slices.ContainsFunc(heard, func(b Burst) bool { return !b.Swapped }) {
				t.Error("swapped I and Q went unnoticed")
			}
		})
	}
}

// busy returns a scene with 100 bursts, after time to learn the background.
func busy(snrDB float64, also func(s *scene, t float64)) *scene {
	s := newScene(500e3, 868.3e6, 2.2)
	for i := range 100 {
		t := 0.15 + 0.02*float64(i) + 0.004*s.random.Float64()
		if s.send(t, 868.2e6, 20e3*s.random.Float64()-10e3, snrDB); also != nil {
			also(s, t)
		}
	}
	return s
}

func TestWeakBursts(t *testing.T) {
	s := busy(7, nil)
	s.want(t, s.hear(), 0.88)
}

func TestLevels(t *testing.T) {
	s := busy(20, nil)
	var heard []Burst
	r := s.receiver(&heard)
	r.Receive(s.x)
	noiseDB := dsp.PowerDB(noiseRMS * noiseRMS * 200e3 / s.Rate)
	if b := heard[50]; math.Abs(b.SNRdB-20) > 1.5 || math.Abs(b.RSSIdB-(noiseDB+14)) > 0.5 || math.Abs(r.NoiseDB()-noiseDB) > 1.5 || r.Detected() < 100 {
		t.Errorf("noise %.1f dB, want %.1f; %d detected; %+v", r.NoiseDB(), noiseDB, r.Detected(), b)
	}
}

func TestAStrongBurstOnTheNextChannel(t *testing.T) {
	s := busy(10, func(s *scene, t float64) { s.send(t+0.004*s.random.Float64()-0.002, 868.4e6, 0, 40) })
	s.want(t, s.hear(), 0.97)
}

func TestAWeakBurstUnderAStrongOne(t *testing.T) {
	s := busy(12, func(s *scene, t float64) { s.send(t+0.008*s.random.Float64()-0.004, 868.2e6, 13e3, 24) })
	s.want(t, s.hear(), 0.95)
}

func TestSteadyCarriersAndAnOffset(t *testing.T) {
	s := busy(10, nil)
	s.carrier(868.2031e6, 30)
	s.carrier(868.17e6, 15)
	s.carrier(s.FreqHz, 45)
	s.want(t, s.hear(), 0.97)
}

func TestAMirrorImageIsNotASecondBurst(t *testing.T) {
	s := busy(40, nil)
	dsp.Affine(s.x.Q, s.x.Q, 0.8, 0)
	s.want(t, s.hear(), 1)
}

func TestTunedToOneSideWithMirrorImages(t *testing.T) {
	s := newScene(1e6, 868.05e6, 0.9)
	for i := range 4 * normalIQProof { // only the strong ones have readable images
		s.send(0.05+0.01*float64(i), 868.2e6+200e3*float64(i%2), 0, []float64{45, 12, 12}[i%3])
	}
	dsp.Affine(s.x.Q, s.x.Q, 0.8, 0)
	s.want(t, s.hear(), 1)
	s.x.I, s.x.Q = s.x.Q, s.x.I
	s.want(t, s.hear(), 1)
}

func TestClipping(t *testing.T) {
	s := busy(65, nil)
	raw := make([]byte, 2*s.x.Len())
	simulate.PackCU8(raw, s.x, 0)
	if dsp.Unpack8(s.x, raw, true) == 0 {
		t.Fatal("nothing was clipped")
	}
	s.want(t, s.hear(), 1)
}

func TestTimesStayRightOverGaps(t *testing.T) {
	s := newScene(1e6, 868.3e6, 0.1)
	for _, at := range []float64{0, 0.02, 0.0501, 0.095} { // close to both ends and to the gap
		s.send(at, 868.4e6, 0, 20)
	}
	var heard []Burst
	r := s.receiver(&heard)
	r.Receive(s.x.Slice(0, 25_000))
	r.Skip(25_000)
	r.Receive(s.x.Slice(50_000, 100_000))
	r.Skip(0)
	s.want(t, heard, 1)
}

func TestNoiseAndSilence(t *testing.T) {
	s := newScene(500e3, 868.3e6, 4)
	s.x.Slice(0, 500_000).Clear()
	s.want(t, s.hear(), 0)

	s = newScene(500e3, 868.3e6, 0.1)
	s.x.Clear()
	s.send(0.05, 868.2e6, 0, 20)
	s.send(0.08, 868.2e6, 0, 70) // whose level over silence would overflow if squared
	s.want(t, s.hear(), 1)
}

func TestCheckNamesTheFlag(t *testing.T) {
	for want, signal := range map[string]sample.Signal{
		"--format":      {Encoding: sample.S16, Rate: 1e6},
		"give --freq":   {Encoding: sample.CU8, Rate: 1e6},
		"a --rate":      {Encoding: sample.CU8, Rate: 200e3, FreqHz: 868.2e6},
		"868.175 and 8": {Encoding: sample.CU8, Rate: 250e3, FreqHz: 868.3e6},
	} {
		if err := Check(signal); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v; want %q", signal, err, want)
		}
	}
}

func TestRepairFindsWeakErrors(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 300 {
		f := framing.All()[i%3]
		r, want, soft := newRepairer(&f), anyBody(f, nil, random), make([]float32, 8*f.Len)
		setSigns(soft, want, 1)
		for n := range soft {
			soft[n] *= 1 + random.Float32()
		}
		wrong := i / 3 % (r.checkBits / 3)
		for _, n := range random.Perm(len(soft))[:wrong] {
			soft[n] *= -0.1
		}
		if got := r.decide(soft); f.Syndrome(want) != 0 || !bytes.Equal(got[:f.Len], want) || (r.syndrome(soft) != 0) != (wrong > 0) {
			t.Fatalf("%s, %d wrong bits: got %x; want %x", f.Protocol, wrong, got, want)
		}
	}
}

func TestEarlierBurstsHelpAWeakOne(t *testing.T) {
	const bursts = 60
	for name, c := range map[string]struct {
		firstDB, secondDB float64
		same              int // bytes
		least             int
	}{
		"a weak copy":     {4, 4, 26, 46},
		"a strong copy":   {20, 4, 26, 52},
		"the same sender": {20, 5, 8, 44},
	} {
		s, f := newScene(500e3, 868.3e6, 1.3), framing.FLARM()
		for i := range bursts {
			at, offsetHz, first := 0.15+0.009*float64(i), 40e3*s.random.Float64()-20e3, anyBody(f, nil, s.random)
			s.sendBody(f, first, at, 868.2e6, offsetHz, c.firstDB)
			s.sendBody(f, anyBody(f, first[:c.same], s.random), at+0.56, 868.4e6, offsetHz, c.secondDB)
		}
		read := len(slices.DeleteFunc(s.hear(), func(b Burst) bool { return b.ChannelHz != 868.4e6 || s.find(b) < 0 }))
		if read < c.least {
			t.Errorf("after %s, %d of %d bursts were read; want %d", name, read, bursts, c.least)
		}
	}
}

func TestImpulsesAreBlanked(t *testing.T) {
	for rate, impulseSeconds := range map[float64]float64{500e3: 4e-6, 2.4e6: 12e-6} {
		s, noise := newScene(rate, 868.3e6, 0.45), simulate.NewNoise(2)
		for i := range 30 {
			s.send(0.15+0.01*float64(i), 868.2e6, 0, 10)
		}
		for at := 0.0; at < 0.44; at += 100e-6 + 200e-6*s.random.Float64() {
			noise.Add(s.x.Slice(int(at*rate), int((at+impulseSeconds)*rate)), 20*noiseRMS)
		}
		s.want(t, s.hear(), 0.95)
	}
}

// Each iteration is a second of signal.
func BenchmarkReceive(b *testing.B) {
	for name, bursts := range map[string]int{"quiet": 0, "50 packets": 50} {
		b.Run(name, func(b *testing.B) {
			s := newScene(1e6, 868.3e6, 1)
			for i := range bursts {
				s.send(0.02*float64(i), 868.2e6, 400*float64(i-25), 20)
			}
			r := s.receiver(new([]Burst))
			r.deliver = func(Burst) bool { return true }
			b.ReportAllocs()
			for b.Loop() {
				r.Receive(s.x)
			}
		})
	}
}
