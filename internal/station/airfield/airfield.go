// Package airfield owns what a station knows of aircraft: the sky, and the task that they fly.
// It follows the recorder on goroutines of its own, so no line waits for it.
package airfield

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/station/status"
)

// Airfield is the sky and its task. It is safe for concurrent use.
type Airfield struct {
	recorder *recorder.Recorder
	control  *control.Control
	status   *status.Board
	site     Sky
	geoidM   float64 // the height of sea level above the ellipsoid, which all lines share

	changing sync.Mutex // lets one change to the task be made at a time
	task     atomic.Pointer[scoring]

	mu       sync.Mutex
	aircraft *aircraft.Table
	// latest is the time of the latest fix, which tells the day also when a recording is played.
	latest time.Time
}

// Open takes up the stored task. One that this release cannot read must not keep the station from timing.
func Open(r *recorder.Recorder, c *control.Control, board *status.Board, all []lines.Line) (*Airfield, error) {
	stored, err := r.Task(context.Background())
	if err != nil {
		return nil, err
	}
	a := &Airfield{recorder: r, control: c, status: board, site: emptySky(all)}
	a.aircraft = aircraft.NewTable(aircraft.Limits{Life: aircraftKept, Aircraft: aircraft.MaxFollowed, Trail: trailLength})
	if len(all) > 0 {
		a.geoidM = all[0].Options.GeoidM
	}
	a.task.Store(&scoring{stop: func() {}})
	reading, err := readTask(stored)
	if err == nil {
		a.score(stored, reading)
	}
	board.While(err != nil, message.TaskUnread.With(err))
	r.Subscribe(context.Background(), a.hear)
	return a, nil
}

// Close stops scoring.
func (a *Airfield) Close() { a.task.Load().stop() }

func (a *Airfield) hear(u recorder.Update) {
	p, ok := u.Event.(*event.Position)
	if !ok {
		return
	}
	if fixes := a.task.Load().fixes; fixes != nil {
		fixes.Add(p)
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.aircraft.Add(p, a.recorder.TimeOf(u.Run, p.T))
	a.latest = fixTime(p)
	a.status.Announce()
}
