// Package lapbook holds every whole lap that a club has driven, for the practice board, the
// records and the drivers' histories. It stores nothing and decides nothing: its readers
// bring it up to date from the database and from race control's latest snapshot.
package lapbook

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/practice"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// Book is safe for concurrent use. Its answers are their callers' own, apart from the members in them.
type Book struct {
	db      *store.Store
	control *control.Control
	clock   *clock.Clock
	zone    *time.Location

	// mu is held for one day at a time, so the board goes on while a season is being read.
	mu      sync.Mutex
	lastSeq int64
	// latestSeq has every day on which there may be passings, with the last that came since the start.
	latestSeq map[time.Time]int64
	open      *practice.Day // today, which takes each passing as it comes
	days      map[time.Time]*keptDay
	races     map[int64]*keptRace

	past pastBests
}

// keptDay is a past day's practice, and all that it follows from.
type keptDay struct {
	latestSeq int64
	closures  []practice.Closure
	stints    []practice.Stint
}

// keptRace is a race's laps, and what they follow from.
type keptRace struct {
	version control.Version
	closure practice.Closure
	stints  []practice.Stint
}

// New returns a book whose days are those of a time zone. It has read nothing yet.
func New(db *store.Store, control *control.Control, clock *clock.Clock, zone *time.Location) *Book {
	b := &Book{db: db, control: control, clock: clock, zone: zone, lastSeq: db.LastSeq(),
		latestSeq: map[time.Time]int64{}, days: map[time.Time]*keptDay{}, races: map[int64]*keptRace{}}
	for _, extent := range db.Extents() {
		for day := practice.DayOf(extent[0], zone); !day.After(extent[1]); day = day.AddDate(0, 0, 1) {
			b.latestSeq[day] = 0
		}
	}
	return b
}

// reading is one look at the book, as of one snapshot.
type reading struct {
	*Book
	*control.Snapshot
	ctx        context.Context
	now, today time.Time
}

func (b *Book) read(ctx context.Context) (reading, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := b.clock.Now()
	r := reading{b, b.control.Snapshot(), ctx, now, practice.DayOf(now, b.zone)}
	if b.open == nil || !b.open.Start.Equal(r.today) {
		day, err := b.readDay(ctx, r.today)
		if err != nil {
			return r, err
		}
		b.open = day
	}
	return r, b.db.PassingsAfter(ctx, b.lastSeq, func(p race.Passing) {
		b.lastSeq = p.Seq
		b.latestSeq[practice.DayOf(p.StationTime(), b.zone)] = p.Seq
		b.open.Add(p)
	})
}

func (b *Book) readDay(ctx context.Context, start time.Time) (*practice.Day, error) {
	day := practice.NewDay(start, b.control.Rules())
	return day, b.db.PassingsBetween(ctx, day.Start, day.End, func(p race.Passing) {
		if p.Seq <= b.lastSeq {
			day.Add(p)
		}
	})
}

// dayLaps is the laps of one day.
type dayLaps struct {
	start    time.Time
	practice []practice.Stint
	races    [][]practice.Stint
	// sources are the kept days and races that it is made of, which are replaced whenever they change.
	sources []any
}

func (d dayLaps) all() [][]practice.Stint { return append(slices.Clip(d.races), d.practice) }

func (r reading) day(start time.Time) (dayLaps, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	laps := dayLaps{start: start}
	closures, err := r.addRaces(&laps)
	if err != nil {
		return laps, err
	}
	if start.Equal(r.open.Start) {
		laps.practice = r.open.Stints(closures)
		return laps, nil
	}
	latestSeq, hasPassings := r.latestSeq[start]
	if !hasPassings {
		return laps, nil
	}
	kept := r.days[start]
	if kept == nil || kept.latestSeq != latestSeq || !slices.Equal(kept.closures, closures) {
		day, err := r.readDay(r.ctx, start)
		if err != nil {
			return laps, err
		}
		kept = &keptDay{latestSeq, closures, day.Stints(closures)}
		r.days[start] = kept
	}
	laps.practice, laps.sources = kept.stints, append(laps.sources, kept)
	return laps, nil
}

// addRaces adds the races that began on a day, and returns when the track was closed on it.
func (r reading) addRaces(laps *dayLaps) (closures []practice.Closure, err error) {
	end := laps.start.AddDate(0, 0, 1)
	for _, decided := range r.Races {
		isOverBefore := !decided.Stop.IsZero() && decided.Stop.Before(laps.start)
		if decided.Start.IsZero() || isOverBefore || !decided.Start.Before(end) {
			continue
		}
		kept, err := r.race(decided)
		if err != nil {
			return nil, err
		}
		closures = append(closures, kept.closure)
		if !decided.Start.Before(laps.start) {
			laps.races, laps.sources = append(laps.races, kept.stints), append(laps.sources, kept)
		}
	}
	if r.Current != nil && r.Current.State == race.Ready && laps.start.Equal(r.today) {
		closures = append(closures, practice.ClosureOf(*r.Current, r.now))
	}
	return closures, nil
}

func (r reading) race(decided *club.Race) (*keptRace, error) {
	version := r.VersionOf(decided)
	kept := r.races[decided.ID]
	if kept != nil && kept.version == version {
		return kept, nil
	}
	standings, err := r.Standings(r.ctx, decided.ID)
	if err != nil {
		return nil, err
	}
	kept = &keptRace{version, practice.ClosureOf(standings, r.now), practice.StintsOf(standings)}
	if standings.State == race.Finished { // until then, time alone can change it
		r.races[decided.ID] = kept
	}
	return kept, nil
}

// otherDays returns every day but today, the oldest first.
func (r reading) otherDays() (days []dayLaps, err error) {
	r.mu.Lock()
	starts := slices.SortedFunc(maps.Keys(r.latestSeq), time.Time.Compare)
	r.mu.Unlock()
	for _, start := range starts {
		if start.Equal(r.today) {
			continue
		}
		day, err := r.day(start)
		if err != nil {
			return nil, err
		}
		days = append(days, day)
	}
	return days, nil
}
