package main

import (
	"math"

	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func unpack8() {
	kernel("unpack8", "(di, dq []float32, src []byte, flip byte) (clipped int)", func() {
		flip := avo.XMM()
		avo.VMOVD(avo.Load(avo.Param("flip"), avo.GP32()), flip)
		avo.VPBROADCASTB(flip, flip)
		c := newCursor("di")
		src := c.over("src", 2)
		unpackWords(c, math.MaxInt8, func() reg.VecVirtual {
			words := avo.YMM()
			avo.VPXOR(src, flip, words.AsX())
			avo.VPMOVSXBW(words.AsX(), words)
			return words
		})
	})
}

func unpack16() {
	kernel("unpack16", "(di, dq []float32, src []byte) (clipped int)", func() {
		c := newCursor("di")
		src := c.over("src", 4)
		unpackWords(c, math.MaxInt16, func() reg.VecVirtual { return load(src) })
	})
}

func unpackReal16() {
	kernel("unpackReal16", "(dst []float32, src []byte) (clipped int)", func() {
		c, w := newCursor("dst"), newConverter(math.MaxInt16)
		dst, src := c.over("dst", 4), c.over("src", 2)
		c.each("loop", 2*lanes, func() {
			w.countClipped(load(src))
			for half := range 2 {
				v := avo.YMM()
				avo.VPMOVSXWD(src.Offset(16*half), v)
				w.store(v, dst.Offset(32*half))
			}
		})
		w.finish()
	})
}

// unpackWords converts eight samples at a time, which fetch gives as pairs of 16-bit words.
func unpackWords(c cursor, top uint16, fetch func() reg.VecVirtual) {
	di, dq, w := c.over("di", 4), c.over("dq", 4), newConverter(top)
	c.each("loop", lanes, func() {
		words := fetch()
		w.countClipped(words)
		w.store(op(avo.VPSRAD, operand.U8(16), op(avo.VPSLLD, operand.U8(16), words)), di)
		w.store(op(avo.VPSRAD, operand.U8(16), words), dq)
	})
	w.finish()
}

// converter turns readings into floats, and counts those at either limit.
type converter struct {
	highest, lowest, scale reg.VecVirtual
	clipped                reg.GPVirtual
}

func newConverter(top uint16) converter {
	w := converter{
		highest: constant(uint32(top) * 0x10001), lowest: constant(uint32(^top) * 0x10001),
		scale: constant(math.Float32bits(1 / (float32(top) + 1))), clipped: avo.GP64(),
	}
	avo.XORQ(w.clipped, w.clipped)
	return w
}

func (w converter) countClipped(words reg.VecVirtual) {
	atLimit, mask := op(avo.VPCMPEQW, w.highest, words), avo.GP64()
	avo.VPOR(op(avo.VPCMPEQW, w.lowest, words), atLimit, atLimit)
	avo.VPMOVMSKB(atLimit, mask.As32())
	avo.POPCNTQ(mask, mask)
	avo.ADDQ(mask, w.clipped)
}

func (w converter) store(integers reg.VecVirtual, dst operand.Mem) {
	avo.VCVTDQ2PS(integers, integers)
	avo.VMOVUPS(op(avo.VMULPS, w.scale, integers), dst)
}

func (w converter) finish() {
	avo.SHRQ(operand.U8(1), w.clipped) // each word set two bits of a mask
	avo.Store(w.clipped, avo.Return("clipped"))
}

func unpackFloat() {
	kernel("unpackFloat", "(di, dq []float32, src []byte, limit float32)", func() {
		const lessThan = 1
		limit, magnitude := spread("limit"), constant(math.MaxInt32)
		c := newCursor("di")
		di, dq, src := c.over("di", 4), c.over("dq", 4), c.over("src", 8)
		c.each("loop", lanes, func() {
			low, high := load(src), load(src.Offset(32))
			store := func(pick uint8, dst operand.Mem) {
				v, sound := alternate(pick, low, high), avo.YMM()
				avo.VCMPPS(operand.U8(lessThan), limit, op(avo.VANDPS, magnitude, v), sound)
				avo.VMOVUPS(op(avo.VANDPS, sound, v), dst)
			}
			store(evenLanes, di)
			store(oddLanes, dq)
		})
	})
}
