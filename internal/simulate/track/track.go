// Package track simulates what a radio hears from a timing loop as cars cross it.
package track

import (
	"cmp"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/dsp"
	"github.com/lapwing-timing/lapwing/internal/sample"
	"github.com/lapwing-timing/lapwing/internal/simulate"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

const (
	blockLen = 4096
	// noiseRMS is about what an RTL-SDR shows, as a share of full scale, at 2.5 MS/s.
	noiseRMS = 2.0 / 128
)

// Config describes a loop and its radio. Zero values give an endless stream from
// an RTL-SDR at 2.5 MS/s, tuned to 5 MHz, on a loop 0.3 m wide.
type Config struct {
	Schedule     Schedule
	Seconds      float64
	Rate, FreqHz float64
	LoopWidthM   float64
	// Interference adds a steady spur over the noise, and the sparks of motors.
	Interference bool
	Seed         uint64
	// Truth, if set, is told of each passing and time code as it is sent.
	Truth func(event.Event)
}

// Stream is the radio's output, as cu8.
type Stream struct {
	cfg     Config
	random  *rand.Rand
	noise   *simulate.Noise
	next    Crossing
	hasNext bool
	near    []*sender
	pulses  map[[2]float64]*pulse
	spur    *dsp.Shifter
	air     dsp.IQ // the coming block, and the ends of frames that start in it
	wave    dsp.IQ
	tone    dsp.IQ
	symbols []float32
	made    int64 // samples before air
	bytes   []byte
	unread  []byte
}

// sender is a car near the loop.
type sender struct {
	Crossing
	pulse *pulse
	gain  float64 // from field to amplitude
	tick  int64   // of its timer, at its next frame
	sent  int
}

// New returns a stream that depends only on cfg.
func New(cfg Config) *Stream {
	cfg.Rate, cfg.FreqHz, cfg.LoopWidthM = cmp.Or(cfg.Rate, 2.5e6), cmp.Or(cfg.FreqHz, carrierHz), cmp.Or(cfg.LoopWidthM, 0.3)
	longest := int(150 / symbolRate * cfg.Rate)
	s := &Stream{
		cfg: cfg, random: rand.New(rand.NewPCG(cfg.Seed, 2)), noise: simulate.NewNoise(cfg.Seed),
		pulses: map[[2]float64]*pulse{},
		air:    dsp.MakeIQ(blockLen + longest), wave: dsp.MakeIQ(max(blockLen, longest)), tone: dsp.MakeIQ(longest),
		bytes: make([]byte, 2*blockLen),
	}
	s.spur = dsp.NewShifter(carrierHz-cfg.FreqHz+600e3*(s.random.Float64()-0.5), cfg.Rate)
	if cfg.Schedule != nil {
		s.next, s.hasNext = cfg.Schedule()
	}
	return s
}

// Signal describes the stream.
func (s *Stream) Signal() sample.Signal {
	return sample.Signal{Encoding: sample.CU8, Rate: s.cfg.Rate, FreqHz: s.cfg.FreqHz}
}

// Read implements io.Reader.
func (s *Stream) Read(p []byte) (int, error) {
	if len(s.unread) == 0 {
		n := int64(blockLen)
		if s.cfg.Seconds > 0 {
			n = min(n, int64(s.cfg.Seconds*s.cfg.Rate)-s.made)
		}
		if n <= 0 {
			return 0, io.EOF
		}
		s.makeBlock()
		s.unread = s.bytes[:2*n]
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

func (s *Stream) makeBlock() {
	// Frames are drawn a little early, for the ringing that comes before them.
	end := float64(s.made+blockLen)/s.cfg.Rate + pulseBefore/symbolRate
	for s.hasNext && s.next.arrives() < end {
		s.near = append(s.near, s.admit(s.next))
		s.next, s.hasNext = s.cfg.Schedule()
	}
	for _, car := range s.near {
		for car.time() < end {
			s.send(car)
		}
	}
	s.near = slices.DeleteFunc(s.near, func(car *sender) bool { return car.leaves() < end })

	block := s.air.Slice(0, blockLen)
	s.noise.Add(block, noiseRMS*math.Sqrt(s.cfg.Rate/2.5e6))
	if s.cfg.Interference {
		s.interfere(block)
	}
	simulate.PackCU8(s.bytes, block, (2.6-1.7i)/128)
	kept := s.air.Copy(s.air.Slice(blockLen, s.air.Len()))
	s.air.Slice(kept, s.air.Len()).Clear()
	s.made += blockLen
}

func (s *Stream) admit(c Crossing) *sender {
	coil := [2]float64{c.Q, c.DetuneHz}
	if s.pulses[coil] == nil {
		s.pulses[coil] = newPulse(c.Q, c.DetuneHz)
	}
	var peak float64
	for x := -s.cfg.LoopWidthM; x < s.cfg.LoopWidthM; x += 0.002 {
		peak = max(peak, math.Abs(c.field(x, s.cfg.LoopWidthM)))
	}
	car := &sender{Crossing: c, pulse: s.pulses[coil], gain: amplitude(c.PeakSNRdB) / peak, sent: s.random.IntN(1200)}
	car.tick = int64((max(c.arrives(), float64(s.made)/s.cfg.Rate)*(1+c.ClockPPM/1e6)+c.ClockS)/openstint.Tick.Seconds()) + 2 + s.random.Int64N(15)
	s.tell(c.Passing())
	return car
}

// amplitude returns the RMS amplitude of a frame with the given Es/N0.
func amplitude(snrDB float64) float64 {
	return noiseRMS * math.Sqrt(math.Pow(10, snrDB/10)*symbolRate/2.5e6)
}

// time returns when the car's next frame starts.
func (car *sender) time() float64 {
	return (float64(car.tick)*openstint.Tick.Seconds() - car.ClockS) / (1 + car.ClockPPM/1e6)
}

// send adds the car's next frame to the air.
func (s *Stream) send(car *sender) {
	start, tick := car.time(), car.tick
	car.tick += 10 + s.random.Int64N(10)
	car.sent++
	level := car.gain * car.field(car.place(start+52/symbolRate), s.cfg.LoopWidthM)
	if math.Abs(level) < amplitude(-20) {
		return
	}
	every := int64(car.TimecodeEveryS / openstint.Tick.Seconds())
	if car.Protocol == event.OpenStint && every > 0 && tick/every != car.tick/every {
		s.symbols = appendOpenStint(s.symbols[:0], openstint.TimecodePayload(uint32(tick)))
		s.tell(&event.TimeSync{
			Header:   event.Header{Protocol: event.OpenStint, T: math.Round(start*1e6) / 1e6, ID: car.ID()},
			Timecode: uint32(tick % openstint.TimecodeWrap),
		})
	} else {
		s.symbols = car.symbols(s.symbols[:0], car.sent)
	}

	first := max(s.made, int64(math.Ceil((start-pulseBefore/symbolRate)*s.cfg.Rate)))
	wave := s.wave.Slice(0, int(float64(len(s.symbols)+pulseLength)/symbolRate*s.cfg.Rate))
	car.pulse.render(wave, s.symbols, (float64(first)/s.cfg.Rate-start)*symbolRate, symbolRate/s.cfg.Rate)
	dsp.Tone(s.tone, (carrierHz+car.CarrierErrorHz-s.cfg.FreqHz)/s.cfg.Rate)
	dsp.Mix(wave, wave, s.tone, dsp.Phasor(s.random.Float64()))
	at := int(first - s.made)
	dsp.AddScaled(s.air.Slice(at, at+wave.Len()), wave, complex(float32(level), 0))
}

// interfere adds a spur 6 dB over the noise, and about 1500 sparks a second.
func (s *Stream) interfere(block dsp.IQ) {
	spur := s.wave.Slice(0, blockLen)
	spur.Clear()
	dsp.Affine(spur.I, spur.I, 0, 2*noiseRMS)
	s.spur.Shift(spur, spur)
	dsp.AddScaled(block, spur, 1)

	apart := s.cfg.Rate / 1500
	ring := dsp.Phasor((carrierHz+200e3-s.cfg.FreqHz)/s.cfg.Rate) * complex(float32(math.Exp(-1.2e6/s.cfg.Rate)), 0)
	for at := apart * s.random.ExpFloat64(); at < blockLen; at += apart * s.random.ExpFloat64() {
		v := dsp.Phasor(s.random.Float64()) * complex(noiseRMS*(4+30*s.random.Float32()), 0)
		for n := int(at); n < int(at+5e-6*s.cfg.Rate); n++ {
			s.air.Set(n, s.air.At(n)+v)
			v *= ring
		}
	}
}

func (s *Stream) tell(e event.Event) {
	if s.cfg.Truth != nil && (s.cfg.Seconds == 0 || e.Head().T < s.cfg.Seconds) {
		s.cfg.Truth(e)
	}
}
