package airfield

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/cup"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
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

// SetTask reads a .cup file, and scores the day's flights on its task with that
// number, or its first for zero. Handicaps, limits and the time zone stay as they were.
func (a *Airfield) SetTask(r io.Reader, number int) error {
	file, err := readTaskFile(r)
	if err != nil {
		return err
	}
	return a.changeTask(func(t *store.Task) error {
		t.File, t.Settings.Number, t.Settings.Racing = file, number, false
		return nil
	})
}

func readTaskFile(r io.Reader) ([]byte, error) {
	file, err := io.ReadAll(io.LimitReader(r, cup.MaxBytes+1)) // its reader refuses the byte too many
	if err != nil {
		return nil, refuse.Invalid("%w", err)
	} else if len(file) == 0 {
		return nil, refuse.Invalid("the file is empty")
	}
	return file, nil
}

// SetTaskSettings replaces the day's rules, and scores its flights again.
func (a *Airfield) SetTaskSettings(settings task.Settings) error {
	return a.changeTask(func(t *store.Task) error {
		if t.Settings = settings; len(t.File) == 0 {
			return refuse.Conflict("there is no task yet")
		}
		return nil
	})
}

// ConfigureTask sets the task that the station was started with, unless it was started with the very same before.
func (a *Airfield) ConfigureTask(r io.Reader, settings task.Settings) error {
	file, err := readTaskFile(r)
	if err != nil {
		return err
	}
	rules, _ := json.Marshal(settings) // settings that hold a NaN are refused below
	digest := fmt.Sprintf("%x", sha256.Sum256(append(rules, file...)))
	return a.changeTask(func(t *store.Task) error {
		if t.Configured != digest {
			*t = store.Task{File: file, Settings: settings, Configured: digest}
		}
		return nil
	})
}

// EndTask stops scoring. The flights stay in the record.
func (a *Airfield) EndTask() error {
	return a.changeTask(func(t *store.Task) error {
		t.File = nil
		return nil
	})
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

// changeTask leaves all as it was if the changed task cannot be read.
func (a *Airfield) changeTask(change func(*store.Task) error) (err error) {
	a.rescore(func(s *scoring) bool {
		changed := s.stored
		err = change(&changed)
		if err != nil || reflect.DeepEqual(changed, s.stored) {
			return false
		}
		reading, unread := readTask(changed)
		if unread != nil {
			err = refuse.Invalid("%w", unread)
			return false
		}
		s.stored, s.reading = changed, reading
		a.status.Clear(message.TaskUnread, "")
		err = a.control.Save(changed.Rows())
		return true
	})
	return err
}

func readTask(stored store.Task) (cup.Reading, error) {
	if len(stored.File) == 0 {
		return cup.Reading{}, nil
	}
	return cup.Read(bytes.NewReader(stored.File), stored.Settings)
}
