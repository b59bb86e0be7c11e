package main

import (
	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// accumulate calls add for each vector, with its offset in bytes and one of
// several sums, so that no addition waits for the one before.
func accumulate(c cursor, add func(offset int, sum reg.VecVirtual)) {
	sums := zeros(4)
	c.each("wide", len(sums)*lanes, func() {
		for v, sum := range sums {
			add(32*v, sum)
		}
	})
	c.each("narrow", lanes, func() { add(0, sums[0]) })
	avo.Store(total(sums...), avo.Return("sum"))
}

func dot() {
	kernel("dot", "(a, b []float32) (sum float32)", func() {
		c := newCursor("a")
		a, b := c.over("a", 4), c.over("b", 4)
		accumulate(c, func(offset int, sum reg.VecVirtual) { avo.VFMADD231PS(a.Offset(offset), load(b.Offset(offset)), sum) })
	})
}

func sum() {
	kernel("sum", "(x []float32) (sum float32)", func() {
		c := newCursor("x")
		x := c.over("x", 4)
		accumulate(c, func(offset int, sum reg.VecVirtual) { avo.VADDPS(x.Offset(offset), sum, sum) })
	})
}

func sumLimited() {
	kernel("sumLimited", "(x []float32, limit float32) (sum float32)", func() {
		c, limit := newCursor("x"), spread("limit")
		x := c.over("x", 4)
		accumulate(c, func(offset int, sum reg.VecVirtual) { avo.VADDPS(op(avo.VMINPS, x.Offset(offset), limit), sum, sum) })
	})
}

func energies() {
	kernel("energies", "(dst, xi, xq []float32)", func() {
		const chunks, chunkBytes = 4, 64
		c := newCursor("dst")
		dst, xi, xq := c.over("dst", 4), base("xi"), base("xq")
		c.each("loop", chunks, func() {
			sums := zeros(chunks)
			for n, sum := range sums {
				for _, from := range []operand.Mem{xi, xi.Offset(32), xq, xq.Offset(32)} {
					v := load(from.Offset(n * chunkBytes))
					avo.VFMADD231PS(v, v, sum)
				}
			}
			pairs := func(a, b reg.VecVirtual) reg.VecVirtual {
				avo.VHADDPS(b, a, a)
				return a
			}
			avo.VMOVUPS(fold(pairs(pairs(sums[0], sums[1]), pairs(sums[2], sums[3]))), dst)
			avo.ADDQ(operand.U32(chunks*chunkBytes), xi.Base)
			avo.ADDQ(operand.U32(chunks*chunkBytes), xq.Base)
		})
	})
}

func correlate() {
	kernel("correlate", "(ai, aq, bi, bq []float32) (re, im float32)", func() {
		c := newCursor("ai")
		a, b := c.overIQ("a"), c.overIQ("b")
		sums := zeros(4)
		c.each("loop", lanes, func() {
			i, q := b.load()
			avo.VFMADD231PS(a.i, i, sums[0])
			avo.VFMADD231PS(a.q, q, sums[1])
			avo.VFMADD231PS(a.q, i, sums[2])
			avo.VFNMADD231PS(a.i, q, sums[3])
		})
		avo.Store(total(sums[:2]...), avo.Return("re"))
		avo.Store(total(sums[2:]...), avo.Return("im"))
	})
}
