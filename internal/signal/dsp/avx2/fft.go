package main

import (
	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// overHalves returns the cursor's place in both halves of a signal that is twice its length.
func (c cursor) overHalves(name string) (first, second iq) {
	first = c.overIQ(name)
	later := func(at operand.Mem) operand.Mem {
		half := avo.GP64()
		avo.LEAQ(operand.Mem{Base: at.Base}.Idx(c.length, 4), half)
		return operand.Mem{Base: half}.Idx(c.index, 4)
	}
	return first, iq{later(first.i), later(first.q)}
}

func butterflies() {
	kernel("butterflies", "(wi, wq, di, dq, si, sq []float32)", func() {
		c := newCursor("wi")
		di, dq, w := c.over("di", 8), c.over("dq", 8), c.overIQ("w")
		a, b := c.overHalves("s")
		c.each("loop", lanes, func() {
			store := func(even, odd reg.VecVirtual, dst operand.Mem) {
				storeUnpacked(op(avo.VUNPCKLPS, odd, even), op(avo.VUNPCKHPS, odd, even), dst)
			}
			ai, aq := a.load()
			i, q := w.times(op(avo.VSUBPS, b.i, ai), op(avo.VSUBPS, b.q, aq))
			store(op(avo.VADDPS, b.i, ai), i, di)
			store(op(avo.VADDPS, b.q, aq), q, dq)
		})
	})
}

func inverseButterflies() {
	kernel("inverseButterflies", "(wi, wq, di, dq, si, sq []float32)", func() {
		c := newCursor("wi")
		si, sq, w := c.over("si", 8), c.over("sq", 8), c.overIQ("w")
		a, b := c.overHalves("d")
		c.each("loop", lanes, func() {
			split := func(src operand.Mem) (even, odd reg.VecVirtual) {
				low, high := load(src), load(src.Offset(32))
				return alternate(evenLanes, low, high), alternate(oddLanes, low, high)
			}
			evenI, oddI := split(si)
			evenQ, oddQ := split(sq)
			q, i := w.times(oddQ, oddI) // swapping the parts before and after conjugates w
			a.store(op(avo.VADDPS, i, evenI), op(avo.VADDPS, q, evenQ))
			b.store(op(avo.VSUBPS, i, evenI), op(avo.VSUBPS, q, evenQ))
		})
	})
}

// quadKernel writes a pass of radix 4. body gets a vector of each quarter, and its twiddles.
func quadKernel(name string, body func(x [4]iq, twiddles [3]iq)) {
	kernel(name, "(xi, xq, twiddles []float32, quarter int)", func() {
		xi, xq, end, left := base("xi"), base("xq"), avo.GP64(), avo.GP64()
		avo.LEAQ(xi.Idx(avo.Load(avo.Param("xi").Len(), avo.GP64()), 4), end)
		one, three, five := avo.Load(avo.Param("quarter"), avo.GP64()), avo.GP64(), avo.GP64()
		avo.SHLQ(operand.U8(2), one) // these count bytes
		avo.LEAQ(operand.Mem{Base: one}.Idx(one, 2), three)
		avo.LEAQ(operand.Mem{Base: one}.Idx(one, 4), five)

		avo.Label("group")
		w := base("twiddles")
		avo.MOVQ(one, left)
		avo.Label("loop")
		body(
			[4]iq{{xi, xq}, {xi.Idx(one, 1), xq.Idx(one, 1)}, {xi.Idx(one, 2), xq.Idx(one, 2)}, {xi.Idx(three, 1), xq.Idx(three, 1)}},
			[3]iq{{w, w.Idx(one, 1)}, {w.Idx(one, 2), w.Idx(three, 1)}, {w.Idx(one, 4), w.Idx(five, 1)}},
		)
		for _, at := range []operand.Mem{xi, xq, w} {
			avo.ADDQ(operand.U8(4*lanes), at.Base)
		}
		avo.SUBQ(operand.U8(4*lanes), left)
		avo.JG(operand.LabelRef("loop"))
		avo.ADDQ(three, xi.Base)
		avo.ADDQ(three, xq.Base)
		avo.CMPQ(xi.Base, end)
		avo.JB(operand.LabelRef("group"))
	})
}

func plus(a, b reg.VecVirtual) reg.VecVirtual  { return op(avo.VADDPS, b, a) }
func minus(a, b reg.VecVirtual) reg.VecVirtual { return op(avo.VSUBPS, b, a) }

func quads() {
	quadKernel("quads", func(x [4]iq, twiddles [3]iq) {
		ai, aq := x[0].load()
		ci, cq := x[2].load()
		sumI, sumQ, diffI, diffQ := plus(ai, ci), plus(aq, cq), minus(ai, ci), minus(aq, cq)
		bi, bq := x[1].load()
		di, dq := x[3].load()
		oddI, oddQ, turnedI, turnedQ := plus(bi, di), plus(bq, dq), minus(bq, dq), minus(di, bi)
		x[0].store(plus(sumI, oddI), plus(sumQ, oddQ))
		x[1].store(twiddles[0].times(minus(sumI, oddI), minus(sumQ, oddQ)))
		x[2].store(twiddles[1].times(plus(diffI, turnedI), plus(diffQ, turnedQ)))
		x[3].store(twiddles[2].times(minus(diffI, turnedI), minus(diffQ, turnedQ)))
	})
}

func inverseQuads() {
	quadKernel("inverseQuads", func(x [4]iq, twiddles [3]iq) {
		unturn := func(n int) (i, q reg.VecVirtual) {
			i, q = x[n].load()
			q, i = twiddles[n-1].times(q, i)
			return i, q
		}
		ai, aq := x[0].load()
		bi, bq := unturn(1)
		sumI, sumQ, oddI, oddQ := plus(ai, bi), plus(aq, bq), minus(ai, bi), minus(aq, bq)
		ci, cq := unturn(2)
		di, dq := unturn(3)
		diffI, diffQ, turnedI, turnedQ := plus(ci, di), plus(cq, dq), minus(ci, di), minus(cq, dq)
		x[0].store(plus(sumI, diffI), plus(sumQ, diffQ))
		x[1].store(minus(oddI, turnedQ), plus(oddQ, turnedI))
		x[2].store(minus(sumI, diffI), minus(sumQ, diffQ))
		x[3].store(plus(oddI, turnedQ), minus(oddQ, turnedI))
	})
}
