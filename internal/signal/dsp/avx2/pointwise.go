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

func skipBelow() {
	kernel("skipBelow", "(x []float32, level float32) (skipped int)", func() {
		const lessThan = 1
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
