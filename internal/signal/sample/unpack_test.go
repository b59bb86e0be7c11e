package sample

import (
	"testing"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

func TestUnpack(t *testing.T) {
	const minusOne, half, nan = "\x00\x00\x80\xbf", "\x00\x00\x00\x3f", "\x00\x00\xc0\x7f"
	for e, c := range map[Encoding]struct {
		raw     string
		want    [2]complex64
		clipped int
	}{
		CU8:  {"\x00\xc0\x80\x40", [2]complex64{-1 + 0.5i, -0.5i}, 1},
		CS8:  {"\x80\x40\x00\xc0", [2]complex64{-1 + 0.5i, -0.5i}, 1},
		CS16: {"\x00\x80\x00\x40\x00\x00\x00\xc0", [2]complex64{-1 + 0.5i, -0.5i}, 1},
		CF32: {minusOne + half + nan + half, [2]complex64{-1 + 0.5i, 0.5i}, 0},
		U8:   {"\x00\xc0", [2]complex64{-1, 0.5}, 1},
		S8:   {"\x80\x40", [2]complex64{-1, 0.5}, 1},
		S16:  {"\x00\x80\x00\x40", [2]complex64{-1, 0.5}, 1},
		F32:  {minusOne + nan, [2]complex64{-1, 0}, 0},
	} {
		x := dsp.MakeIQ(len(c.raw) / e.Size())
		if clipped := e.Unpack(x, []byte(c.raw)); x.Len() != 2 || [2]complex64{x.At(0), x.At(1)} != c.want || clipped != c.clipped {
			t.Errorf("%s gives %v, with %d clipped", e, x, clipped)
		}
	}
}
