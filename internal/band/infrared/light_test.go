package infrared

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/arcitimer"
	"github.com/lapwing-timing/lapwing/protocol/erlt"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// The packets of five real transponders, as Gareth Owenson published them.
var (
	realPackets = []ilap.Packet{
		{0xF6, 0xDC, 0x43, 0x01, 0x16, 0x48}, {0xF1, 0xF7, 0x11, 0x26, 0x94, 0x74}, {0xF5, 0x7C, 0x43, 0x24, 0x32, 0xA2},
		{0xF3, 0xD8, 0x25, 0x48, 0x17, 0xE9}, {0xF0, 0xCE, 0x04, 0x28, 0x63, 0xB2},
	}
	realIDs = "6430116 1112694 5432432 3254817 0042863"
)

// led is a transmitter, or with no carrier the output of a receiver chip.
type led struct {
	carrierHz, duty float64
	baud            float64
	litShare        float64 // of an iLap cell
	pauseCells      float64 // between iLap bytes
	restarts        bool    // the carrier's phase, in each run
}

var (
	genuine = led{carrierHz: 460800, duty: 0.5, baud: 38400, litShare: 11.0 / 12}
	chip    = led{baud: 38400, litShare: 1}
)

// flash is a time for which an LED is lit.
type flash struct{ from, to float64 }

func (l led) ilap(p ilap.Packet) (flashes []flash) {
	for i, lit := range p.Cells() {
		if from := float64(i) + float64(i/10)*l.pauseCells; lit {
			flashes = append(flashes, flash{from / l.baud, (from + l.litShare) / l.baud})
		}
	}
	return flashes
}

// pulses turns runs, lit and dark in turn, into flashes that are too long by stretch.
func pulses(runs []int, unit, stretch float64) (flashes []flash) {
	at := 0.0
	for i, run := range runs {
		if i%2 == 0 {
			flashes = append(flashes, flash{at, at + float64(run)*unit + stretch})
		}
		at += float64(run) * unit
	}
	return flashes
}

// slowCode returns the runs and the carrier of an aRCiTimer or ERLT number.
func slowCode(protocol event.Protocol, id int) (runs []int, l led) {
	if protocol == event.ERLT {
		p, _ := erlt.Encode(uint32(id))
		return p.Runs(), led{carrierHz: erlt.CarrierHz, duty: 0.5}
	}
	p, _ := arcitimer.Encode(uint32(id))
	return p.Runs(), led{carrierHz: arcitimer.CarrierHz, duty: 0.5}
}

// scene is the light on a sensor.
type scene struct {
	rate    float64
	samples []float32
	// logic takes each sample at one instant, as a logic analyser does, and not
	// as the mean over its time.
	logic bool
}

func newScene(rate, seconds float64) *scene {
	return &scene{rate: rate, samples: make([]float32, int(rate*seconds))}
}

func (s *scene) shine(l led, start, height float64, flashes []flash) {
	steps := 7
	if s.logic || s.rate > 5e6 {
		steps = 1
	}
	fine := s.rate * float64(steps)
	for _, f := range flashes {
		for k := int(math.Ceil((start + f.from) * fine)); float64(k) < (start+f.to)*fine; k++ {
			since := float64(k)/fine - start
			if l.restarts {
				since -= f.from
			}
			if _, turn := math.Modf(since * l.carrierHz); l.carrierHz == 0 || turn < l.duty {
				s.samples[(k+steps/2)/steps] += float32(height) / float32(steps)
			}
		}
	}
}

// The five real packets start at firstS, and then every spacingS.
const firstS, spacingS = 0.00213, 0.00371

func fiveReal(rate float64, l led, logic bool) *scene {
	s := newScene(rate, 0.02)
	s.logic = logic
	for i, p := range realPackets {
		s.shine(l, firstS+float64(i)*spacingS, 0.1, l.ilap(p))
	}
	return s
}

// room adds noise, daylight and the flicker of lamps.
func (s *scene) room(noise float64) *scene {
	random := rand.New(rand.NewPCG(1, 2))
	for n := range s.samples {
		s.samples[n] += float32(noise*random.NormFloat64() + 0.3 + 0.1*math.Abs(math.Sin(2*math.Pi*60*float64(n)/s.rate)))
	}
	return s
}

// noiseFor returns the RMS noise under which square light of a height has an SNR.
func (s *scene) noiseFor(height, snrDB float64) float64 {
	return height / math.Pi * math.Sqrt(s.rate/ilap.Baud/math.Pow(10, snrDB/10))
}

func (s *scene) apply(f func(float32) float32) *scene {
	for n, v := range s.samples {
		s.samples[n] = f(v)
	}
	return s
}

func inverted(v float32) float32 { return 1 - v }

func (s *scene) receiver(frames *[]Frame) *Receiver {
	signal := sample.Signal{Encoding: sample.F32, Rate: s.rate}
	protocols, _ := Heard(signal)
	return New(signal, protocols, func(f Frame) { *frames = append(*frames, f) })
}

func (s *scene) frames() (frames []Frame) {
	r := s.receiver(&frames)
	r.Real(s.samples)
	r.Flush()
	return frames
}

// radioFrames hears the scene through a radio that keeps one sample in so many.
func (s *scene) radioFrames(tunedHz float64, keep int) (frames []Frame) {
	signal := sample.Signal{Encoding: sample.CF32, Rate: s.rate / float64(keep), FreqHz: tunedHz}
	x := dsp.IQ{I: slices.Clone(s.samples), Q: make([]float32, len(s.samples))}
	dsp.NewShifter(-tunedHz, s.rate).Shift(x, x)
	x = dsp.NewResampler(s.rate, signal.Rate, 0.45*signal.Rate, 0.55*signal.Rate, x.Len()).Resample(x)
	dsp.Affine(x.I, x.I, 1, 0.05) // the radio's own offset
	protocols, _ := Heard(signal)
	r := New(signal, protocols, func(f Frame) { frames = append(frames, f) })
	r.IQ(x)
	r.Flush()
	return frames
}

func ids(frames []Frame) string {
	var all []string
	for _, f := range frames {
		switch {
		case f.Invalid != nil:
			all = append(all, "invalid:"+f.ID)
		case f.Protocol == event.ILap:
			all = append(all, f.ID)
		default:
			all = append(all, fmt.Sprint(f.Protocol, ":", f.ID))
		}
	}
	return strings.Join(all, " ")
}
