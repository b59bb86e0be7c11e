// Package simulate holds what the simulated radios share. The scenes are below
// it: cars on a track, drones through a gate, and gliders in the sky.
//
// The simulators only make samples in memory and files. Nothing is ever sent.
package simulate

import (
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// BlockLen is the number of samples that a scene makes at a time. It is fixed, so
// that the samples do not depend on how they are read.
const BlockLen = 4096

// Reader turns a scene's blocks into a stream of bytes.
type Reader struct {
	signal sample.Signal
	render func(dst []byte, first int64) error
	made   int64 // samples
	length int64
	block  []byte
	unread []byte
}

// NewReader returns a stream that lasts so many seconds, or for ever with 0.
// render fills dst with the block that begins at sample first.
func NewReader(signal sample.Signal, seconds float64, render func(dst []byte, first int64) error) *Reader {
	r := &Reader{signal: signal, render: render, length: math.MaxInt64, block: make([]byte, BlockLen*signal.Encoding.Size())}
	if samples := math.Round(seconds * signal.Rate); seconds > 0 && samples < math.MaxInt64 {
		r.length = int64(samples)
	}
	return r
}

// Signal describes the stream.
func (r *Reader) Signal() sample.Signal { return r.signal }

// Seconds returns how much of the stream has been made.
func (r *Reader) Seconds() float64 { return float64(r.made) / r.signal.Rate }

// Read implements [io.Reader].
func (r *Reader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		samples := min(BlockLen, r.length-r.made)
		if samples == 0 {
			return 0, io.EOF
		}
		if err := r.render(r.block, r.made); err != nil {
			return 0, err
		}
		r.made, r.unread = r.made+samples, r.block[:int(samples)*r.signal.Encoding.Size()]
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// Header begins a true event, with its time rounded as a decoder's is.
func Header(protocol event.Protocol, id string, t float64) event.Header {
	return event.Header{Protocol: protocol, ID: id, T: dsp.Round(t, 6)}
}

// InOrder sorts events by time, and returns them.
func InOrder(events []event.Event) []event.Event {
	slices.SortStableFunc(events, func(a, b event.Event) int { return cmp.Compare(a.Head().T, b.Head().T) })
	return events
}
