package station

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/cup"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// Task is the gliding task, and how its gliders stand.
type Task struct {
	Name      string        `json:"name"`
	DistanceM float64       `json:"distance_m"`
	AreaTask  bool          `json:"area_task,omitzero"`
	Points    []TaskPoint   `json:"points"`
	Settings  task.Settings `json:"settings"`
	// Opens is the local time at which the start opens, with its offset from UTC, as in 12:05:00+02:00.
	Opens    string   `json:"opens,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// CatchingUp is set while the day's stored fixes are being scored. Until then there are no standings.
	CatchingUp bool            `json:"catching_up,omitzero"`
	Standings  []task.Standing `json:"standings"`
}

// TaskPoint is a point of the task. The outline of a line is its two ends.
type TaskPoint struct {
	Name    string      `json:"name"`
	Place   geo.Point   `json:"place"`
	Outline []geo.Point `json:"outline"`
}

// taskScorer scores the sky on the task.
type taskScorer struct {
	// changing is held while the task is replaced, which reads a file and writes the record.
	changing   sync.Mutex
	stored     store.Task
	stopReplay func() // and wait for it; nil if none was begun

	mu      sync.Mutex
	shown   *Task       // nil without a task
	board   *task.Board // nil during the replay
	waiting []*event.Position
	// latest is the time of the latest fix, which tells the day also when a recording is played.
	latest time.Time
}

// SetTask reads a .cup file, and scores the day's flights on its task with that
// number, or its first for zero. Handicaps, limits and the time zone stay as they were.
func (s *Station) SetTask(r io.Reader, number int) error {
	file, err := readTaskFile(r)
	if err != nil {
		return err
	}
	return s.changeTask(func(t *store.Task) error {
		t.File, t.Settings.Number, t.Settings.Racing = file, number, false
		return nil
	})
}

func readTaskFile(r io.Reader) ([]byte, error) {
	file, err := io.ReadAll(io.LimitReader(r, cup.MaxBytes+1)) // its reader refuses the byte too many
	if err != nil {
		return nil, refusal{err, ErrInvalid}
	} else if len(file) == 0 {
		return nil, refuse(ErrInvalid, "the file is empty")
	}
	return file, nil
}

// SetTaskSettings replaces the day's rules, and scores its flights again.
func (s *Station) SetTaskSettings(settings task.Settings) error {
	return s.changeTask(func(t *store.Task) error {
		if t.Settings = settings; len(t.File) == 0 {
			return refuse(ErrConflict, "there is no task yet")
		}
		return nil
	})
}

// ConfigureTask sets the task that the station was started with, unless it was started with the very same before.
func (s *Station) ConfigureTask(r io.Reader, settings task.Settings) error {
	file, err := readTaskFile(r)
	if err != nil {
		return err
	}
	rules, _ := json.Marshal(settings) // settings that hold a NaN are refused below
	digest := fmt.Sprintf("%x", sha256.Sum256(append(rules, file...)))
	return s.changeTask(func(t *store.Task) error {
		if t.Configured != digest {
			*t = store.Task{File: file, Settings: settings, Configured: digest}
		}
		return nil
	})
}

// EndTask stops scoring. The flights stay in the record.
func (s *Station) EndTask() error {
	return s.changeTask(func(t *store.Task) error {
		t.File = nil
		return nil
	})
}

// changeTask leaves all as it was if the changed task cannot be read.
func (s *Station) changeTask(change func(*store.Task) error) error {
	s.task.changing.Lock()
	defer s.task.changing.Unlock()
	changed := s.task.stored
	if err := change(&changed); err != nil {
		return err
	}
	if err := s.score(changed); err != nil {
		return refusal{err, ErrInvalid}
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	s.db.SaveTask(changed)
	s.announce(nil)
	return nil
}

// resumeTask takes up the stored task. One that this release cannot read must not keep the station from timing.
func (s *Station) resumeTask(ctx context.Context) error {
	stored, err := s.db.Task(ctx)
	if err != nil {
		return err
	}
	if err := s.score(stored); err != nil {
		s.notify("", "task", fmt.Sprintf("The stored task cannot be read: %v. Give its file again.", err))
	}
	return nil
}

// score makes a task the current one. The caller holds s.task.changing, or is alone.
func (s *Station) score(stored store.Task) (err error) {
	var reading cup.Reading
	if len(stored.File) > 0 {
		if reading, err = cup.Read(bytes.NewReader(stored.File), stored.Settings); err != nil {
			return err
		}
	}
	t := &s.task
	t.stop()
	t.stored = stored
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.shown, t.board, t.waiting = nil, nil, nil; reading.Course == nil {
		return nil
	}
	t.shown = showTask(reading, stored.Settings, s.Now())
	board, day := reading.NewBoard(stored.Settings, time.Local), reading.Day(cmp.Or(t.latest, s.Now()))
	ctx, cancel := context.WithCancel(context.Background())
	var replaying sync.WaitGroup
	replaying.Go(func() { s.replayDay(ctx, board, day) })
	t.stopReplay = func() {
		cancel()
		replaying.Wait()
	}
	return nil
}

func (t *taskScorer) stop() {
	if t.stopReplay != nil {
		t.stopReplay()
	}
}

// replayDay gives a board the day's stored fixes, then those that came meanwhile, and then makes it the live one.
func (s *Station) replayDay(ctx context.Context, board *task.Board, day time.Time) {
	s.writeQueue() // fixes wait there for a moment
	for p, err := range s.db.PositionsBetween(ctx, day, day.Add(24*time.Hour)) {
		if err == nil {
			s.enter(board, &p)
		} else if ctx.Err() == nil {
			s.log.Error("cannot read the day's earlier fixes for the task", "cause", err)
		}
	}
	s.task.mu.Lock()
	defer s.task.mu.Unlock()
	for _, p := range s.task.waiting {
		s.enter(board, p)
	}
	s.task.board, s.task.waiting = board, nil
	s.audience.changed()
}

// scoreFix takes a fix as it is heard.
func (s *Station) scoreFix(p *event.Position) {
	t := &s.task
	t.mu.Lock()
	defer t.mu.Unlock()
	switch t.latest = fixTime(p); {
	case t.board != nil:
		s.enter(t.board, p)
	case t.shown != nil:
		t.waiting = append(t.waiting, p)
	}
}

func (s *Station) enter(board *task.Board, p *event.Position) {
	glider := task.Glider{ID: p.ID, CompetitionNumber: p.CompetitionNumber, Registration: p.Registration}
	board.Add(glider, task.Fix{Time: fixTime(p), Point: aircraft.Point(p), HeightM: float64(p.AltM) - s.geoidM()})
}

// fixTime falls back on the station's clock for a receiver that has none.
func fixTime(p *event.Position) time.Time {
	if p.FixTime == 0 {
		return p.Time
	}
	return time.Unix(p.FixTime, 0)
}

// geoidM returns the height of sea level above the ellipsoid, which all lines share.
func (s *Station) geoidM() float64 {
	if len(s.lines) == 0 {
		return 0
	}
	return s.lines[0].Options.GeoidM
}

func showTask(reading cup.Reading, settings task.Settings, now time.Time) *Task {
	shown := &Task{Name: reading.Name, DistanceM: dsp.Round(reading.DistanceM(), 0), AreaTask: reading.Area, Settings: settings, Warnings: reading.Warnings}
	for i, p := range reading.Points {
		shown.Points = append(shown.Points, TaskPoint{p.Name, p.Point, reading.Outline(i)})
	}
	if reading.Opens > 0 {
		offset := now.In(cmp.Or(settings.Local(), time.Local)).Format("-07:00")
		shown.Opens = time.Time{}.Add(reading.Opens).Format(time.TimeOnly) + offset
		if settings.Local() == nil {
			shown.Warnings = append(shown.Warnings, "The start opens by this computer's time zone, UTC"+offset+". If that is wrong, give the offset from UTC.")
		}
	}
	return shown
}

// Task returns the gliding task, or nil.
func (s *Station) Task() *Task {
	driver := s.db.DriverIn(0)
	nameOf := func(id string) string {
		return driver(roster.Transponder{Family: string(protocols.Aircraft), Number: id}).Name
	}
	s.task.mu.Lock()
	defer s.task.mu.Unlock()
	if s.task.shown == nil {
		return nil
	}
	shown := *s.task.shown
	if shown.CatchingUp, shown.Standings = s.task.board == nil, []task.Standing{}; !shown.CatchingUp {
		shown.Standings = s.task.board.Standings(nameOf)
	}
	return &shown
}
