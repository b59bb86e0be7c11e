package airfield

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/cup"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// scoring scores one day on one task. Without a task that can be read, it has no board.
type scoring struct {
	day     gliding.Day
	stored  store.Task
	reading cup.Reading
	shown   *Task
	board   *replay[*task.Board]
}

// scorer holds the current scoring. No position is lost while that is replaced.
type scorer struct {
	mu      sync.Mutex
	current scoring
}

func (s *scorer) now() scoring {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.current
}

func (s *scorer) add(p *event.Position) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current.board.add(p)
}

// rescore lets change set another day or task, and then scores from the start. It does nothing if change reports false.
func (a *Airfield) rescore(change func(*scoring) (changed bool)) {
	a.task.mu.Lock()
	defer a.task.mu.Unlock()
	s := &a.task.current
	if !change(s) {
		return
	}
	s.board.stop()
	s.shown, s.board = nil, nil
	if s.reading.Course == nil {
		return
	}
	s.shown = showTask(s.reading, s.stored.Settings, s.day.Begin.Add(12*time.Hour))
	s.board = startReplay(a, s.day, s.reading.NewBoard(s.stored.Settings, time.Local), func(board *task.Board, p *event.Position) {
		board.Add(p.ID, a.fixOf(p))
	})
}

func (a *Airfield) scoreDay(day gliding.Day) {
	a.rescore(func(s *scoring) bool {
		s.day = day
		return true
	})
}

// Task returns the gliding task, or nil.
func (a *Airfield) Task() *Task {
	a.takeNews()
	s := a.task.now()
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
