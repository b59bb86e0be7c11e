// Package control owns a station's races, corrections, names, meetings and timer.
//
// One goroutine holds that state, counts the current race, and publishes a [Snapshot]
// after each change. Readers take the latest snapshot, and work out rankings from it
// on their own time. A request is a [Decision]: it is worked out from a snapshot on the
// caller's goroutine too, and the owner only commits it. So timing never waits for a meeting.
package control

import (
	"context"
	"errors"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// tick is how soon watchers learn that a countdown or a race has run out.
const tick = 100 * time.Millisecond

// putAwayAfter is how long after its end a race is stopped for good. Until then
// a marshal's correction can reopen it; from then on it gathers no more passings
// that are later than that.
const putAwayAfter = 10 * time.Minute

var errClosed = errors.New("the station is stopping")

// Track is what races are checked against.
type Track struct {
	// Rules are those that a new race starts from.
	Rules race.Rules
	// CheckLines refuses rules that name a line which the station does not have.
	CheckLines func(race.Rules) error
}

// News is what one write has brought to the database.
type News struct {
	// Heard says that it held any event. Records are those of the log among them.
	Heard   bool
	Records []store.Record
	Moves   []store.Realigned
}

// Control is race control. It is safe for concurrent use.
type Control struct {
	db     *store.Store
	clock  *clock.Clock
	status *status.Board
	track  Track

	news    *wake.Queue[News]
	jobs    chan func()
	latest  atomic.Pointer[Snapshot]
	closed  context.Context
	close   context.CancelFunc
	running sync.WaitGroup

	// Only the goroutine of run touches these.
	next      Snapshot // the one to be published
	live      liveRace
	sightings sightings
}

// Open takes up the races, the clock and the transponders where the database ends.
func Open(db *store.Store, clock *clock.Clock, board *status.Board, track Track) (*Control, error) {
	c := &Control{db: db, clock: clock, status: board, track: track, news: wake.NewQueue[News](), jobs: make(chan func())}
	c.closed, c.close = context.WithCancel(context.Background())
	// A page that has seen a revision before a restart must never see that number again.
	first := time.Now().UnixMicro()
	c.next = Snapshot{State: db.Decided(), Revision: Revision{Latest: first, Results: first}, results: newResults(db)}
	if err := errors.Join(c.replay(), c.recallSightings()); err != nil {
		return nil, err
	}
	c.resumeClock()
	c.resumeCheckIn()
	c.publish()
	c.running.Go(c.run)
	return c, nil
}

func (c *Control) resumeClock() {
	last := c.db.LastReading()
	racing := c.live.Race != nil && underWay(c.live.State(last.Station))
	sure := c.clock.Resume(last, racing)
	if racing {
		c.status.Log.Info("the race goes on", "race", c.live.decided.ID)
	}
	c.status.While(racing && !sure, message.Restarted.With())
}

// Close ends race control. Later requests are refused.
func (c *Control) Close() {
	c.close()
	c.running.Wait()
}

// Snapshot returns the latest snapshot. It never waits.
func (c *Control) Snapshot() *Snapshot { return c.latest.Load() }

// Settled waits for a snapshot that has the present time, and all the news that has been told.
func (c *Control) Settled() *Snapshot {
	_ = c.do(func() {}) // once closed, the last snapshot is all that there is
	return c.Snapshot()
}

// Tell passes on the news of a write. It never waits.
func (c *Control) Tell(news News) { c.news.Add(news) }

// Save stores a decision that another part of the station has made.
func (c *Control) Save(rows store.Rows) error {
	return c.do(func() { c.commit(c.next.State, rows) })
}

// do runs a job on the owner's goroutine, and returns when its effect is published.
func (c *Control) do(job func()) error {
	done := make(chan struct{})
	whole := func() {
		defer close(done)
		c.takeNews()
		job()
		c.publish()
	}
	select {
	case c.jobs <- whole:
		<-done
		return nil
	case <-c.closed.Done():
		return errClosed
	}
}

func (c *Control) run() {
	ticks := time.Tick(tick)
	for {
		select {
		case <-c.closed.Done():
			return
		case job := <-c.jobs:
			job()
		case <-c.news.Ready:
			c.takeNews()
			c.publish()
		case <-ticks:
			c.publish()
		}
	}
}

// commit is the one place where a decision is stored and takes effect.
func (c *Control) commit(after *club.State, rows store.Rows) {
	c.db.Save(c.clock.Reading(), rows)
	c.next.State = after
	c.next.Revision.advance(&c.next.Revision.Decided, &c.next.Revision.Results)
	c.followDecisions()
}

// publish does what the time calls for, and then shows readers the state.
func (c *Control) publish() {
	now := c.clock.Now().Truncate(time.Microsecond)
	c.putAway(now)
	before := c.next.Current
	c.next = c.snapshotAt(now)
	if resultMoved(before, c.next.Current) {
		c.next.Revision.advance(&c.next.Revision.Results)
	}
	c.followTimer()
	shown := c.latest.Swap(new(c.next))
	if shown == nil || shown.Revision != c.next.Revision {
		c.status.Announce()
	}
}

func (c *Control) snapshotAt(now time.Time) Snapshot {
	s := c.next
	s.now, s.counted, s.Current = now, c.live.decided, nil
	if c.live.Race != nil {
		s.Current = new(c.live.Standings(now))
	}
	return s
}

// resultMoved reports whether the current race has come to another state, or its result has changed.
func resultMoved(before, after *race.Standings) bool {
	if before == nil || after == nil {
		return false
	}
	if before.State != after.State || before.StartHidden != after.StartHidden {
		return true
	}
	return after.State == race.Finished && !reflect.DeepEqual(before, after)
}

// putAway stops a race that is long over.
func (c *Control) putAway(now time.Time) {
	r := c.live.decided
	if r == nil || !r.Stop.IsZero() || c.next.phase() != race.Finished || !c.live.Over(now.Add(-putAwayAfter)) {
		return
	}
	change := stopped(r, now)
	c.commit(c.next.With(change), store.RowsOf(change))
}
