// Package loopsim simulates what a radio hears from a timing loop as cars cross it.
package loopsim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

const (
	blockLen  = simulate.BlockLen
	usualRate = 2.5e6
	// noiseRMS is about what an RTL-SDR shows, as a share of full scale, at usualRate.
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
	Faults       Faults
	Seed         uint64
	// Frames are sent besides those of the Schedule, and are no part of the truth.
	// They must be in the order of time.
	Frames []Frame
}

// Frame is a lone frame that names a car, at the car's peak level, for measuring a receiver.
type Frame struct {
	Car
	// T is its start.
	T float64
}

// Stream is the radio's output, as cu8.
type Stream struct {
	*simulate.Reader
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
	first   int64 // the sample at which air begins
	truth   []event.Event
}

// sender is a car near the loop.
type sender struct {
	Crossing
	gain float64 // from field to amplitude
	tick int64   // of its timer, at its next frame
	sent int
}

// New returns a stream that depends only on cfg.
func New(cfg Config) *Stream {
	cfg.Rate, cfg.FreqHz, cfg.LoopWidthM = cmp.Or(cfg.Rate, usualRate), cmp.Or(cfg.FreqHz, carrierHz), cmp.Or(cfg.LoopWidthM, 0.3)
	longest := int((170 + MaxExtraLeadIn) / symbolRate * cfg.Rate)
	s := &Stream{
		cfg: cfg, random: rand.New(rand.NewPCG(cfg.Seed, 2)), noise: simulate.NewNoise(cfg.Seed),
		pulses: map[[2]float64]*pulse{},
		air:    dsp.MakeIQ(blockLen + longest), wave: dsp.MakeIQ(max(blockLen, longest)), tone: dsp.MakeIQ(longest),
	}
	s.Reader = simulate.NewReader(sample.Signal{Encoding: sample.CU8, Rate: cfg.Rate, FreqHz: cfg.FreqHz}, cfg.Seconds, s.render)
	s.spur = dsp.NewShifter(carrierHz-cfg.FreqHz+600e3*(s.random.Float64()-0.5), cfg.Rate)
	if cfg.Schedule != nil {
		s.next, s.hasNext = cfg.Schedule()
	}
	return s
}

// Truth returns, in order, the passings in the stream so far, and the approaches
// and time codes that reached an Es/N0 of 0 dB or more. An endless stream keeps none.
func (s *Stream) Truth() []event.Event {
	return simulate.InOrder(slices.DeleteFunc(slices.Clone(s.truth), func(e event.Event) bool { return e.Head().T >= s.Seconds() }))
}

func (s *Stream) tell(e event.Event) {
	if s.cfg.Seconds > 0 {
		s.truth = append(s.truth, e)
	}
}

func (s *Stream) render(dst []byte, first int64) error {
	s.first = first
	// Frames are drawn a little early, for the ringing that comes before them.
	end := float64(s.first+blockLen)/s.cfg.Rate + pulseBefore/symbolRate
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
	for ; len(s.cfg.Frames) > 0 && s.cfg.Frames[0].T < end; s.cfg.Frames = s.cfg.Frames[1:] {
		f := s.cfg.Frames[0]
		s.symbols = f.symbols(s.symbols[:0], 0)
		s.radiate(f.Car, f.T, amplitude(f.PeakSNRdB))
	}

	block := s.air.Slice(0, blockLen)
	s.noise.Add(block, noiseRMS*math.Sqrt(s.cfg.Rate/usualRate))
	if s.cfg.Interference {
		s.interfere(block)
	}
	s.applyFaults(block)
	simulate.PackCU8(dst, block, (2.6-1.7i)/128)
	kept := s.air.Copy(s.air.Slice(blockLen, s.air.Len()))
	s.air.Slice(kept, s.air.Len()).Clear()
	return nil
}

func (s *Stream) admit(c Crossing) *sender {
	var peak float64
	for x := -s.cfg.LoopWidthM; x < s.cfg.LoopWidthM; x += 0.002 {
		peak = max(peak, math.Abs(c.field(x, s.cfg.LoopWidthM)))
	}
	car := &sender{Crossing: c, gain: amplitude(c.PeakSNRdB) / peak, sent: s.random.IntN(1200)}
	car.tick = int64((max(c.arrives(), float64(s.first)/s.cfg.Rate)*(1+c.ClockPPM/1e6)+c.ClockS)/openstint.Tick.Seconds()) + 2 + s.random.Int64N(15)
	switch {
	case c.BesideM == 0:
		s.tell(c.Passing())
	case math.Abs(car.gain*c.coupling(c.T, s.cfg.LoopWidthM)) >= amplitude(0):
		s.tell(&event.Approach{Passing: event.Passing{Header: c.Passing().Header}, Why: event.Beside})
	}
	return car
}

// amplitude returns the RMS amplitude of a frame with the given Es/N0.
func amplitude(snrDB float64) float64 {
	return simulate.Amplitude(snrDB, noiseRMS, usualRate/symbolRate)
}

// time returns when the car's next frame starts.
func (car *sender) time() float64 {
	return (float64(car.tick)*openstint.Tick.Seconds() - car.ClockS) / (1 + car.ClockPPM/1e6)
}

// send adds the car's next frame to the air.
func (s *Stream) send(car *sender) {
	start, tick := car.time(), car.tick
	car.tick += car.waitTicks(s.random)
	car.sent++
	level := car.gain * car.coupling(start+52/symbolRate, s.cfg.LoopWidthM)
	if math.Abs(level) < amplitude(-20) {
		return
	}
	every := int64(car.TimecodeEveryS / openstint.Tick.Seconds())
	if car.Protocol == event.OpenStint && every > 0 && tick/every != car.tick/every {
		s.symbols = appendOpenStint(s.symbols[:0], openstint.TimecodePayload(uint32(tick)))
		if math.Abs(level) >= amplitude(0) {
			s.tell(&event.TimeSync{Header: simulate.Header(event.OpenStint, car.ID(), start), Timecode: uint32(tick % openstint.TimecodeWrap)})
		}
	} else {
		s.symbols = car.symbols(s.symbols[:0], car.sent)
	}
	s.radiate(car.Car, start, level)
}

// radiate adds the symbols to the air, as the car's coil and carrier shape them.
func (s *Stream) radiate(car Car, start, level float64) {
	coil := [2]float64{car.Q, car.DetuneHz}
	if s.pulses[coil] == nil {
		s.pulses[coil] = newPulse(car.Q, car.DetuneHz)
	}
	rate := symbolRate * (1 + car.SymbolError)
	first := max(s.first, int64(math.Ceil((start-pulseBefore/rate)*s.cfg.Rate)))
	s.symbols = car.withLeadIn(s.symbols)
	wave := s.wave.Slice(0, int(float64(len(s.symbols)+pulseLength)/rate*s.cfg.Rate))
	s.pulses[coil].render(wave, s.symbols, (float64(first)/s.cfg.Rate-start)*rate, rate/s.cfg.Rate)
	dsp.Tone(s.tone, (carrierHz+car.CarrierErrorHz-s.cfg.FreqHz)/s.cfg.Rate)
	dsp.Mix(wave, wave, s.tone, dsp.Phasor(s.random.Float64()))
	at := int(first - s.first)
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
