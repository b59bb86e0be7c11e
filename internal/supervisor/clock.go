package supervisor

import (
	"context"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/store"
)

const clockCheckEvery = time.Second

// followClock gives the station the computer's time, once that has been set forward. A Raspberry Pi
// has no clock of its own: it boots with the date on which it was switched off, until it finds a network.
// It returns an error only if no station is left.
func (s *Supervisor) followClock(ctx context.Context) error {
	now := s.state.Load()
	st := now.station
	switch {
	case !st.Clock.IsBehind():
		return nil
	case now.hasSource(radio.File) || now.hasSource(radio.Stdin): // which cannot be opened again where they are
		return nil
	case now.servesOthers() && s.traffic.isBusy():
		return nil
	case now.checkIdle() != nil:
		return nil //nolint:nilerr // it is tried again at the next tick
	}
	// A station carries its time on through a restart if its last reading fell within a race.
	_ = st.Control.Save(store.Rows{}) // which fails only once the station is closed
	s.Log.Info("the computer's clock has been set, and the station takes the new time")
	if err := now.close(); err != nil {
		return err
	}
	return s.reopen(ctx, now)
}
