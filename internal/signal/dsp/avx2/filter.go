package main

import (
	"fmt"

	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func filter() {
	kernel("filter", "(dst, src, taps []float32, spacing int)", func() {
		c, k := newCursor("dst"), newCursor("taps")
		dst, src, taps := c.over("dst", 4), c.over("src", 4), k.over("taps", 4)
		spacing := avo.Load(avo.Param("spacing"), avo.GP64())
		// Eight sums at a time hide the latency of a multiply-add; fewer mop up.
		for _, vectors := range []int{8, 4, 2, 1} {
			label := fmt.Sprint("by", vectors*lanes)
			c.each(label, vectors*lanes, func() {
				sums, at := zeros(vectors), operand.Mem{Base: avo.GP64()}
				avo.LEAQ(src, at.Base)
				avo.XORQ(k.index, k.index)
				k.each(label+"Tap", 1, func() {
					tap := avo.YMM()
					avo.VBROADCASTSS(taps, tap)
					for v, sum := range sums {
						avo.VFMADD231PS(at.Offset(32*v), tap, sum)
					}
					avo.LEAQ(at.Idx(spacing, 4), at.Base)
				})
				for v, sum := range sums {
					avo.VMOVUPS(sum, dst.Offset(32*v))
				}
			})
		}
	})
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
