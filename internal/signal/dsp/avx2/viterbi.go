package main

import (
	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func trellis() {
	kernel("trellis", "(metrics [][256]int16, soft, signs []int16)", func() {
		const rowBytes = 512
		c := newCursor("soft")
		soft, old, signs := c.over("soft", 2), base("metrics"), base("signs")
		c.each("step", 2, func() {
			first, second := avo.YMM(), avo.YMM()
			avo.VPBROADCASTW(soft, first)
			avo.VPBROADCASTW(soft.Offset(2), second)
			for j := 0; j < rowBytes/2; j += 32 {
				branch := op(avo.VPADDW, op(avo.VPMULLW, signs.Offset(j), first), op(avo.VPMULLW, signs.Offset(rowBytes/2+j), second))
				lower, upper := load(old.Offset(j)), load(old.Offset(rowBytes/2+j))
				even := op(avo.VPMAXSW, op(avo.VPADDW, branch, lower), op(avo.VPSUBW, branch, upper))
				odd := op(avo.VPMAXSW, op(avo.VPSUBW, branch, lower), op(avo.VPADDW, branch, upper))
				storeUnpacked(op(avo.VPUNPCKLWD, odd, even), op(avo.VPUNPCKHWD, odd, even), old.Offset(rowBytes+2*j))
			}
			avo.ADDQ(operand.U32(rowBytes), old.Base)
		})
	})
}
