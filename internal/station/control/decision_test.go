package control

import (
	"log/slog"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
)

var noon = time.Date(2026, 5, 2, 12, 0, 0, 0, time.UTC)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// startRace returns race control with a practice under way, and the seconds on its clock.
func startRace(t *testing.T) (*Control, *atomic.Int64) {
	db := must(store.Open(filepath.Join(t.TempDir(), "day.db")))
	t.Cleanup(func() { db.Close() })
	seconds := new(atomic.Int64)
	ticking := clock.New(clock.Machine{
		System: func() time.Time { return noon },
		Steady: func() time.Duration { return time.Duration(seconds.Load()) * time.Second },
		Boot:   func() (string, time.Duration) { return "", 0 },
	})
	board := &status.Board{Log: slog.New(slog.DiscardHandler), Now: ticking.Now}
	c := must(Open(db, ticking, board, Track{CheckLines: func(race.Rules) error { return nil }}))
	t.Cleanup(c.Close)
	must(NewRace(race.Rules{}).Commit(t.Context(), c))
	must(StartRace(0).Commit(t.Context(), c))
	return c, seconds
}

func TestASlowDecisionHoldsUpNoOtherAndKeepsItsTime(t *testing.T) {
	c, seconds := startRace(t)
	seconds.Store(10)
	tries := 0
	slowStop := Decision[race.Setup](func(d *draft) (race.Setup, error) {
		if tries++; tries == 1 {
			seconds.Store(13)
			must(Correct(race.Correction{Action: race.Rename, Name: "Renamed"}).Commit(t.Context(), c))
		}
		return StopRace(0)(d)
	})
	must(slowStop.Commit(t.Context(), c))
	if s := c.Snapshot().Current; tries != 2 || s.Rules.Name != "Renamed" || s.Stop.Sub(noon) != 10*time.Second {
		t.Errorf("after %d tries the race is %+v", tries, s)
	}
}

func TestAPassingThatWasReadBackIsNotCountedAgainWithItsNews(t *testing.T) {
	c, _ := startRace(t)
	run := store.NewRun("tower", "finish", noon)
	records := c.db.Append(store.ClockReading{}, []store.Record{{Run: run, Event: &event.Passing{Header: event.Header{T: 5, ID: "7"}}}})
	must(0, c.do(c.replayOrWarn))
	c.Tell(News{Heard: true, Records: records})
	if rows := c.Settled().Current.Rows; len(rows) != 1 || len(rows[0].Ignored) != 0 {
		t.Errorf("the rows are %+v", rows)
	}
}
