package airfield

import (
	"context"
	"sync"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// replay gives one day's positions to a state: first those that are stored, and then those that come.
// Some come both ways, so the state must pass over a fix that it has had. A nil replay does nothing.
type replay[State any] struct {
	day      gliding.Day
	live     *wake.Queue[*event.Position]
	cancel   context.CancelFunc
	caughtUp chan struct{}
	running  sync.WaitGroup

	mu    sync.Mutex
	state State
	enter func(*event.Position)
}

func startReplay[State any](a *Airfield, day gliding.Day, state State, enter func(State, *event.Position)) *replay[State] {
	ctx, cancel := context.WithCancel(context.Background())
	r := &replay[State]{day: day, live: wake.NewQueue[*event.Position](), cancel: cancel, caughtUp: make(chan struct{}), state: state}
	r.enter = func(p *event.Position) {
		if day.Holds(a.fixOf(p).Time) {
			enter(state, p)
		}
	}
	r.running.Go(func() {
		a.recorder.Flush() // positions wait there for a moment
		err := a.playDay(ctx, day, r.enter)
		if err != nil && ctx.Err() == nil {
			a.status.Log.Error("cannot read the day's earlier positions", "cause", err)
		}
		close(r.caughtUp)
		a.status.Announce()
		for ctx.Err() == nil {
			select {
			case <-r.live.Ready:
				r.read(func(State) {})
			case <-ctx.Done():
			}
		}
	})
	return r
}

// playDay passes on a day's stored positions, in the order of time.
func (a *Airfield) playDay(ctx context.Context, day gliding.Day, enter func(*event.Position)) error {
	for p, err := range a.recorder.PositionsBetween(ctx, "", day.Begin, day.End) {
		if err != nil {
			return err
		}
		enter(&p)
	}
	return nil
}

func (r *replay[State]) add(p *event.Position) {
	if r != nil {
		r.live.Add(p)
	}
}

// read brings the state up to date and lends it out. It reports false, and does neither, while the stored positions are being played.
func (r *replay[State]) read(use func(State)) (caughtUp bool) {
	select {
	case <-r.caughtUp:
	default:
		return false
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, p := range r.live.Take() {
		r.enter(p)
	}
	use(r.state)
	return true
}

// wait returns when the stored positions have been played.
func (r *replay[State]) wait(ctx context.Context) error {
	select {
	case <-r.caughtUp:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r *replay[State]) stop() {
	if r != nil {
		r.cancel()
		r.running.Wait()
	}
}
