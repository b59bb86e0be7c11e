package air

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

// history keeps the latest samples in a ring, without the converter's offset and
// without impulses. Before the first sample it holds silence.
type history struct {
	ring    dsp.IQ // with room behind it to make one piece whole
	size    int
	end     int64 // the number of the next sample in the stream
	offset  complex64
	weight  int // samples in the mean that is offset
	blanker *blanker
}

// The offset is the mean of one sample in offsetShare, over offsetMemory turns
// of the ring. That is about half a second, so no one burst moves it.
const offsetShare, offsetMemory = 4, 16

// newHistory returns a history of at least size finished samples, to be read in pieces of up to maxPiece.
func newHistory(rate float64, size, maxPiece int) *history {
	h := &history{blanker: newBlanker(rate)}
	blockLen := h.blanker.blockLen
	h.size = ((size+h.unfinished())/blockLen + 1) * blockLen
	h.ring = dsp.MakeIQ(h.size + maxPiece)
	return h
}

// unfinished returns how many of the latest samples may still hold impulses.
func (h *history) unfinished() int { return 2 * h.blanker.blockLen }

// blank removes impulses from what the latest n samples have finished.
func (h *history) blank(n int) {
	size, lo := h.blanker.blockLen, h.place(h.end-int64(n))
	for first := lo - lo%size; first+size <= lo+n; first += size {
		previous := first - size
		if first == 0 {
			previous += h.size
		}
		h.blanker.blank(h.ring.Slice(previous, previous+size), h.ring.Slice(first, first+size))
	}
}

// restart forgets all samples, and gives the next one a number.
func (h *history) restart(next int64) {
	h.ring.Clear()
	h.end = next
}

func (h *history) place(sample int64) int {
	size := int64(h.size)
	return int((sample%size + size) % size)
}

// piece returns n samples from first on. They are valid until the next call.
func (h *history) piece(first int64, n int) dsp.IQ {
	lo := h.place(first)
	if lo+n > h.size {
		h.ring.Slice(h.size, lo+n).Copy(h.ring)
	}
	return h.ring.Slice(lo, lo+n)
}

// next counts up to n more samples, and returns the room for them.
func (h *history) next(n int) dsp.IQ {
	lo := h.place(h.end)
	room := h.ring.Slice(lo, min(lo+n, h.size))
	h.end += int64(room.Len())
	return room
}

// add appends at least one of x, and returns how many.
func (h *history) add(x dsp.IQ) int {
	room := h.next(x.Len())
	some := x.Slice(0, (room.Len()+offsetShare-1)/offsetShare)
	h.weight = min(h.weight+some.Len(), h.size*offsetMemory/offsetShare)
	excess := complex(dsp.Sum(some.I), dsp.Sum(some.Q)) - scale(h.offset, float32(some.Len()))
	h.offset += scale(excess, 1/float32(h.weight))
	dsp.Affine(room.I, x.I, 1, -real(h.offset))
	dsp.Affine(room.Q, x.Q, 1, -imag(h.offset))
	h.blank(room.Len())
	return room.Len()
}

// pad appends n samples of silence.
func (h *history) pad(n int) {
	for n > 0 {
		room := h.next(n)
		room.Clear()
		h.blank(room.Len())
		n -= room.Len()
	}
}
