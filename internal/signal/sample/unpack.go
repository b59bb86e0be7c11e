package sample

import (
	"encoding/binary"
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// floatLimit bounds float samples. It is far above a file scaled in 16-bit
// counts, and low enough that sums of fourth powers stay finite.
const floatLimit = 1 << 20

// Unpack converts whole samples to floats with full scale at 1, and returns how
// many readings were at full scale. Real samples go to dst.I alone. A float
// that is not a number, or absurdly large, becomes 0.
func (e Encoding) Unpack(dst dsp.IQ, src []byte) (clipped int) {
	switch e {
	case CU8:
		return dsp.Unpack8(dst, src, true)
	case CS8:
		return dsp.Unpack8(dst, src, false)
	case CS16:
		return dsp.Unpack16(dst, src)
	case CF32:
		dsp.UnpackFloat(dst, src, floatLimit)
	case U8:
		return unpackReal8(dst.I, src, 0x80)
	case S8:
		return unpackReal8(dst.I, src, 0)
	case S16:
		return dsp.UnpackReal16(dst.I, src)
	case F32:
		for i := range dst.I {
			v := math.Float32frombits(binary.LittleEndian.Uint32(src[4*i:]))
			if !(v > -floatLimit && v < floatLimit) {
				v = 0
			}
			dst.I[i] = v
		}
	}
	return 0
}

func unpackReal8(dst []float32, src []byte, flip byte) (clipped int) {
	for i, b := range src[:len(dst)] {
		v := int8(b ^ flip)
		if v == math.MinInt8 || v == math.MaxInt8 {
			clipped++
		}
		dst[i] = float32(v) * (1.0 / 128)
	}
	return clipped
}
