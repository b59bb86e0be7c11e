package supervisor

import (
	"context"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/store"
)

const (
	clockCheckEvery = time.Second
	// quietFor is how long no passing must come before a scoring program or a hub is taken to have no race under way.
	quietFor = 2 * time.Minute
)

// clockFollower gives the station the computer's time, once that has been set forward. A Raspberry Pi
// has no clock of its own: it boots with the date on which it was switched off, until it finds a network.
type clockFollower struct {
	*Supervisor
	lastSeq     int64
	lastPassing time.Time // on the station's clock
}

// follow returns an error only if no station is left.
func (f *clockFollower) follow(ctx context.Context) error {
	now := f.state.Load()
	st := now.station
	seq := st.Recorder.LastSeq()
	if seq != f.lastSeq {
		f.lastSeq, f.lastPassing = seq, st.Clock.Now()
	}
	switch {
	case !st.Clock.IsBehind():
		return nil
	case now.hasSource(radio.File) || now.hasSource(radio.Stdin): // which cannot be opened again where they are
		return nil
	case now.servesOthers() && st.Clock.Now().Sub(f.lastPassing) < quietFor:
		return nil
	case now.checkIdle() != nil:
		return nil //nolint:nilerr // it is tried again at the next tick
	}
	// A station carries its time on through a restart if its last reading fell within a race.
	_ = st.Control.Save(store.Rows{}) // which fails only once the station is closed
	f.Log.Info("the computer's clock has been set, and the station takes the new time")
	if err := now.close(); err != nil {
		return err
	}
	return f.reopen(ctx, now)
}
