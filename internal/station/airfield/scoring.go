package airfield

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/gliding/cup"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// scoring scores the sky on one task. Without a task it has only stored and stop.
type scoring struct {
	stored store.Task
	stop   func() // and wait for the end
	shown  *Task
	fixes  *wake.Queue[*event.Position]

	mu    sync.Mutex
	board *task.Board // nil until the day's stored fixes have been scored
}

// score makes a task the current one.
func (a *Airfield) score(stored store.Task, reading cup.Reading) {
	a.task.Load().stop()
	if reading.Course == nil {
		a.task.Store(&scoring{stored: stored, stop: func() {}})
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	s := &scoring{stored: stored, shown: showTask(reading, stored.Settings, a.status.Now()), fixes: wake.NewQueue[*event.Position]()}
	s.stop = func() {
		cancel()
		running.Wait()
	}
	a.task.Store(s)
	a.mu.Lock()
	defer a.mu.Unlock()
	board, day := reading.NewBoard(stored.Settings, time.Local), reading.Day(cmp.Or(a.latest, a.status.Now()))
	running.Go(func() { a.follow(ctx, s, board, day) })
}

// follow gives a board the day's stored fixes, and then those that come, until ctx ends.
func (a *Airfield) follow(ctx context.Context, s *scoring, board *task.Board, day time.Time) {
	a.recorder.Flush() // fixes wait there for a moment
	for p, err := range a.recorder.PositionsBetween(ctx, day, day.Add(24*time.Hour)) {
		if err == nil {
			a.enter(board, &p)
		} else if ctx.Err() == nil {
			a.status.Log.Error("cannot read the day's earlier fixes for the task", "cause", err)
		}
	}
	for ctx.Err() == nil {
		s.mu.Lock()
		for _, p := range s.fixes.Take() {
			a.enter(board, p)
		}
		s.board = board
		s.mu.Unlock()
		a.status.Announce()
		select {
		case <-s.fixes.Ready:
		case <-ctx.Done():
		}
	}
}

func (a *Airfield) enter(board *task.Board, p *event.Position) {
	glider := task.Glider{ID: p.ID, CompetitionNumber: p.CompetitionNumber, Registration: p.Registration}
	board.Add(glider, task.Fix{Time: fixTime(p), Point: aircraft.Point(p), HeightM: float64(p.AltM) - a.geoidM})
}

// Task returns the gliding task, or nil.
func (a *Airfield) Task() *Task {
	s, names := a.task.Load(), &a.control.Snapshot().Names
	if s.shown == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	shown := *s.shown
	shown.CatchingUp, shown.Standings = s.board == nil, []task.Standing{}
	if s.board != nil {
		shown.Standings = s.board.Standings(func(id string) string {
			return names.Driver(0, roster.Transponder{Family: string(protocols.Aircraft), Number: id}).Name
		})
	}
	return &shown
}
