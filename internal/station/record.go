package station

import (
	"context"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	// tick is how soon watchers learn that a countdown or a race has run out.
	tick = 100 * time.Millisecond
	// Passings are written at once. Positions and the clock's reading wait this long
	// at most, with or without a race or an aircraft, to spare a memory card.
	busyWriteEvery = 2 * time.Second
	idleWriteEvery = time.Minute
)

// queue holds what the lines have heard until it is written. It has no bound,
// so that a disk that hangs stops no decoder and loses no lap.
type queue struct {
	mu    sync.Mutex
	batch store.Batch
	wake  wake.Signal
}

func (q *queue) begin(run store.Run) {
	q.mu.Lock()
	q.batch.Runs = append(q.batch.Runs, run)
	q.mu.Unlock()
	q.wake.Send()
}

func (q *queue) add(run store.Run, e event.Event) {
	q.mu.Lock()
	q.batch.Records = append(q.batch.Records, store.Record{Run: run, Event: e})
	q.mu.Unlock()
	if _, canWait := e.(*event.Position); !canWait {
		q.wake.Send()
	}
}

func (q *queue) empty() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.batch.Records) == 0
}

func (q *queue) take() (b store.Batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	b, q.batch = q.batch, b
	return b
}

// writeAsHeard writes the queue until ctx ends.
func (s *Station) writeAsHeard(ctx context.Context) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.queue.wake:
			s.writeQueue()
		case <-ticker.C:
			s.onTick()
		}
	}
}

// onTick does what the passing of time calls for.
func (s *Station) onTick() {
	s.writing.Lock()
	defer s.writing.Unlock()
	now := s.Now()
	s.followRace(now)
	s.followMeeting(now)
	s.compareClocks(now)
	for _, l := range s.lines {
		l.checkSender(now)
	}
	every := idleWriteEvery
	if s.diskAlarm || s.racing(now) || !s.queue.empty() {
		every = busyWriteEvery
	}
	if now.Sub(s.lastWrite) >= every {
		s.write()
	}
}

func (s *Station) writeQueue() {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.write()
}

// write stores the queue with the clock's reading. The caller holds s.writing.
func (s *Station) write() {
	batch := s.queue.take()
	batch.Reading = s.clock.reading()
	s.lastWrite = batch.Reading.Station
	s.announce(s.db.Append(batch))
}

// announce tells everyone of a write. The caller holds s.writing.
func (s *Station) announce(records []store.Record) {
	s.raceMu.Lock()
	if s.current != nil {
		for _, r := range records {
			s.db.Enter(s.current, r)
			s.checkIn(r)
		}
	}
	s.raceMu.Unlock()
	for _, r := range records {
		if _, ok := r.Event.(*event.Approach); ok {
			continue // only the marshal is told, and no feed
		}
		line := r.Run.Label("")
		if p, ok := r.Event.(*event.Passing); ok {
			line = p.Line
			at := s.db.Corrected(r.Run.UID, p.T)
			s.sightings.add(p, at)
			s.results.invalidateFrom(at)
		}
		s.audience.publish(Update{Seq: r.Seq, Line: line, Event: r.Event})
	}
	switch _, err := s.db.Trouble(); {
	case err != nil && !s.diskAlarm:
		s.diskAlarm = true
		s.log.Error("CANNOT WRITE TO THE DATABASE. Check the disk now. Timing goes on, but a power cut would lose the new laps", "cause", err)
	case err == nil && s.diskAlarm:
		s.diskAlarm = false
		s.log.Info("the database is being written again")
	}
	s.audience.changed()
}

// Import stores other stations' records, each once however often it is given,
// and returns when they are on disk. Each needs its Run, Origin and Event.
func (s *Station) Import(ctx context.Context, records []store.Record) error {
	for _, r := range records {
		if err := r.Validate(); err != nil {
			return refusal{err, ErrInvalid}
		}
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	fresh, err := s.db.Import(records)
	s.announce(fresh)
	return err
}

// SetKnots replaces each run's clock corrections from the first given one on,
// and mends the standings.
func (s *Station) SetKnots(knots map[int64][]clocksync.Knot) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	moves, err := s.db.SetKnots(knots)
	if err != nil {
		return refusal{err, ErrInvalid}
	}
	defer s.announce(nil)
	for _, move := range moves {
		s.results.invalidateFrom(move.From)
	}
	if s.current == nil {
		return nil
	}
	for _, move := range moves {
		if move.ByS > store.Margin.Seconds()/2 {
			// Passings that seemed far from the race may belong to it.
			return s.loadRace(context.Background(), s.current.Setup())
		}
	}
	s.raceMu.Lock()
	defer s.raceMu.Unlock()
	for _, move := range moves {
		s.current.Realign(move.Clock, move.FromT)
	}
	return nil
}
