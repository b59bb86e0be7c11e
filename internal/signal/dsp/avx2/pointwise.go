package main

import (
	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// iq is a place in the two slices of a complex signal.
type iq struct{ i, q operand.Mem }

func (c cursor) overIQ(name string) iq { return iq{c.over(name+"i", 4), c.over(name+"q", 4)} }

func (x iq) load() (i, q reg.VecVirtual) { return load(x.i), load(x.q) }

func (x iq) store(i, q reg.VecVirtual) {
	avo.VMOVUPS(i, x.i)
	avo.VMOVUPS(q, x.q)
}

// times returns the complex product of x and bi + j·bq.
func (x iq) times(bi, bq reg.VecVirtual) (i, q reg.VecVirtual) {
	ai, aq := x.load()
	return product(ai, aq, bi, bq)
}

func product(ai, aq, bi, bq reg.VecVirtual) (i, q reg.VecVirtual) {
	i, q = op(avo.VMULPS, ai, bi), op(avo.VMULPS, ai, bq)
	avo.VFNMADD231PS(aq, bq, i)
	avo.VFMADD231PS(aq, bi, q)
	return i, q
}

func mix() {
	kernel("mix", "(di, dq, ai, aq, bi, bq []float32, gi, gq float32)", func() {
		c, gi, gq := newCursor("di"), spread("gi"), spread("gq")
		dst, a, b := c.overIQ("d"), c.overIQ("a"), c.overIQ("b")
		c.each("loop", lanes, func() { dst.store(a.times(b.times(gi, gq))) })
	})
}

func scale() {
	kernel("scale", "(di, dq, si, sq []float32, gi, gq float32)", func() {
		c, gi, gq := newCursor("di"), spread("gi"), spread("gq")
		dst, src := c.overIQ("d"), c.overIQ("s")
		c.each("loop", lanes, func() { dst.store(src.times(gi, gq)) })
	})
}

func addScaled() {
	kernel("addScaled", "(di, dq, si, sq []float32, gi, gq float32)", func() {
		c, gi, gq := newCursor("di"), spread("gi"), spread("gq")
		dst, src := c.overIQ("d"), c.overIQ("s")
		c.each("loop", lanes, func() {
			i, q := src.times(gi, gq)
			dst.store(op(avo.VADDPS, dst.i, i), op(avo.VADDPS, dst.q, q))
		})
	})
}

func products() {
	kernel("products", "(dst, ai, aq, bi, bq []float32)", func() {
		c := newCursor("dst")
		dst, a, b := c.over("dst", 4), c.overIQ("a"), c.overIQ("b")
		c.each("loop", lanes, func() {
			i, q := b.load()
			sum := op(avo.VMULPS, a.i, i)
			avo.VFMADD231PS(a.q, q, sum)
			avo.VMOVUPS(sum, dst)
		})
	})
}

func affine() {
	kernel("affine", "(dst, src []float32, gain, offset float32)", func() {
		c, gain, offset := newCursor("dst"), spread("gain"), spread("offset")
		dst, src := c.over("dst", 4), c.over("src", 4)
		c.each("loop", lanes, func() {
			v := load(src)
			avo.VFMADD213PS(offset, gain, v)
			avo.VMOVUPS(v, dst)
		})
	})
}

// These are predicates of VCMPPS.
const lessThan, lessOrEqual = 1, 2

func skipBelow() {
	kernel("skipBelow", "(x []float32, level float32) (skipped int)", func() {
		c, level := newCursor("x"), spread("level")
		x := c.over("x", 4)
		c.each("loop", lanes, func() {
			above := avo.YMM()
			avo.VCMPPS(operand.U8(lessThan), x, level, above)
			avo.VTESTPS(above, above)
			avo.JNZ(operand.LabelRef("loopDone"))
		})
		avo.Store(c.index, avo.Return("skipped"))
	})
}

func multiply() {
	kernel("multiply", "(dst, a, b []float32)", func() {
		c := newCursor("dst")
		dst, a, b := c.over("dst", 4), c.over("a", 4), c.over("b", 4)
		c.each("loop", lanes, func() { avo.VMOVUPS(op(avo.VMULPS, a, load(b)), dst) })
	})
}

func weightedPower() {
	kernel("weightedPower", "(dst, xi, xq, weights []float32)", func() {
		c := newCursor("dst")
		dst, x, weights := c.over("dst", 4), c.overIQ("x"), c.over("weights", 4)
		c.each("loop", lanes, func() {
			i, q := x.load()
			power := op(avo.VMULPS, i, i)
			avo.VFMADD231PS(q, q, power)
			avo.VMOVUPS(op(avo.VMULPS, weights, power), dst)
		})
	})
}

func subtractOverlapped() {
	kernel("subtractOverlapped", "(dst, held, block, window []float32)", func() {
		c := newCursor("dst")
		dst, held, block, window := c.over("dst", 4), c.over("held", 4), c.over("block", 4), c.over("window", 4)
		secondHalf := func(first operand.Mem) operand.Mem {
			start := avo.GP64()
			avo.LEAQ(first.Idx(c.length, 4), start)
			return operand.Mem{Base: start}.Idx(c.index, 4)
		}
		laterBlock, laterWindow := secondHalf(block), secondHalf(window)
		c.each("loop", lanes, func() {
			sum := load(held)
			avo.VFMADD231PS(block, load(window), sum)
			avo.VMOVUPS(minus(load(dst), sum), dst)
			avo.VMOVUPS(op(avo.VMULPS, laterBlock, load(laterWindow)), held)
		})
	})
}

func markAbove() {
	kernel("markAbove", "(marks []uint64, x, levels []float32)", func() {
		c := newCursor("marks")
		marks, levels, x := c.over("marks", 8), c.over("levels", 4), base("x")
		c.each("loop", 1, func() {
			level, word := broadcast(levels), avo.GP64()
			avo.XORQ(word, word)
			for v := range 64 / lanes {
				above, bits := avo.YMM(), avo.GP64()
				avo.VCMPPS(operand.U8(lessThan), x.Offset(32*v), level, above)
				avo.VMOVMSKPS(above, bits.As32())
				avo.SHLQ(operand.U8(lanes*v), bits)
				avo.ORQ(bits, word)
			}
			avo.MOVQ(word, marks)
			advance(4*64, x)
		})
	})
}

func markPeaks() {
	kernel("markPeaks", "(x []float32, level float32) (marks uint32)", func() {
		x, level, marks := base("x"), spread("level"), avo.GP32()
		compare := func(a reg.VecVirtual, predicate uint8, b reg.VecVirtual) reg.VecVirtual {
			holds := avo.YMM()
			avo.VCMPPS(operand.U8(predicate), b, a, holds)
			return holds
		}
		avo.XORL(marks, marks)
		for v := range 2 {
			before, value, after := load(x.Offset(32*v)), load(x.Offset(32*v+4)), load(x.Offset(32*v+8))
			rises := op(avo.VANDPS, compare(level, lessThan, value), compare(before, lessThan, value))
			bits := avo.GP32()
			avo.VMOVMSKPS(op(avo.VANDPS, rises, compare(after, lessOrEqual, value)), bits)
			avo.SHLL(operand.U8(lanes*v), bits)
			avo.ORL(bits, marks)
		}
		avo.Store(marks, avo.Return("marks"))
	})
}

func keepMarked() {
	kernel("keepMarked", "(di, dq, si, sq []float32, marks []uint64)", func() {
		// laneBits has bit n set in lane n.
		bytes, laneBits := avo.GP64(), avo.YMM()
		avo.MOVQ(operand.U64(0x8040201008040201), bytes)
		avo.VMOVQ(bytes, laneBits.AsX())
		avo.VPMOVZXBD(laneBits.AsX(), laneBits)

		c := newCursor("di")
		dst, src, marks := c.overIQ("d"), c.overIQ("s"), base("marks")
		c.each("loop", lanes, func() {
			marked := avo.YMM()
			avo.VPBROADCASTB(marks, marked)
			keep := op(avo.VPCMPEQD, op(avo.VANDPS, marked, laneBits), laneBits)
			dst.store(op(avo.VANDPS, src.i, keep), op(avo.VANDPS, src.q, keep))
			advance(1, marks)
		})
	})
}

func evens() {
	kernel("evens", "(dst, src []float32)", func() {
		c := newCursor("dst")
		dst, src := c.over("dst", 4), c.over("src", 8)
		c.each("loop", lanes, func() { avo.VMOVUPS(alternate(evenLanes, load(src), load(src.Offset(32))), dst) })
	})
}

const evenLanes, oddLanes = 0x88, 0xDD

// alternate returns every other lane of low and then of high.
func alternate(pick uint8, low, high reg.VecVirtual) reg.VecVirtual {
	const inOrder = 0xD8
	v := avo.YMM()
	avo.VSHUFPS(operand.U8(pick), high, low, v)
	avo.VPERMPD(operand.U8(inOrder), v, v)
	return v
}
