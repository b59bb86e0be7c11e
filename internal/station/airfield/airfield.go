// Package airfield owns what a station knows of aircraft: the sky, the flight log, and the task that they fly.
// It follows the recorder on goroutines of its own, so no line waits for it.
//
// The log and the task's standings are worked out from the day's positions, and race control's corrections stand
// beside those. So a restart, a new task and a past day all take the same way: the stored positions are played again.
package airfield

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// LogSettings are what users choose. The tags make them flags of the command line and keys of the configuration file.
type LogSettings struct {
	KeepPositions int `name:"keep-positions" toml:"keep_positions" placeholder:"DAYS" help:"Delete aircraft's positions after so many days. Their flights stay in the log, without IGC files. By default all are kept."`
	// FieldElevationM is the station's --elevation, so it is no flag here.
	FieldElevationM *float64 `kong:"-" toml:"-"`
}

// Check says which setting cannot be right.
func (s LogSettings) Check() error {
	const century = 36_500
	if s.KeepPositions < 0 || s.KeepPositions > century {
		return fmt.Errorf("--keep-positions is from 1 to %d days, or 0 to keep all, not %d", century, s.KeepPositions)
	}
	return nil
}

// Airfield is the sky, its flights and its task. It is safe for concurrent use.
type Airfield struct {
	recorder *recorder.Recorder
	control  *control.Control
	status   *status.Board
	settings LogSettings
	site     Sky
	stop     func() // and wait for the end

	// takingNews keeps positions in their order, whoever passes them on.
	takingNews sync.Mutex
	task       scorer
	today      atomic.Pointer[replay[*logbook]]
	past       pastDays
	typed      corrections

	mu       sync.Mutex
	aircraft *aircraft.Table
	calendar calendar
}

// Open takes up the day's flights and the stored task. A task that this release cannot read must not keep the station from timing.
func Open(r *recorder.Recorder, c *control.Control, board *status.Board, all []lines.Line, settings LogSettings) (*Airfield, error) {
	a := &Airfield{recorder: r, control: c, status: board, settings: settings, site: emptySky(all)}
	a.aircraft = aircraft.NewTable(aircraft.Limits{Life: aircraftKept, Aircraft: aircraft.MaxFollowed, Trail: trailLength})
	ctx := context.Background()
	stored, err := r.Task(ctx)
	if err != nil {
		return nil, err
	}
	if err := a.load(ctx); err != nil {
		return nil, err
	}
	reading, err := readTask(stored)
	board.While(err != nil, message.TaskUnread.With(err))
	a.task.current = scoring{stored: stored, reading: reading}
	a.takeNews()

	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { a.listen(ctx) })
	running.Go(func() { a.keepPruned(ctx) })
	a.stop = func() {
		cancel()
		running.Wait()
	}
	return a, nil
}

func (a *Airfield) load(ctx context.Context) error {
	typed, err := a.recorder.FlightCorrections()
	if err != nil {
		return err
	}
	for _, c := range typed {
		a.typed.add(c)
	}
	_, latest, err := a.recorder.PositionsSpan(ctx)
	if err != nil {
		return err
	}
	a.calendar = newCalendar(a.site.Position, latest, a.status.Now())
	geoidM, err := a.recorder.GeoidM(ctx)
	if err != nil || geoidM == a.site.GeoidM || a.site.GeoidM == 0 {
		return err
	}
	return a.control.Save(store.GeoidRows(a.site.GeoidM))
}

// Close stops following the sky.
func (a *Airfield) Close() {
	a.stop()
	a.takingNews.Lock()
	defer a.takingNews.Unlock()
	a.today.Load().stop()
	a.task.now().board.stop()
}

// listen passes on the positions that are heard, and saves what they tell of their aircraft.
func (a *Airfield) listen(ctx context.Context) {
	ticks := time.Tick(time.Second)
	for stopping := false; !stopping; {
		select {
		case <-a.recorder.Positions.Ready:
		case <-ticks:
		case <-ctx.Done():
			stopping = true // after one more round, which saves the last wishes
		}
		a.takeNews()
		rows := a.recorder.Owners.TakeUnsaved()
		if len(rows) > 0 {
			_ = a.control.Save(rows) // it fails only once the station is closed
		}
	}
}

// takeNews passes on the positions that wait. A reader calls it too, and so sees all that was heard before it asked.
func (a *Airfield) takeNews() {
	a.takingNews.Lock()
	defer a.takingNews.Unlock()
	news := a.recorder.Positions.Take()
	day := a.enterInSky(news)
	today := a.today.Load()
	if today == nil || today.day != day {
		today.stop()
		today = startReplay(a, day, a.newLogbook(), a.enterInLog)
		a.today.Store(today)
		a.scoreDay(day)
	}
	for _, u := range news {
		p := u.Event.(*event.Position)
		today.add(p)
		a.task.add(p)
	}
	if len(news) > 0 {
		a.status.Announce()
	}
}

// enterInSky returns the day that it is after these positions.
func (a *Airfield) enterInSky(news []recorder.Update) gliding.Day {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, u := range news {
		p := u.Event.(*event.Position)
		a.aircraft.Add(p, a.recorder.TimeOf(u.Run, p.T))
		a.calendar.hear(a.fixOf(p), a.status.Now())
	}
	return a.calendar.today(a.status.Now())
}

// fixOf falls back on the station's clock for a receiver that has none.
func (a *Airfield) fixOf(p *event.Position) gliding.Fix {
	fix := gliding.Fix{Time: time.Unix(p.FixTime, 0), Point: aircraft.Point(p), HeightM: float64(p.AltM) - a.site.GeoidM}
	if p.FixTime == 0 {
		fix.Time = p.Time
	}
	return fix
}

// identify returns all names of an aircraft, and reports whether it may be shown.
func (a *Airfield) identify(address string) (g task.Glider, shown bool) {
	known, shown := a.recorder.Owners.Aircraft(address)
	driver := a.control.Snapshot().Names.Driver(0, roster.Transponder{Family: string(protocols.Aircraft), Number: address})
	return task.Glider{ID: address, Name: driver.Name, CompetitionNumber: known.CompetitionNumber, Registration: known.Registration}, shown
}
