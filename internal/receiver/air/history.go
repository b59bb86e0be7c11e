package air

import "github.com/lapwing-timing/lapwing/internal/dsp"

// history keeps the latest samples in one piece, without the converter's offset.
// Before the first sample it holds silence.
type history struct {
	samples dsp.IQ
	first   int64 // the number of samples[0] in the stream
	keep    int   // the fewest samples held
	offset  complex64
	weight  int // samples in the mean that is offset
}

// offsetMemory is over how many times keep the offset is averaged: about half
// a second, so that no one burst moves it.
const offsetMemory = 24

func newHistory(keep int) *history {
	h := &history{samples: dsp.MakeIQ(3 * keep), keep: keep}
	h.restart(0)
	return h
}

// restart forgets all samples, and makes the next one number next.
func (h *history) restart(next int64) {
	h.samples, h.first = h.samples.Slice(0, h.keep), next-int64(h.keep)
	h.samples.Clear()
}

// end returns the number of the next sample.
func (h *history) end() int64 { return h.first + int64(h.samples.Len()) }

func (h *history) slice(first int64, n int) dsp.IQ {
	lo := int(first - h.first)
	return h.samples.Slice(lo, lo+n)
}

// add appends at most keep samples.
func (h *history) add(x dsp.IQ) {
	h.weight = min(h.weight+x.Len(), offsetMemory*h.keep)
	excess := complex(dsp.Sum(x.I), dsp.Sum(x.Q)) - h.offset*complex(float32(x.Len()), 0)
	h.offset += excess * complex(1/float32(h.weight), 0)
	room := h.grow(x.Len())
	dsp.Affine(room.I, x.I, 1, -real(h.offset))
	dsp.Affine(room.Q, x.Q, 1, -imag(h.offset))
}

// pad appends at most keep samples of silence.
func (h *history) pad(n int) { h.grow(n).Clear() }

func (h *history) grow(n int) dsp.IQ {
	had := h.samples.Len()
	if had+n > cap(h.samples.I) {
		h.first += int64(had - h.keep)
		had = h.samples.Copy(h.samples.Slice(had-h.keep, had))
	}
	h.samples = h.samples.Slice(0, had+n)
	return h.samples.Slice(had, had+n)
}
