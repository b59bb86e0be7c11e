package lines

import (
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// arrivalWindow is the time over which the least delayed arrival is sought.
const arrivalWindow = clock.FollowEvery

// arrival notes that a run's clock read t when the station's read at.
type arrival struct {
	t  float64
	at time.Time
}

// lead returns how far the run's clock was ahead. Delays make it less.
func (a arrival) lead(run store.Run) time.Duration { return run.At(a.t).Sub(a.at) }

// arrived notes that the run's second t has just come in.
func (l *line) arrived(t float64) {
	a := arrival{t, l.site.Clock.Now()}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.heard = a.at; l.best.at.IsZero() {
		l.best, l.window = a, a.at
	}
	if l.leading.at.IsZero() || a.lead(l.run) > l.leading.lead(l.run) {
		l.leading = a
	}
	if a.at.Sub(l.window) < arrivalWindow {
		return
	}
	l.best, l.leading, l.window = l.leading, arrival{}, a.at
	if l.lapLine {
		l.site.Clock.Follow(l.best.lead(l.run))
	}
}

// Live ties a line's sample clock to the station's.
type Live struct {
	Run store.Run
	Up  bool
	// LapLine marks the line that the station's clock follows.
	LapLine bool
	// Status is the latest of the line's first band. It is zero until one has come.
	Status event.Status
	// The run's clock read T when the station's read At, by the least delayed
	// arrival of a few seconds ago.
	T  float64
	At time.Time
	// LostT is where the latest gap in the run's samples ends, or zero.
	LostT float64
}

// Live returns the lines that have delivered anything.
func (s *Set) Live() []Live {
	var lives []Live
	for _, l := range s.lines {
		l.mu.Lock()
		live := Live{Run: l.run, Up: l.state == Listening, LapLine: l.lapLine, T: l.best.t, At: l.best.at, LostT: l.lostT}
		if len(l.statuses) > 0 {
			live.Status = l.statuses[0]
		}
		l.mu.Unlock()
		if !live.At.IsZero() {
			lives = append(lives, live)
		}
	}
	return lives
}
