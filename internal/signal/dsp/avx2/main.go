// Avx2 writes the amd64 assembly of package dsp. It is a module of its own, so
// that building Lapwing needs neither avo nor its dependencies.
package main

import (
	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 8

func main() {
	unpack8()
	unpack16()
	unpackReal16()
	unpackFloat()
	filter()
	filterIQ()
	resample()
	dot()
	sum()
	energies()
	correlate()
	mix()
	scale()
	addScaled()
	products()
	affine()
	evens()
	skipBelow()
	trellis()
	markAbove()
	markPeaks()
	keepMarked()
	quads()
	sumsAndDifferences()
	multiply()
	weightedPower()
	subtractOverlapped()
	sumLimited()
	avo.Generate()
}

// kernel writes one function. The signatures are those in ../vector.go.
func kernel(name, signature string, body func()) {
	avo.TEXT(name+"Vector", avo.NOSPLIT, "func"+signature)
	body()
	avo.VZEROUPPER()
	avo.RET()
}

// base returns the address of a slice parameter's first element.
func base(name string) operand.Mem {
	return operand.Mem{Base: avo.Load(avo.Param(name).Base(), avo.GP64())}
}

// cursor walks several slices in step, up to the length of one of them.
type cursor struct{ index, length reg.Register }

func newCursor(slice string) cursor {
	c := cursor{avo.GP64(), avo.Load(avo.Param(slice).Len(), avo.GP64())}
	avo.XORQ(c.index, c.index)
	return c
}

// over returns the cursor's place in a slice whose elements take size bytes.
func (c cursor) over(slice string, size uint8) operand.Mem { return base(slice).Idx(c.index, size) }

// each repeats body while width more elements remain.
func (c cursor) each(label string, width int, body func()) {
	last := avo.GP64()
	avo.LEAQ(operand.Mem{Base: c.length, Disp: -width}, last)
	avo.CMPQ(c.index, last)
	avo.JG(operand.LabelRef(label + "Done"))
	avo.Label(label)
	body()
	avo.ADDQ(operand.U8(width), c.index)
	avo.CMPQ(c.index, last)
	avo.JLE(operand.LabelRef(label))
	avo.Label(label + "Done")
}

// op returns a new register that holds instruction(a, b).
func op(instruction func(...operand.Op), a, b operand.Op) reg.VecVirtual {
	v := avo.YMM()
	instruction(a, b, v)
	return v
}

func load(from operand.Mem) reg.VecVirtual {
	v := avo.YMM()
	avo.VMOVUPS(from, v)
	return v
}

func broadcast(from operand.Mem) reg.VecVirtual {
	v := avo.YMM()
	avo.VBROADCASTSS(from, v)
	return v
}

func zeros(n int) []reg.VecVirtual {
	all := make([]reg.VecVirtual, n)
	for i := range all {
		all[i] = avo.YMM()
		avo.VXORPS(all[i], all[i], all[i])
	}
	return all
}

// spread returns a float parameter in every lane.
func spread(name string) reg.VecVirtual {
	v := avo.YMM()
	avo.VBROADCASTSS(avo.Load(avo.Param(name), avo.XMM()), v)
	return v
}

// constant returns 32 bits in every lane.
func constant(bits uint32) reg.VecVirtual {
	r := avo.GP32()
	avo.MOVL(operand.U32(bits), r)
	v := avo.YMM()
	avo.VMOVD(r, v.AsX())
	avo.VPBROADCASTD(v.AsX(), v)
	return v
}

// fold returns the sum of a register's two halves.
func fold(v reg.VecVirtual) reg.VecVirtual {
	half := avo.XMM()
	avo.VEXTRACTF128(operand.U8(1), v, half)
	avo.VADDPS(v.AsX(), half, half)
	return half
}

// total returns the sum of all lanes of all registers, in the lowest lane.
func total(sums ...reg.VecVirtual) reg.VecVirtual {
	for _, v := range sums[1:] {
		avo.VADDPS(v, sums[0], sums[0])
	}
	x := fold(sums[0])
	avo.VHADDPS(x, x, x)
	avo.VHADDPS(x, x, x)
	return x
}

// storeUnpacked stores two interleaved vectors. The unpack instructions that
// made low and high work within each 128-bit half, so it puts the halves in order.
func storeUnpacked(low, high reg.VecVirtual, dst operand.Mem) {
	for n, halves := range []uint8{0x20, 0x31} {
		v := avo.YMM()
		avo.VPERM2I128(operand.U8(halves), high, low, v)
		avo.VMOVDQU(v, dst.Offset(32*n))
	}
}
