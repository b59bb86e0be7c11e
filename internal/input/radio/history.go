package radio

import (
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const (
	usualHistorySeconds = 30
	// maxHistory spares a small computer. It holds 30 s of 8-bit IQ at up to 4.4 MS/s.
	maxHistory = 256 << 20
	// historyPieceLen is a whole number of samples in every encoding.
	historyPieceLen = 256 << 10
)

// ErrNoHistory is returned by [Radio.Save] when there is nothing to save.
var ErrNoHistory = errors.New("there are no samples to save: none have come yet, or this source keeps none")

// History is the end of a stream, as a ring of pieces. A snapshot shares the
// pieces rather than copy them, so that saving never holds up the stream.
// Gaps take no room: after a radio fails, what led up to that is still there.
type History struct {
	seconds float64

	mu     sync.Mutex
	signal sample.Signal
	limit  int // in pieces
	pieces []capture.Piece
	first  int64 // the place in the stream of the oldest piece, before its gap
	lost   int64 // since the newest piece
	shared int   // how many of the oldest pieces a snapshot may still be reading
}

// NewHistory returns a history that keeps so many seconds of a signal.
func NewHistory(signal sample.Signal, seconds float64) *History {
	h := &History{seconds: seconds}
	h.start(signal)
	return h
}

func (h *History) start(signal sample.Signal) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.signal = signal
	if h.seconds > 0 && (signal.Encoding.IsIQ() || signal.Encoding.IsReal()) {
		// One piece more for the rounding, and one for the newest, which is not full.
		h.limit = int(min(maxHistory, h.seconds*signal.Rate*float64(signal.Encoding.Size())))/historyPieceLen + 2
	}
}

// Add takes the next whole samples.
func (h *History) Add(samples []byte) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for len(samples) > 0 && h.limit > 0 {
		if len(h.pieces) == 0 || h.lost > 0 || len(h.pieces[len(h.pieces)-1].Samples) == historyPieceLen {
			room := h.makeRoom()
			h.pieces, h.lost = append(h.pieces, capture.Piece{Lost: h.lost, Samples: room}), 0
		}
		newest := &h.pieces[len(h.pieces)-1]
		n := min(len(samples), historyPieceLen-len(newest.Samples))
		newest.Samples, samples = append(newest.Samples, samples[:n]...), samples[n:]
	}
}

// makeRoom returns an empty piece: the oldest, if it can be spared.
func (h *History) makeRoom() []byte {
	if len(h.pieces) == h.limit {
		oldest := h.pieces[0]
		h.first += oldest.Lost + int64(len(oldest.Samples)/h.signal.Encoding.Size())
		h.pieces = slices.Delete(h.pieces, 0, 1)
		if h.shared == 0 {
			return oldest.Samples[:0]
		}
		h.shared--
	}
	return make([]byte, 0, historyPieceLen)
}

// Skip accounts for samples that were lost.
func (h *History) Skip(samples int64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.lost += samples
}

// Snapshot returns all that is kept, or [ErrNoHistory].
func (h *History) Snapshot() (capture.Recording, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.pieces) == 0 {
		return capture.Recording{}, ErrNoHistory
	}
	h.shared = len(h.pieces)
	r := capture.Recording{Signal: h.signal, Pieces: slices.Clone(h.pieces)}
	r.Start = r.Start.Add(duration(h.first+r.Pieces[0].Lost, r.Rate))
	r.Pieces[0].Lost = 0
	return r, nil
}

// duration returns how long samples last.
func duration(samples int64, rate float64) time.Duration {
	return time.Duration(float64(samples) / rate * float64(time.Second))
}
