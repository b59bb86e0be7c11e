package control

import (
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// The grid of a race that waits for its start is changed from two sides: by its
// meeting, and by the marshals who check the cars in. Neither undoes the other.

// readyRace returns the race of a meeting that is set up and waits for its start, or nil.
func readyRace(report *meeting.Report) *meeting.Race {
	if r := report.Race(report.Next); r != nil && r.State == meeting.Ready {
		return r
	}
	return nil
}

// followChange brings the race on the grid in line with a meeting that has been changed.
func (d *draft) followChange(before day, c meeting.Change) error {
	today, err := d.day(d.ctx, before.meeting.ID)
	if err != nil {
		return err
	}
	ready := readyRace(today.report)
	if ready == nil {
		d.clearGrid(today.meeting.ID)
		return nil
	}
	planned := d.waiting().Rules.Entries
	if was := readyRace(before.report); was != nil {
		planned = was.Rules().Entries
	}
	newFormat := c.Format != nil && (c.Class == "" || roster.NameKey(c.Class) == roster.NameKey(ready.Class))
	return d.updateGrid(today, planned, newFormat)
}

// clearGrid takes the waiting race off the grid, if it is one of a meeting's.
func (d *draft) clearGrid(id int64) {
	if r := d.waiting(); r != nil && r.Meeting == id {
		d.add(stopped(r, d.now))
	}
}

// updateGrid sets the meeting's ready race up again, if it has a new format or its grid is no longer the one
// that was planned. It keeps its other rules, which race control may have changed, unless the format is new.
func (d *draft) updateGrid(today day, planned []race.Entry, newFormat bool) error {
	waiting, ready := d.waiting(), readyRace(today.report)
	grid := ready.Rules().Entries
	if !newFormat && sameDrivers(waiting.Rules.Entries, grid) && sameGrid(planned, grid) {
		return nil
	}
	return d.setUpIn(today, ready.Key, func(rules race.Rules) race.Rules {
		if !newFormat {
			rules = waiting.Rules
		}
		rules.Entries = mergeGrids(planned, grid, waiting.Entries())
		return rules
	})
}

func sameDrivers(one, other []race.Entry) bool {
	return slices.EqualFunc(one, other, func(a, b race.Entry) bool { return a.ID == b.ID })
}

func sameGrid(one, other []race.Entry) bool {
	return slices.EqualFunc(one, other, func(a, b race.Entry) bool {
		return a.ID == b.ID && a.Name == b.Name && a.Channel == b.Channel && slices.Equal(a.Transponders, b.Transponders)
	})
}

// mergeGrids returns the meeting's new grid, with the names and transponders that
// marshals had changed in its old one. If two cars would then share a transponder,
// the meeting's word holds.
func mergeGrids(old, planned, corrected []race.Entry) []race.Entry {
	find := func(entries []race.Entry, id int64) (race.Entry, bool) {
		if i := slices.IndexFunc(entries, func(e race.Entry) bool { return e.ID == id }); i >= 0 {
			return entries[i], true
		}
		return race.Entry{}, false
	}
	merged := slices.Clone(planned)
	for i, e := range planned {
		was, _ := find(old, e.ID)
		now, ok := find(corrected, e.ID)
		if !ok {
			continue
		}
		if e.Name == was.Name {
			merged[i].Name = now.Name
		}
		added, removed := without(e.Transponders, was.Transponders), without(was.Transponders, e.Transponders)
		merged[i].Transponders = slices.Concat(without(added, now.Transponders), without(now.Transponders, removed))
	}
	if (race.Rules{Entries: merged}).Validate() != nil {
		return planned
	}
	return merged
}

func without(items, others []string) []string {
	return slices.DeleteFunc(slices.Clone(items), func(item string) bool { return slices.Contains(others, item) })
}
