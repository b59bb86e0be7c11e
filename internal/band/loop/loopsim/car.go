package loopsim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/amb"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
	"github.com/lapwing-timing/lapwing/protocol/vostok"
)

// Car is a transponder and how it is mounted.
type Car struct {
	Protocol event.Protocol
	// Number is what the transponder is called. An RC4 one does not send it, but
	// its payloads follow from it.
	Number uint32
	// Hybrid makes every fourth frame of an RC4 transponder an RC3 one.
	Hybrid bool
	// Old makes an RC3 transponder name itself with status FF and send nothing else.
	Old bool

	// PeakSNRdB is Es/N0 at the strongest place over the loop.
	PeakSNRdB float64
	HeightM   float64
	// TiltRad is 0 for a coil that lies flat, and π/2 for one that stands upright.
	TiltRad float64
	// Wiring is a second source beside the coil. Without one, the car is an ideal small coil.
	Wiring Wiring
	// Q and DetuneHz describe the tuned coil, which smears each symbol into the next.
	Q, DetuneHz    float64
	CarrierErrorHz float64
	// SymbolError is the share by which its symbols come too fast.
	SymbolError float64
	// ExtraLeadIn symbols, up to MaxExtraLeadIn, come before the usual four. With
	// TwoPreambles, an inverted preamble comes before the true one.
	ExtraLeadIn  int
	TwoPreambles bool

	// TimecodeEveryS is how often an OpenStint transponder sends a time code; 0 is never.
	TimecodeEveryS float64
	// ClockS is its timer's reading at time 0, and ClockPPM how fast that runs.
	ClockS, ClockPPM float64
}

// Wiring is the part of a car that picks up the transponder's signal and sends it on.
type Wiring struct {
	// Share is its strength and phase, beside the coil's.
	Share            complex128
	HeightM, BehindM float64
}

// NewCar returns a well-mounted car that is one flat, ideal coil. Its quirks follow from its number.
func NewCar(protocol event.Protocol, number uint32) Car {
	random := rand.New(rand.NewPCG(uint64(number), 1))
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }
	// RC3 takes its carrier from a resonator, and the others from a crystal.
	carrierError := map[event.Protocol]float64{event.OpenStint: 250, event.RC3: 30e3, event.RC4: 3e3, event.Vostok: 5e3}[protocol]
	return Car{
		Protocol: protocol, Number: number,
		PeakSNRdB: between(20, 32), HeightM: between(0.03, 0.1),
		Q: between(2, 8), DetuneHz: between(-120e3, 120e3), CarrierErrorHz: between(-carrierError, carrierError),
		TimecodeEveryS: 1, ClockS: between(0, 100), ClockPPM: between(-40, 40),
	}
}

// WithSignature returns the car with a curve of its own, which follows from its number: a
// low coil that leans a little, and wiring above it. That gives a spike at each wire on a
// broad base, and it is how the one real passing that is known can be explained.
func (c Car) WithSignature() Car {
	random := rand.New(rand.NewPCG(uint64(c.Number), 2))
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }
	c.HeightM, c.TiltRad = between(0.015, 0.04), between(-0.15, 0.15)
	c.Wiring = Wiring{
		Share:   cmplx.Rect(between(0.4, 1.2), between(-math.Pi/2, math.Pi/2)),
		HeightM: between(0.05, 0.09), BehindM: between(-0.005, 0.005),
	}
	return c
}

// waitTicks returns the time from one frame to the next, in ticks of 0.1 ms.
func (c Car) waitTicks(random *rand.Rand) int64 {
	if c.Protocol == event.RC3 {
		return 24 + random.Int64N(13)
	}
	return 10 + random.Int64N(10)
}

// MaxExtraLeadIn is a little more than the longest lead-in that any firmware is known to send.
const MaxExtraLeadIn = 60

// WithClockError returns the car with one oscillator for its carrier and its symbols,
// which runs fast by the given share.
func (c Car) WithClockError(share float64) Car {
	c.CarrierErrorHz, c.SymbolError = share*carrierHz, share
	return c
}

// withLeadIn returns a frame of the usual form as the car's firmware begins it.
func (c Car) withLeadIn(frame []float32) []float32 {
	const leadIn, preamble = 4, 16
	if c.TwoPreambles {
		frame = slices.Insert(frame, leadIn, frame[leadIn:][:preamble]...)
		dsp.Affine(frame[leadIn:][:preamble], frame[leadIn:], -1, 0)
	}
	for range min(c.ExtraLeadIn, MaxExtraLeadIn) {
		frame = slices.Insert(frame, 0, -1)
	}
	return frame
}

// ID returns the car's number as events give it.
func (c Car) ID() string { return strconv.FormatUint(uint64(c.Number), 10) }

// rc4Payloads is how many payloads an RC4 transponder repeats.
const rc4Payloads = 300

// RC4Payloads returns all that the car sends as RC4.
func (c Car) RC4Payloads() []amb.RC4 {
	all := make([]amb.RC4, rc4Payloads)
	for i := range all {
		all[i] = c.rc4Payload(i)
	}
	return all
}

func (c Car) rc4Payload(i int) amb.RC4 {
	return amb.RC4(rand.NewPCG(uint64(c.Number), uint64(i%rc4Payloads)).Uint64())
}

// symbols appends the car's n-th frame, as ±1.
func (c Car) symbols(dst []float32, n int) []float32 {
	switch {
	case c.Protocol == event.OpenStint:
		return appendOpenStint(dst, openstint.Payload(c.Number))
	case c.Protocol == event.Vostok:
		packet, _ := vostok.Encode(c.Number & vostok.MaxNumber)
		message := packet.Message()
		return appendFrame(dst, vostok.Preamble, message[:], 8*len(message))
	case c.Protocol == event.RC4 && (!c.Hybrid || n%4 != 0):
		if c.Hybrid {
			n -= n/4 + 1
		}
		message := amb.EncodeRC4(c.rc4Payload(n))
		return appendFrame(dst, amb.RC4Preamble, message[:], amb.RC4Symbols)
	}
	frame := amb.RC3{Number: c.Number}
	if c.Old {
		frame.Status = 0xFF
	} else if n%4 == 3 {
		// Seven status frames in turn. Their numbers look real, and share their top byte.
		turn := uint32(n / 4 % 7)
		frame = amb.RC3{Number: (c.Number%101+20)<<16 | (c.Number+turn)*40503&0xFFFF, Status: 0xF9 + byte(turn)}
	}
	message := amb.EncodeRC3(frame)
	return appendFrame(dst, amb.RC3Preamble, message[:], 8*len(message))
}

func appendOpenStint(dst []float32, payload openstint.Payload) []float32 {
	message := openstint.Encode(payload)
	return appendFrame(dst, openstint.Preamble, message[:], 8*len(message))
}

func appendFrame(dst []float32, preamble uint16, message []byte, symbols int) []float32 {
	dst = append(dst, -1, -1, -1, -1)
	for i := range 16 {
		dst = append(dst, float32(preamble>>(15-i)&1)*2-1)
	}
	for i := range symbols {
		dst = append(dst, float32(message[i/8]>>(7-i%8)&1)*2-1)
	}
	return append(dst, -1, -1, -1, -1)
}

// field returns how strongly the car couples to a loop whose centre line is x metres behind it.
func (c Car) field(x, loopWidthM float64) float64 {
	sum := complex(coilField(x, c.HeightM, c.TiltRad, loopWidthM), 0)
	if c.Wiring.Share != 0 {
		sum += c.Wiring.Share * complex(coilField(x-c.Wiring.BehindM, c.Wiring.HeightM, 0, loopWidthM), 0)
	}
	return math.Copysign(cmplx.Abs(sum), real(sum))
}

// coilField is the field at one small coil. Each wire's field circles it and falls with distance.
func coilField(x, heightM, tiltRad, loopWidthM float64) float64 {
	sin, cos := math.Sincos(tiltRad)
	wire := func(x float64) float64 { return (x*cos + heightM*sin) / (x*x + heightM*heightM) }
	return wire(x+loopWidthM/2) - wire(x-loopWidthM/2)
}
