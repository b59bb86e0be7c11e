package control

import (
	"slices"
	"time"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

const maxLayoutName = 100 // letters

// ChangeLayout says which layout the track has had since some time, or for a zero time from now on.
func ChangeLayout(name string, since time.Time) Decision[club.Layout] {
	return func(d *draft) (club.Layout, error) {
		layout := club.Layout{ID: 1, Name: text.OneLine(name), Since: since.Truncate(time.Microsecond).UTC()}
		switch {
		case layout.Name == "" || utf8.RuneCountInString(layout.Name) > maxLayoutName:
			return layout, refuse.Invalid("a layout's name needs from 1 to %d letters", maxLayoutName)
		case since.After(d.now):
			return layout, refuse.Invalid("a layout cannot begin in the future")
		case since.IsZero():
			layout.Since = d.now
		}
		if n := len(d.Layouts); n > 0 {
			layout.ID = d.Layouts[n-1].ID + 1
		}
		d.add(club.Change{Layouts: []club.Layout{layout}})
		return layout, nil
	}
}

// simulatorLayout keeps made-up laps apart from a club's records.
const simulatorLayout = "Simulator"

// FollowSimulator changes to the simulator's layout while that is a source, and back afterwards.
func FollowSimulator(inUse bool) Decision[club.Layout] {
	return func(d *draft) (club.Layout, error) {
		current := d.LayoutAt(d.now)
		if inUse == (current.Name == simulatorLayout) {
			return current, nil
		}
		name := simulatorLayout
		if !inUse {
			name = club.FirstLayout
			for _, l := range d.Layouts {
				if l.Name != simulatorLayout {
					name = l.Name
				}
			}
		}
		return ChangeLayout(name, time.Time{})(d)
	}
}

// DeleteLayout takes a change of layout back. Its laps then count for the layout before.
func DeleteLayout(id int64) Decision[Done] {
	return func(d *draft) (Done, error) {
		if !slices.ContainsFunc(d.Layouts, func(l club.Layout) bool { return l.ID == id }) {
			return Done{}, refuse.NotFound("there is no layout %d", id)
		}
		d.add(club.Change{DeletedLayouts: []int64{id}})
		return Done{}, nil
	}
}

// StrikeLap keeps the lap that a passing ended from setting any record, or lets it count again.
func StrikeLap(ref int64, struck bool) Decision[Done] {
	return func(d *draft) (Done, error) {
		if ref < 1 || ref > d.results.db.LastSeq() {
			return Done{}, refuse.NotFound("there is no passing %d", ref)
		}
		d.add(club.Change{Strikes: []club.Strike{{Ref: ref, Struck: struck}}})
		return Done{}, nil
	}
}
