package lapbook

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/practice"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// pastBests are the bests of all days but today, and all that they follow from.
type pastBests struct {
	loaded  atomic.Bool
	mu      sync.Mutex
	state   *club.State
	sources []any
	bests   practice.Bests
}

// Load reads all past days, so that the first to ask for a record need not wait. Until it
// has, the board shows no records. If it fails, the next to ask for them is told why.
func (b *Book) Load(ctx context.Context) { _, _ = b.Records(ctx, "") }

// bests returns the personal bests of all days, and the laps of those days.
func (r reading) bests(today dayLaps) (practice.Bests, []dayLaps, error) {
	days, err := r.otherDays()
	if err != nil {
		return practice.Bests{}, nil, err
	}
	var sources []any
	var stints [][]practice.Stint
	for _, day := range days {
		sources, stints = append(sources, day.sources...), append(stints, day.all()...)
	}
	past := &r.past
	past.mu.Lock()
	defer past.mu.Unlock()
	if past.state != r.State || !slices.Equal(past.sources, sources) {
		past.state, past.sources, past.bests = r.State, sources, practice.Bests{}.With(r.State, stints...)
	}
	past.loaded.Store(true)
	return past.bests.With(r.State, today.all()...), append(days, today), nil
}

func (b *Book) readToday(ctx context.Context) (reading, dayLaps, error) {
	r, err := b.read(ctx)
	if err != nil {
		return r, dayLaps{}, err
	}
	today, err := r.day(r.today)
	return r, today, err
}

// Board returns the practice of a date such as 2026-05-02, or without one today's.
func (b *Book) Board(ctx context.Context, date string, withLaps bool) (practice.Board, error) {
	r, today, err := b.readToday(ctx)
	day := today
	if err == nil && date != "" {
		day, err = r.dated(date)
	}
	if err != nil {
		return practice.Board{}, err
	}
	board := practice.NewBoard(r.State, day.start, day.practice, b.control.Rules().LapsInARow(), withLaps)
	if !b.past.loaded.Load() {
		return board, nil
	}
	bests, _, err := r.bests(today)
	for _, record := range bests.Records() {
		if practice.DayOf(record.At, b.zone).Equal(day.start) {
			board.Records = append(board.Records, record)
		}
	}
	return board, err
}

func (r reading) dated(date string) (dayLaps, error) {
	noon, err := time.ParseInLocation(time.DateTime, date+" 12:00:00", r.zone)
	if err != nil {
		return dayLaps{}, refuse.Invalid("the day must be a date such as 2026-05-02, not %.40q", date)
	}
	return r.day(practice.DayOf(noon, r.zone))
}

// Records is the table of one layout, with the changes of layout that there have been.
type Records struct {
	practice.Table
	Layouts []club.Layout `json:"layouts"`
}

// Records returns the records and personal bests on a layout, or without one on today's.
func (b *Book) Records(ctx context.Context, layout string) (Records, error) {
	r, today, err := b.readToday(ctx)
	if err != nil {
		return Records{}, err
	}
	bests, _, err := r.bests(today)
	layouts := append([]club.Layout{{Name: club.FirstLayout}}, r.Layouts...)
	return Records{bests.On(cmp.Or(layout, r.LayoutAt(r.now).Name)), layouts}, err
}

// History is all that a member has driven. Its lists have the latest first.
type History struct {
	Member *club.Member     `json:"member"`
	InARow int              `json:"in_a_row"`
	Bests  []practice.Best  `json:"bests"`
	Days   []practice.Visit `json:"days"`
}

// History returns a member's history.
func (b *Book) History(ctx context.Context, id int64) (History, error) {
	r, today, err := b.readToday(ctx)
	if err != nil {
		return History{}, err
	}
	member, err := r.Member(id)
	if err != nil {
		return History{}, err
	}
	bests, days, err := r.bests(today)
	h := History{member, b.control.Rules().LapsInARow(), bests.Of(member.ID), []practice.Visit{}}
	for _, day := range slices.Backward(days) {
		h.Days = append(h.Days, practice.VisitsOf(r.State, member.ID, day.start, slices.Concat(day.all()...), h.InARow)...)
	}
	return h, err
}

// Today returns when the present day began.
func (b *Book) Today() time.Time { return practice.DayOf(b.clock.Now(), b.zone) }
