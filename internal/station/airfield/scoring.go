package airfield

import (
	"slices"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/gliding/cup"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// scoring scores the day on one task. Without a task that can be read, it has only stored.
type scoring struct {
	stored  store.Task
	reading cup.Reading
	shown   *Task
	board   *replay[*task.Board]
}

// score makes a task the current one. The caller holds a.changing.
func (a *Airfield) score(stored store.Task, reading cup.Reading) {
	a.task.Load().board.stop()
	s := &scoring{stored: stored, reading: reading}
	if reading.Course != nil {
		day := a.today.Load().day
		s.shown = showTask(reading, stored.Settings, day.Begin.Add(12*time.Hour))
		s.board = startReplay(a, day, reading.NewBoard(stored.Settings, time.Local), func(board *task.Board, p *event.Position) {
			board.Add(p.ID, a.fixOf(p))
		})
	}
	a.task.Store(s)
}

// Task returns the gliding task, or nil.
func (a *Airfield) Task() *Task {
	a.takeNews()
	s := a.task.Load()
	if s.shown == nil {
		return nil
	}
	shown := *s.shown
	shown.Standings = []task.Standing{}
	var unused []string
	shown.CatchingUp = !s.board.read(func(board *task.Board) { shown.Standings, unused = board.Standings(a.identify) })
	if len(unused) > 0 {
		warning := message.HandicapsUnused.With(strings.Join(unused, ", "))
		shown.Warnings = append(slices.Clip(shown.Warnings), warning.String())
	}
	return &shown
}
