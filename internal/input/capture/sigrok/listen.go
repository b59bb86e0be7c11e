package sigrok

import (
	"errors"
	"io"

	"github.com/lapwing-timing/lapwing/internal/band/infrared"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// firstTrialLen is the number of samples in which transponders are first sought.
// Each later trial is four times as long, so an early one ends the search early.
const firstTrialLen = 8 << 20

// hearing is what the infrared receiver made of one channel.
type hearing struct {
	channel
	valid, invalid int // frames
}

// listen tries each channel on the receiver, from the start until one of them has
// given a valid frame. A guess from the look of the edges would fall for a serial
// line or a clock.
func listen(channels []channel, rate float64) ([]hearing, error) {
	var longest int64
	for _, c := range channels {
		longest = max(longest, c.len())
	}
	hearings := make([]hearing, len(channels))
	for length := int64(firstTrialLen); ; length *= 4 {
		done := length >= longest
		for i, c := range channels {
			hearings[i] = hearing{channel: c}
			if err := hearings[i].try(rate, length); err != nil {
				return nil, err
			}
			done = done || hearings[i].valid > 0
		}
		if done {
			return hearings, nil
		}
	}
}

// try counts the frames in the channel's first samples.
func (h *hearing) try(rate float64, samples int64) error {
	signal := sample.Signal{Encoding: h.encoding(), Rate: rate}
	// A rate that will not do is for the decoder to report.
	protocols, _ := infrared.Heard(signal)
	if len(protocols) == 0 {
		return nil
	}
	receiver := infrared.New(signal, protocols, func(f infrared.Frame) {
		if f.Invalid == nil {
			h.valid++
		} else {
			h.invalid++
		}
	})
	size := signal.Encoding.Size()
	raw, floats := make([]byte, pieceLen*size), dsp.MakeIQ(pieceLen)
	for r := io.LimitReader(h.open(), samples*int64(size)); ; {
		n, err := io.ReadFull(r, raw)
		piece := floats.Slice(0, n/size)
		signal.Encoding.Unpack(piece, raw[:piece.Len()*size])
		receiver.Real(piece.I)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			receiver.Flush()
			return nil
		} else if err != nil {
			return err
		}
	}
}
