// Package recorder puts what the lines hear on disk, and only then tells race control
// and the subscribers. It waits for neither, and the lines never wait for it.
package recorder

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/owners"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	// Passings are written at once. Positions and the clock's reading wait this long
	// at most, with or without a race or an aircraft, to spare a memory card.
	busyWriteEvery = 2 * time.Second
	idleWriteEvery = time.Minute
	tick           = 100 * time.Millisecond
)

// Reader is the part of the store that anyone may read. See [store.Store] for its methods.
type Reader interface {
	Token() string
	LastSeq() int64
	LastN() int64
	Records(ctx context.Context, after int64, limit int) ([]store.Record, error)
	TimeSyncs(ctx context.Context, since time.Time) ([]store.Record, error)
	LatestOfLine(ctx context.Context, line string, limit int) ([]event.Passing, error)
	PositionsBetween(ctx context.Context, id string, from, to time.Time) iter.Seq2[event.Position, error]
	PositionsSpan(ctx context.Context) (oldest, latest *event.Position, err error)
	FlightCorrections() ([]store.FlightCorrection, error)
	FlightDay(ctx context.Context, date string) (*store.FlightDay, error)
	GeoidM(ctx context.Context) (float64, error)
	Curve(ctx context.Context, seq int64) ([]event.CurvePoint, error)
	ApproachCurve(ctx context.Context, n int64) ([]event.CurvePoint, error)
	Task(ctx context.Context) (store.Task, error)
	Runs() []store.Run
	Knots(run int64) clocksync.Curve
	StationTime(run int64, t float64) time.Time
	Peers(ctx context.Context) (map[string]store.Mark, error)
	Copy(ctx context.Context) (store.Copy, error)
}

// Recorder is the one way by which what was heard reaches the database.
type Recorder struct {
	Reader
	// Owners says which aircraft must not be shown. Subscribers and [Recorder.Passings] leave those out.
	Owners *owners.Register
	// Positions is for the airfield alone, which unlike a subscriber must miss none.
	Positions *wake.Queue[Update]

	db      *store.Store
	clock   *clock.Clock
	status  *status.Board
	control *control.Control
	queue   *wake.Queue[store.Record]
	audience

	writing   sync.Mutex // keeps the news in the order of the writes
	diskAlarm bool
}

// New returns a recorder, which writes nothing by itself before [Recorder.Run].
func New(db *store.Store, clock *clock.Clock, board *status.Board, control *control.Control, register *owners.Register) *Recorder {
	return &Recorder{
		Reader: db, Owners: register, Positions: wake.NewQueue[Update](),
		db: db, clock: clock, status: board, control: control, queue: wake.NewQueue[store.Record](),
	}
}

// Begin takes a run that has begun.
func (r *Recorder) Begin(run store.Run) { r.queue.Add(store.Record{Run: run}) }

// Hear takes an event of a run. Subscribers get passings and time codes once those are
// stored, approaches never, and other events at once.
func (r *Recorder) Hear(run store.Run, e event.Event) {
	switch p := e.(type) {
	case *event.Passing, *event.Approach, *event.TimeSync:
		r.queue.Add(store.Record{Run: run, Event: e})
		return
	case *event.Position:
		r.Owners.Hear(p)
		r.queue.AddQuietly(store.Record{Run: run, Event: e})
		r.Positions.Add(Update{Run: run, Line: run.Line, Event: e})
	}
	r.publish(Update{Run: run, Line: run.Line, Event: e})
	r.status.Announce()
}

// Passings is [store.Store.Passings], without those of aircraft that must not be shown.
func (r *Recorder) Passings(ctx context.Context, after int64, limit int) (shown []store.Passing, err error) {
	const page = 1000 // so that a long run of hidden ones takes few queries
	for wanted := limit; len(shown) < limit; wanted = page {
		stored, err := r.db.Passings(ctx, after, wanted)
		if err != nil || len(stored) == 0 {
			return shown, err
		}
		after = stored[len(stored)-1].Seq
		shown = append(shown, slices.DeleteFunc(stored, func(p store.Passing) bool { return r.Owners.Hides(p.Protocol, p.ID) })...)
	}
	return shown[:limit], nil
}

// HeardBetween is [store.Store.HeardBetween], without the passings of aircraft that must not be shown.
func (r *Recorder) HeardBetween(ctx context.Context, from, to time.Time) (map[string][]event.Passing, error) {
	byLine, err := r.db.HeardBetween(ctx, from, to)
	for line, passings := range byLine {
		byLine[line] = slices.DeleteFunc(passings, func(p event.Passing) bool { return r.Owners.Hides(p.Protocol, p.ID) })
	}
	return byLine, err
}

// TimeOf is [store.Store.StationTime], also for a run that has yet to be stored.
func (r *Recorder) TimeOf(run store.Run, t float64) time.Time {
	return cmp.Or(r.StationTime(run.UID, t), run.At(t))
}

// Run writes what is heard until ctx ends.
func (r *Recorder) Run(ctx context.Context) {
	var watching sync.WaitGroup
	defer watching.Wait()
	watching.Go(func() { r.watchFile(ctx) })
	defer r.Flush() // a source that hangs must not keep this from the disk
	ticks := time.Tick(tick)
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.queue.Ready:
			r.Flush()
		case <-ticks:
			if r.clock.Now().Sub(r.db.LastReading().Station) >= r.writeEvery() {
				r.Flush()
			}
		}
	}
}

func (r *Recorder) writeEvery() time.Duration {
	if r.queue.Len() > 0 || r.Disk().Error != "" || r.control.Snapshot().UnderWay() {
		return busyWriteEvery
	}
	return idleWriteEvery
}

// Flush returns when all that has been heard is stored.
func (r *Recorder) Flush() {
	r.write(func() control.News {
		heard := r.queue.Take()
		anyEvent := slices.ContainsFunc(heard, func(h store.Record) bool { return h.Event != nil })
		return control.News{Heard: anyEvent, Records: r.db.Append(r.clock.Reading(), heard)}
	})
}

// Import stores other stations' records, each once however often it is given,
// and returns when they are on disk. Each needs its Run, Origin and Event.
func (r *Recorder) Import(ctx context.Context, records []store.Record) (err error) {
	for _, record := range records {
		if err := record.Validate(); err != nil {
			return refuse.Invalid("%w", err)
		}
	}
	r.write(func() (news control.News) {
		if err = ctx.Err(); err == nil {
			news.Records, err = r.db.Import(records)
		}
		news.Heard = len(news.Records) > 0
		return news
	})
	return err
}

// SetKnots replaces each run's clock corrections from the first given one on.
func (r *Recorder) SetKnots(knots map[int64][]clocksync.Knot) (err error) {
	r.write(func() (news control.News) {
		news.Moves, err = r.db.SetKnots(knots)
		return news
	})
	return err
}

// write makes one write to the store, and tells everyone of it.
func (r *Recorder) write(write func() control.News) {
	r.writing.Lock()
	defer r.writing.Unlock()
	news := write()
	r.control.Tell(news)
	for _, record := range news.Records {
		switch e := record.Event.(type) {
		case *event.Passing:
			r.publish(Update{Seq: record.Seq, Line: e.Line, Event: e})
		case *event.TimeSync:
			r.publish(Update{Line: record.Run.Label(""), Event: e})
		}
	}
	switch cause := r.Disk().Error; {
	case cause != "" && !r.diskAlarm:
		r.diskAlarm = true
		r.status.Log.Error("CANNOT WRITE TO THE DATABASE. Check the disk now. Timing goes on, but a power cut would lose the new laps", "cause", cause)
	case cause == "" && r.diskAlarm:
		r.diskAlarm = false
		r.status.Log.Info("the database is being written again")
	}
	r.status.Announce()
}

// Disk is the state of the database.
type Disk struct {
	// Error says why nothing can be saved. It is empty when all is well.
	Error string `json:"error,omitempty"`
	// Unsaved counts the passings that are held in memory only.
	Unsaved int64 `json:"unsaved"`
}

// Disk returns the state of the database.
func (r *Recorder) Disk() Disk {
	unsaved, err := r.db.Trouble()
	if err != nil {
		return Disk{err.Error(), unsaved}
	}
	return Disk{Unsaved: unsaved}
}
