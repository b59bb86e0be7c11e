package zeromq

import (
	"context"
	"log/slog"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed/follow"
)

// Source is a stock OpenStint decoder whose troubles go to a log.
type Source struct {
	// Address is the decoder's HOST:PORT.
	Address    string
	LoopWidthM float64
	Now        func() time.Time
	Log        *slog.Logger
}

// ParseAddress reads a decoder's address as users write it.
func ParseAddress(text string) (string, error) {
	source, err := Decoder.Parse(text)
	return source.Address, err
}

// Follow emits the decoder's events until ctx ends.
func (s Source) Follow(ctx context.Context, emit func(event.Event)) {
	report := func(h follow.Health) {
		s.Log.Info("the decoder's health has changed", "decoder", s.Address, "connected", h.Connected, "troubles", h.Troubles)
	}
	station := follow.Station{Now: s.Now, LoopWidthM: s.LoopWidthM, Emit: emit, Report: report}
	follow.Source{Protocol: &Decoder, Address: s.Address}.Follow(ctx, station)
}
