package loop

import (
	"errors"
	"fmt"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// The air interface, which all the protocols share.
const (
	carrierHz  = 5e6
	symbolRate = 1.25e6
	// workRate is the rate that the receiver works at: two samples a symbol.
	workRate = 2 * symbolRate
	// neededHz, on each side of the carrier, holds four fifths of a frame's
	// energy, and is the least that keeps the symbols apart.
	neededHz = symbolRate / 2

	minRate, maxRate = 2e6, 64e6
)

// Holds says why a stream cannot carry a loop's signal, and how to mend that.
func Holds(s sample.Signal) error {
	switch {
	case !s.Encoding.IsIQ():
		return errors.New("a timing loop needs a radio's IQ samples: --format cu8, cs8, cs16 or cf32, or a stereo WAV file")
	case s.Rate < minRate || s.Rate > maxRate:
		return fmt.Errorf("a timing loop needs from %g to %g MS/s, and --rate is %g MS/s", minRate/1e6, maxRate/1e6, s.Rate/1e6)
	case !s.Holds(carrierHz-neededHz, carrierHz+neededHz):
		slack := s.Rate/2 - neededHz
		return fmt.Errorf("a timing loop's signal is at 5 MHz, so at %g MS/s --freq must be from %g to %g MHz, and it is %g MHz",
			s.Rate/1e6, max(0, carrierHz-slack)/1e6, (carrierHz+slack)/1e6, s.FreqHz/1e6)
	}
	return nil
}
