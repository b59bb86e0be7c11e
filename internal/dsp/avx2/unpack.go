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

// unpackWords converts eight samples at a time, which fetch gives as pairs of 16-bit words.
func unpackWords(c cursor, top uint16, fetch func() reg.VecVirtual) {
	di, dq := c.over("di", 4), c.over("dq", 4)
	highest, lowest := constant(uint32(top)*0x10001), constant(uint32(^top)*0x10001)
	scale := constant(math.Float32bits(1 / (float32(top) + 1)))
	clipped := avo.GP64()
	avo.XORQ(clipped, clipped)
	c.each("loop", lanes, func() {
		words := fetch()
		atLimit, mask := op(avo.VPCMPEQW, highest, words), avo.GP64()
		avo.VPOR(op(avo.VPCMPEQW, lowest, words), atLimit, atLimit)
		avo.VPMOVMSKB(atLimit, mask.As32())
		avo.POPCNTQ(mask, mask)
		avo.ADDQ(mask, clipped)

		store := func(upper reg.VecVirtual, dst operand.Mem) {
			v := op(avo.VPSRAD, operand.U8(16), upper)
			avo.VCVTDQ2PS(v, v)
			avo.VMOVUPS(op(avo.VMULPS, scale, v), dst)
		}
		store(op(avo.VPSLLD, operand.U8(16), words), di)
		store(words, dq)
	})
	avo.SHRQ(operand.U8(1), clipped) // each word set two bits of the mask
	avo.Store(clipped, avo.Return("clipped"))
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
