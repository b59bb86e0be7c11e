package control

import (
	"context"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// checkInWithin is how old a passing may be, when the station learns of it, and
// still show that the car is at the track with a working transponder.
const checkInWithin = 10 * time.Minute

// liveRace is the current race, counted as its passings come. It is zero before the first race.
type liveRace struct {
	*race.Race
	decided *club.Race
	// names is what the race looks its drivers up in.
	names *roster.History
	// replayedSeq is the last passing that it had from the database. News of those comes too late.
	replayedSeq int64
}

// replay counts the current race from the database.
func (c *Control) replay() (err error) {
	old := c.live
	c.live = liveRace{decided: c.next.State.Current(), names: new(c.next.Names)}
	r := c.live.decided
	if r == nil {
		return nil
	}
	c.live.Race, c.live.replayedSeq, err = r.Replay(context.Background(), c.db, c.live.names)
	if old.Race != nil && r.Stop.IsZero() && (old.decided.Start.IsZero() || old.decided.ID == r.ID) {
		c.live.CheckInFrom(old.Race)
	}
	return err
}

func (c *Control) replayOrWarn() {
	err := c.replay()
	c.status.While(err != nil, message.RaceUnread.With(err))
}

// followDecisions brings the live race in line with the state. One that goes on takes
// only what is new, since an endurance race is slow to read again.
func (c *Control) followDecisions() {
	was, r := c.live.decided, c.next.State.Current()
	if was == nil || r == nil || !r.Continues(was) {
		c.status.Clear(message.Restarted, "")
		c.replayOrWarn()
		return
	}
	for _, correction := range r.Corrections[len(was.Corrections):] {
		c.live.Correct(correction)
	}
	c.live.Stop(r.Stop)
	c.live.decided, *c.live.names = r, c.next.Names
}

// takeNews takes in all that has been written since it last ran.
func (c *Control) takeNews() {
	for _, news := range c.news.Take() {
		if news.Heard {
			c.next.Revision.advance(&c.next.Revision.Heard)
		}
		c.takeRecords(news.Records)
		for _, move := range news.Moves {
			c.touch(move.From)
			switch {
			case c.live.Race == nil:
			case move.ByS > club.Margin.Seconds()/2: // passings that seemed far from the race may belong to it
				c.replayOrWarn()
			default:
				c.live.Realign(move.Clock, move.FromT)
			}
		}
	}
}

func (c *Control) takeRecords(records []store.Record) {
	var earliest time.Time
	now := c.clock.Now()
	for _, r := range records {
		if _, isCode := r.Event.(*event.TimeSync); isCode {
			continue
		}
		h := r.Event.Head()
		at := c.db.StationTime(r.Run.UID, h.T)
		if earliest.IsZero() || at.Before(earliest) {
			earliest = at
		}
		if p, crossed := r.Event.(*event.Passing); crossed {
			c.sightings.add(p, at)
			c.signOnCrossing(roster.TransponderOf(h.Protocol, h.ID), at)
		}
		if c.live.Race == nil {
			continue
		}
		if r.Seq > c.live.replayedSeq && c.live.decided.Covers(at) {
			c.live.Add(c.db.RacePassing(r))
		}
		if now.Sub(at) < checkInWithin {
			c.live.CheckIn(roster.TransponderOf(h.Protocol, h.ID))
		}
	}
	if !earliest.IsZero() {
		c.touch(earliest)
		c.next.sightings = c.sightings.latestFirst()
	}
}

// touch notes that the database has changed from some time on, for the races that this may bear on.
func (c *Control) touch(from time.Time) {
	s := &c.next
	s.Revision.advance()
	touched := make([]int64, len(s.Races))
	copy(touched, s.touched)
	s.touched = touched
	for i, r := range slices.Backward(s.Races) {
		if r.Start.IsZero() {
			continue
		}
		if r.EndsBefore(from) {
			return
		}
		touched[i] = s.Revision.Latest
		if s.hasFinishedSince(r, from) {
			s.Revision.Results = s.Revision.Latest
		}
	}
}

// hasFinishedSince reports whether a race is over, and was not yet at some time.
func (s *Snapshot) hasFinishedSince(r *club.Race, at time.Time) bool {
	if r != s.counted {
		return !at.After(r.Stop)
	}
	return s.phase() == race.Finished && r.ClockS(at) <= s.Current.EndS
}

// resumeCheckIn takes, after a restart, those that have passed since the race before.
func (c *Control) resumeCheckIn() {
	since := c.clock.Now().Add(-checkInWithin)
	for _, r := range c.next.Races {
		if r.Stop.After(since) {
			since = r.Stop
		}
	}
	for _, h := range c.next.sightings {
		if c.live.Race != nil && h.Last.After(since) {
			c.live.CheckIn(h.sender())
		}
	}
}
