package main

import (
	"fmt"

	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func filter() {
	kernel("filter", "(dst, src, taps []float32, spacing int)", func() { filterParts([]string{"dst"}, []string{"src"}) })
}

func filterIQ() {
	kernel("filterIQ", "(di, dq, si, sq, taps []float32, spacing int)", func() { filterParts([]string{"di", "dq"}, []string{"si", "sq"}) })
}

// filterParts writes a filter of several sources with the same taps.
func filterParts(dsts, srcs []string) {
	c, k := newCursor(dsts[0]), newCursor("taps")
	taps, spacing := k.over("taps", 4), avo.Load(avo.Param("spacing"), avo.GP64())
	// Eight sums at a time hide the latency of a multiply-add; fewer mop up.
	for vectors := 8 / len(dsts); vectors > 0; vectors /= 2 {
		label := fmt.Sprint("by", vectors*lanes)
		c.each(label, vectors*lanes, func() {
			sums, at := make([][]reg.VecVirtual, len(srcs)), make([]operand.Mem, len(srcs))
			for part, src := range srcs {
				sums[part], at[part] = zeros(vectors), base(src)
				avo.LEAQ(at[part].Idx(c.index, 4), at[part].Base)
			}
			avo.XORQ(k.index, k.index)
			k.each(label+"Tap", 1, func() {
				tap := broadcast(taps)
				for part := range srcs {
					for v, sum := range sums[part] {
						avo.VFMADD231PS(at[part].Offset(32*v), tap, sum)
					}
					avo.LEAQ(at[part].Idx(spacing, 4), at[part].Base)
				}
			})
			for part, name := range dsts {
				dst := c.over(name, 4)
				for v, sum := range sums[part] {
					avo.VMOVUPS(sum, dst.Offset(32*v))
				}
			}
		})
	}
}

func resample() {
	kernel("resample", "(di, dq, si, sq, bank []float32, taps int, pos, step uint64)", func() {
		const phaseBits = 6 // as in ../resampler.go
		c := newCursor("di")
		di, dq := c.over("di", 4), c.over("dq", 4)
		k := cursor{avo.GP64(), avo.Load(avo.Param("taps"), avo.GP64())}
		pos := avo.Load(avo.Param("pos"), avo.GP64())
		c.each("output", 1, func() {
			first, phase := avo.GP64(), avo.GP64()
			avo.MOVQ(pos, first)
			avo.SHRQ(operand.U8(32), first)
			avo.MOVQ(pos, phase)
			avo.SHRL(operand.U8(32-phaseBits), phase.As32())
			avo.IMULQ(k.length, phase)
			from := func(slice string, skip reg.Register) operand.Mem {
				at := base(slice)
				avo.LEAQ(at.Idx(skip, 4), at.Base)
				return at.Idx(k.index, 4)
			}
			si, sq, row := from("si", first), from("sq", first), from("bank", phase)
			sums := zeros(4)
			add := func(v int) {
				taps := load(row.Offset(32 * v))
				avo.VFMADD231PS(si.Offset(32*v), taps, sums[2*v])
				avo.VFMADD231PS(sq.Offset(32*v), taps, sums[2*v+1])
			}
			avo.XORQ(k.index, k.index)
			k.each("wide", 2*lanes, func() { add(0); add(1) })
			k.each("narrow", lanes, func() { add(0) })
			avo.VADDPS(sums[2], sums[0], sums[0])
			avo.VADDPS(sums[3], sums[1], sums[1])
			avo.VHADDPS(sums[1], sums[0], sums[0])
			both := fold(sums[0])
			avo.VHADDPS(both, both, both)
			avo.VMOVSS(both, di)
			avo.VEXTRACTPS(operand.U8(1), both, dq)
			avo.ADDQ(avo.Load(avo.Param("step"), avo.GP64()), pos)
		})
	})
}
