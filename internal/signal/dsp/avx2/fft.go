package main

import (
	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func plus(a, b reg.VecVirtual) reg.VecVirtual  { return op(avo.VADDPS, b, a) }
func minus(a, b reg.VecVirtual) reg.VecVirtual { return op(avo.VSUBPS, b, a) }

func sumsAndDifferences() {
	kernel("sumsAndDifferences", "(a, b []float32)", func() {
		c := newCursor("a")
		a, b := c.over("a", 4), c.over("b", 4)
		c.each("loop", lanes, func() {
			x, y := load(a), load(b)
			avo.VMOVUPS(plus(x, y), a)
			avo.VMOVUPS(minus(x, y), b)
		})
	})
}

// quadPass holds the addresses of a pass of radix 4. All distances count bytes.
type quadPass struct {
	src, dst               iq
	end                    reg.Register // of the first quarter of src.i
	quarter, threeQuarters reg.Register
	firstRows, lastRows    operand.Mem // of the twiddles, three each
	row                    reg.Register
}

func newQuadPass() quadPass {
	p := quadPass{src: iq{base("si"), base("sq")}, dst: iq{base("di"), base("dq")}, firstRows: base("twiddles")}
	p.quarter = avo.Load(avo.Param("di").Len(), avo.GP64()) // a quarter of the values, of 4 bytes each
	p.threeQuarters = tripled(p.quarter)
	p.end = avo.GP64()
	avo.LEAQ(p.src.i.Idx(p.quarter, 1), p.end)
	p.row = avo.Load(avo.Param("groups"), avo.GP64())
	avo.SHLQ(operand.U8(2), p.row)
	p.lastRows = operand.Mem{Base: tripled(p.row)}
	avo.ADDQ(p.firstRows.Base, p.lastRows.Base)
	return p
}

func tripled(x reg.Register) reg.Register {
	r := avo.GP64()
	avo.LEAQ(operand.Mem{Base: x}.Idx(x, 2), r)
	return r
}

// fourths returns at, and the three places that follow it at equal distances.
func fourths(at operand.Mem, one, three reg.Register) [4]operand.Mem {
	return [4]operand.Mem{at, at.Idx(one, 1), at.Idx(one, 2), at.Idx(three, 1)}
}

// twiddles returns the places of the next group in the six rows.
func (p quadPass) twiddles() [6]operand.Mem {
	return [6]operand.Mem{
		p.firstRows, p.firstRows.Idx(p.row, 1), p.firstRows.Idx(p.row, 2),
		p.lastRows, p.lastRows.Idx(p.row, 1), p.lastRows.Idx(p.row, 2),
	}
}

// butterfly takes a vector of each quarter, and moves on. It returns the four results before their twiddles.
func (p quadPass) butterfly() (i, q [4]reg.VecVirtual) {
	srcI, srcQ := fourths(p.src.i, p.quarter, p.threeQuarters), fourths(p.src.q, p.quarter, p.threeQuarters)
	sumAndDifference := func(a, b reg.VecVirtual) (sum, difference reg.VecVirtual) { return plus(a, b), minus(a, b) }
	sumI, diffI := sumAndDifference(load(srcI[0]), load(srcI[2]))
	sumQ, diffQ := sumAndDifference(load(srcQ[0]), load(srcQ[2]))
	oddI, turnedQ := sumAndDifference(load(srcI[3]), load(srcI[1]))
	oddQ, turnedI := sumAndDifference(load(srcQ[1]), load(srcQ[3]))
	i[0], i[2] = sumAndDifference(sumI, oddI)
	q[0], q[2] = sumAndDifference(sumQ, oddQ)
	i[1], i[3] = sumAndDifference(diffI, turnedI)
	q[1], q[3] = sumAndDifference(diffQ, turnedQ)
	advance(4*lanes, p.src.i, p.src.q)
	return i, q
}

// twiddled is [quadPass.butterfly] with the twiddles, whose vectors come from fetch.
func (p quadPass) twiddled(fetch func(row int) reg.VecVirtual) (i, q [4]reg.VecVirtual) {
	i, q = p.butterfly()
	for n := 1; n < 4; n++ {
		i[n], q[n] = product(fetch(2*n-2), fetch(2*n-1), i[n], q[n])
	}
	return i, q
}

func advance(bytes int, places ...operand.Mem) {
	for _, at := range places {
		avo.ADDQ(operand.U32(bytes), at.Base)
	}
}

// repeat moves on by so many groups' twiddles, and goes back to label unless the pass is over.
func (p quadPass) repeat(label string, groups int) {
	advance(4*groups, p.firstRows, p.lastRows)
	avo.CMPQ(p.src.i.Base, p.end)
	avo.JB(operand.LabelRef(label))
	avo.JMP(operand.LabelRef("done"))
}

func quads() {
	kernel("quads", "(di, dq, si, sq, twiddles []float32, groups, stride int)", func() {
		p, stride := newQuadPass(), avo.Load(avo.Param("stride"), avo.GP64())
		rows := p.twiddles()
		avo.CMPQ(stride, operand.U8(4))
		avo.JE(operand.LabelRef("halves"))
		avo.JG(operand.LabelRef("wide"))

		// With a stride of 1, each lane is a group.
		avo.Label("lanes")
		i, q := p.twiddled(func(row int) reg.VecVirtual { return load(rows[row]) })
		storeByHalves(transposed(i), p.dst.i)
		storeByHalves(transposed(q), p.dst.q)
		advance(4*4*lanes, p.dst.i, p.dst.q)
		p.repeat("lanes", lanes)

		// With a stride of 4, each half of a vector is a group.
		avo.Label("halves")
		i, q = p.twiddled(func(row int) reg.VecVirtual {
			const upperHalf = 0xF0
			v := broadcast(rows[row])
			avo.VBLENDPS(operand.U8(upperHalf), broadcast(rows[row].Offset(4)), v, v)
			return v
		})
		storeByHalves(i, p.dst.i)
		storeByHalves(q, p.dst.q)
		advance(4*4*lanes, p.dst.i, p.dst.q)
		p.repeat("halves", 2)

		// With a wider stride, a group is several vectors.
		avo.Label("wide")
		avo.SHLQ(operand.U8(2), stride)
		threeStrides, left := tripled(stride), avo.GP64()
		group := func(label string, results func() (i, q [4]reg.VecVirtual)) {
			avo.MOVQ(stride, left)
			avo.Label(label)
			i, q := results()
			dstI, dstQ := fourths(p.dst.i, stride, threeStrides), fourths(p.dst.q, stride, threeStrides)
			for n := range 4 {
				iq{dstI[n], dstQ[n]}.store(i[n], q[n])
			}
			advance(4*lanes, p.dst.i, p.dst.q)
			avo.SUBQ(operand.U8(4*lanes), left)
			avo.JG(operand.LabelRef(label))
			avo.ADDQ(threeStrides, p.dst.i.Base)
			avo.ADDQ(threeStrides, p.dst.q.Base)
			p.repeat("group", 1)
		}
		group("firstVector", p.butterfly) // the first group's twiddles are all 1

		avo.Label("group")
		var held [6]reg.VecVirtual
		for row, at := range rows {
			held[row] = broadcast(at)
		}
		group("vector", func() (i, q [4]reg.VecVirtual) {
			return p.twiddled(func(row int) reg.VecVirtual { return held[row] })
		})
		avo.Label("done")
	})
}

// transposed takes the lower halves of v as the rows of a matrix, and the upper halves as another's.
func transposed(v [4]reg.VecVirtual) [4]reg.VecVirtual {
	low01, low23 := op(avo.VUNPCKLPS, v[1], v[0]), op(avo.VUNPCKLPS, v[3], v[2])
	high01, high23 := op(avo.VUNPCKHPS, v[1], v[0]), op(avo.VUNPCKHPS, v[3], v[2])
	return [4]reg.VecVirtual{
		op(avo.VUNPCKLPD, low23, low01), op(avo.VUNPCKHPD, low23, low01),
		op(avo.VUNPCKLPD, high23, high01), op(avo.VUNPCKHPD, high23, high01),
	}
}

// storeByHalves stores the four lower halves of v, and then the four upper ones.
func storeByHalves(v [4]reg.VecVirtual, dst operand.Mem) {
	const lowerHalves, upperHalves = 0x20, 0x31
	for n, pick := range []uint8{lowerHalves, upperHalves} {
		for pair := range 2 {
			joined := avo.YMM()
			avo.VPERM2F128(operand.U8(pick), v[2*pair+1], v[2*pair], joined)
			avo.VMOVUPS(joined, dst.Offset(64*n+32*pair))
		}
	}
}
