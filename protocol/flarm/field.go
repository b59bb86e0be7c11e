package flarm

import (
	"math"
	"math/bits"
)

// field is a run of at most 24 bits in a packet.
type field struct{ first, width int }

func (f field) get(p *Packet) int {
	var window uint32
	for i := (f.first + f.width - 1) / 8; i >= f.first/8; i-- {
		window = window<<8 | uint32(p[i])
	}
	return int(window >> (f.first % 8) & (1<<f.width - 1))
}

// signed reads f as two's complement.
func (f field) signed(p *Packet) int { return int(int32(f.get(p)) << (32 - f.width) >> (32 - f.width)) }

func (f field) isSet(p *Packet) bool { return f.get(p) != 0 }

// put writes the low bits of value into a field that is still zero.
func (f field) put(p *Packet, value int) {
	window := uint32(value) & (1<<f.width - 1) << (f.first % 8)
	for i := f.first / 8; window != 0; i++ {
		p[i] |= byte(window)
		window >>= 8
	}
}

func (f field) putFlag(p *Packet, set bool) {
	if set {
		f.put(p, 1)
	}
}

// smallFloat is a field with an exponent above its mantissa, so that its steps
// are fine near zero and coarse far from it.
type smallFloat struct {
	field
	mantissa int     // bits
	perUnit  float64 // finest steps in a metre, a degree and so on
	hasSign  bool    // a minus sign, in the bit above field
}

func (f *smallFloat) sign() field { return field{f.first + f.width, 1} }

func (f *smallFloat) steps(code int) int {
	one := 1 << f.mantissa
	return (one+code&(one-1))<<(code>>f.mantissa) - one
}

func (f *smallFloat) value(p *Packet) float64 {
	steps := f.steps(f.get(p))
	if f.hasSign && f.sign().isSet(p) {
		steps = -steps
	}
	return float64(steps) / f.perUnit
}

// putValue rounds to the finest step, then cuts towards zero as senders do.
func (f *smallFloat) putValue(p *Packet, value float64) {
	if f.hasSign {
		f.sign().putFlag(p, value < 0)
		value = math.Abs(value)
	}
	one := 1 << f.mantissa
	biased := one + quantize(value*f.perUnit, 0, f.steps(1<<f.width-1))
	exponent := bits.Len(uint(biased)) - 1 - f.mantissa
	f.put(p, exponent*one+biased>>exponent-one)
}

// quantize returns the whole number from lowest to highest that is nearest x.
func quantize(x float64, lowest, highest int) int {
	if math.IsNaN(x) {
		return 0
	}
	return int(math.Round(min(max(x, float64(lowest)), float64(highest))))
}
