// Package bitfield reads and writes the fields of aircraft's packets. Bit n of a
// block is bit n%8 of byte n/8, and fields are little-endian.
package bitfield

import (
	"math"
	"math/bits"
)

// Field is a run of at most 24 bits.
type Field struct{ First, Width int }

// At returns the field of so many bits from the first on.
func At(first, width int) Field { return Field{first, width} }

// Get reads f as an unsigned number.
func (f Field) Get(block []byte) int {
	var window uint32
	for i := (f.First + f.Width - 1) / 8; i >= f.First/8; i-- {
		window = window<<8 | uint32(block[i])
	}
	return int(window >> (f.First % 8) & (1<<f.Width - 1))
}

// Signed reads f as two's complement.
func (f Field) Signed(block []byte) int {
	return int(int32(f.Get(block)) << (32 - f.Width) >> (32 - f.Width))
}

// IsSet reports whether any bit of f is 1.
func (f Field) IsSet(block []byte) bool { return f.Get(block) != 0 }

// Put writes the low bits of value into a field that is still zero.
func (f Field) Put(block []byte, value int) {
	window := uint32(value) & (1<<f.Width - 1) << (f.First % 8)
	for i := f.First / 8; window != 0; i++ {
		block[i] |= byte(window)
		window >>= 8
	}
}

// PutFlag writes 1 for true.
func (f Field) PutFlag(block []byte, set bool) {
	if set {
		f.Put(block, 1)
	}
}

// Float is a field with an exponent above its mantissa, so that its steps are
// fine near zero and coarse far from it.
type Float struct {
	Field            // with the minus sign, if there is one, as its top bit
	mantissa int     // bits
	perUnit  float64 // finest steps in a metre, a degree and so on
	signBits int
}

// Unsigned returns a Float with so many bits of mantissa, and of finest steps in a unit.
func Unsigned(first, width, mantissa int, perUnit float64) Float {
	return Float{At(first, width), mantissa, perUnit, 0}
}

// WithSign is like [Unsigned], but the top bit is a minus sign. That is not two's complement.
func WithSign(first, width, mantissa int, perUnit float64) Float {
	return Float{At(first, width), mantissa, perUnit, 1}
}

// MinusZero returns the code with only the top bit set, which some protocols use for "unknown".
func (f Float) MinusZero() int { return 1 << (f.Width - 1) }

// AllOnes returns the largest code, which others use for it.
func (f Float) AllOnes() int { return 1<<f.Width - 1 }

func (f Float) largest() int { return f.AllOnes() >> f.signBits }

func (f Float) steps(code int) int {
	one := 1 << f.mantissa
	return (one+code&(one-1))<<(code>>f.mantissa) - one
}

// Value reads f in its unit.
func (f Float) Value(block []byte) float64 {
	code := f.Get(block)
	steps := f.steps(code & f.largest())
	if code > f.largest() {
		steps = -steps
	}
	return float64(steps) / f.perUnit
}

// Code returns the bits for a value. It rounds to the finest step, then cuts
// towards zero as senders do. It never gives minus zero.
func (f Float) Code(value float64) int {
	most := f.steps(f.largest())
	steps := Quantize(value*f.perUnit, -most*f.signBits, most)
	one := 1 << f.mantissa
	biased := one + max(steps, -steps)
	exponent := bits.Len(uint(biased)) - 1 - f.mantissa
	code := exponent*one + biased>>exponent - one
	if steps < 0 {
		code |= f.MinusZero()
	}
	return code
}

// PutValue writes the code for a value.
func (f Float) PutValue(block []byte, value float64) { f.Put(block, f.Code(value)) }

// Quantize returns the whole number from lowest to highest that is nearest x.
func Quantize(x float64, lowest, highest int) int {
	if math.IsNaN(x) {
		return 0
	}
	return int(math.Round(min(max(x, float64(lowest)), float64(highest))))
}

// Bearing brings an angle in degrees into [0, 360).
func Bearing(degrees float64) float64 { return math.Mod(math.Mod(degrees, 360)+360, 360) }
