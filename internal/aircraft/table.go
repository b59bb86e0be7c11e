package aircraft

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

// maxLateSeconds is how far behind the latest fix another receiver's can come. A
// longer step back is a clock that has been put right.
const maxLateSeconds = 60

// Limits say what a [Table] keeps.
type Limits struct {
	// Life is how long an aircraft stays after its last fix arrived.
	Life time.Duration
	// Aircraft is how many are kept. Further ones are left out.
	Aircraft int
	// Trail is how many places are kept for each.
	Trail int
}

// Table holds the latest fix of each aircraft. It is not safe for concurrent use.
type Table struct {
	limits    Limits
	byAddress map[string][]Entry
	count     int
	swept     time.Time
}

// Entry is one aircraft. What it points to is never changed, and must not be.
type Entry struct {
	Fix *event.Position
	// Trail ends with the place of Fix.
	Trail   []geo.Point
	arrived time.Time
}

// NewTable returns an empty table.
func NewTable(limits Limits) *Table { return &Table{limits: limits, byAddress: map[string][]Entry{}} }

// Add takes a fix that arrives now, and reports whether it is news. It is not
// if another receiver has already brought that fix or a later one.
func (t *Table) Add(p *event.Position, now time.Time) (news bool) {
	if now.Sub(t.swept).Abs() >= time.Second {
		t.sweep(now)
	}
	entries := t.byAddress[p.ID]
	i := slices.IndexFunc(entries, func(e Entry) bool {
		// A fix's time is rounded down to its second.
		return Same(e.Fix, p, min(math.Abs(float64(p.FixTime-e.Fix.FixTime))+1, maxLateSeconds))
	})
	switch {
	case i >= 0:
		if late := entries[i].Fix.FixTime - p.FixTime; p.FixTime != 0 && late >= 0 && late < maxLateSeconds {
			return false
		}
	case t.count >= t.limits.Aircraft:
		return true
	default:
		i, entries = len(entries), append(entries, Entry{})
		t.byAddress[p.ID] = entries
		t.count++
	}
	e := &entries[i]
	if e.Fix, e.arrived = p, now; t.limits.Trail > 0 {
		e.Trail = append(e.Trail[max(0, len(e.Trail)+1-t.limits.Trail):], Point(p))
	}
	return true
}

// Current returns the aircraft that have been heard lately, by address.
func (t *Table) Current(now time.Time) []Entry {
	t.sweep(now)
	current := slices.Concat(slices.Collect(maps.Values(t.byAddress))...)
	slices.SortStableFunc(current, func(a, b Entry) int { return cmp.Compare(a.Fix.ID, b.Fix.ID) })
	return current
}

func (t *Table) sweep(now time.Time) {
	t.swept, t.count = now, 0
	for address, entries := range t.byAddress {
		entries = slices.DeleteFunc(entries, func(e Entry) bool { return now.Sub(e.arrived) > t.limits.Life })
		if t.count += len(entries); len(entries) == 0 {
			delete(t.byAddress, address)
		} else {
			t.byAddress[address] = entries
		}
	}
}
