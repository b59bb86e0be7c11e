package practice

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Best is a driver's fastest lap in one class on one layout.
type Best struct {
	Layout string `json:"layout"`
	club.Driver
	Car   string    `json:"car"`
	TimeS float64   `json:"time_s"`
	At    time.Time `json:"at"`
	// Ref is the passing that ended the lap, by which it can be struck.
	Ref int64 `json:"ref"`
	// Race is zero for a lap of practice.
	Race int64 `json:"race,omitzero"`
}

// faster puts the best first. A record must be beaten, so of equal laps the earlier stands.
func faster(a, b Best) int {
	return cmp.Or(cmp.Compare(a.TimeS, b.TimeS), a.At.Compare(b.At), cmp.Compare(a.Ref, b.Ref))
}

func className(class string) string { return cmp.Or(class, meeting.DefaultClass) }

// contest is what a record is kept for, in a form that is the same for all spellings.
type contest struct{ layout, class string }

type contestant struct {
	contest
	member int64
	guest  string
}

// Bests holds personal bests. The zero value is empty.
type Bests struct {
	bests map[contestant]Best
	// struck are the laps that race control has struck.
	struck []Best
}

// With returns the bests after more stints.
func (b Bests) With(state *club.State, stints ...[]Stint) Bests {
	more := Bests{map[contestant]Best{}, slices.Clone(b.struck)}
	maps.Copy(more.bests, b.bests)
	contests := map[contest]contest{} // by their spelling, since keys are slow to make
	for _, some := range stints {
		for i := range some {
			more.add(state, &some[i], contests)
		}
	}
	return more
}

func (b *Bests) add(state *club.State, s *Stint, contests map[contest]contest) {
	lap := Best{Layout: state.LayoutAt(s.Start).Name, Driver: driverOf(state, s), Car: s.Transponder.Number, Race: s.Race}
	lap.Class = className(lap.Class)
	spelling := contest{lap.Layout, lap.Class}
	if _, known := contests[spelling]; !known {
		contests[spelling] = contest{roster.NameKey(lap.Layout), roster.ClassKey(lap.Class)}
	}
	who := contestant{contest: contests[spelling], member: lap.Member}
	if lap.Member == 0 {
		who.guest = cmp.Or(lap.Name, lap.Car)
	}
	best, found := b.bests[who]
	var elapsedS float64
	for _, l := range s.Laps {
		elapsedS += l.TimeS
		isStruck := state.Struck[l.Ref]
		if !isStruck && (l.Doubtful || l.Unproven || found && l.TimeS > best.TimeS) {
			continue
		}
		lap.TimeS, lap.Ref, lap.At = l.TimeS, l.Ref, after(s.Start, elapsedS).UTC()
		switch {
		case isStruck:
			b.struck = append(b.struck, lap)
		case !found || faster(lap, best) < 0:
			best, found = lap, true
			b.bests[who] = best
		}
	}
}

// Records returns the fastest lap of each class on each layout, the oldest first.
func (b Bests) Records() []Best {
	records := map[contest]Best{}
	for who, best := range b.bests {
		record, found := records[who.contest]
		if !found || faster(best, record) < 0 {
			records[who.contest] = best
		}
	}
	return slices.SortedFunc(maps.Values(records), func(a, b Best) int { return cmp.Or(a.At.Compare(b.At), faster(a, b)) })
}

// Of returns a member's personal bests, the latest first.
func (b Bests) Of(member int64) []Best {
	own := []Best{}
	for who, best := range b.bests {
		if who.member == member {
			own = append(own, best)
		}
	}
	slices.SortFunc(own, func(a, b Best) int { return b.At.Compare(a.At) })
	return own
}

// Table is the personal bests on one layout.
type Table struct {
	Layout  string       `json:"layout"`
	Classes []ClassBests `json:"classes"`
	Struck  []Best       `json:"struck"`
}

// ClassBests ranks a class's drivers. The first holds the record.
type ClassBests struct {
	Name  string `json:"name"`
	Bests []Best `json:"bests"`
}

// On returns the table of a layout.
func (b Bests) On(layout string) Table {
	key := roster.NameKey(layout)
	classes := map[string][]Best{}
	for who, best := range b.bests {
		if who.layout == key {
			classes[who.class] = append(classes[who.class], best)
		}
	}
	table := Table{Layout: layout, Classes: []ClassBests{}, Struck: []Best{}}
	for _, class := range slices.Sorted(maps.Keys(classes)) {
		bests := slices.SortedFunc(slices.Values(classes[class]), faster)
		table.Classes = append(table.Classes, ClassBests{bests[0].Class, bests})
	}
	for _, lap := range b.struck {
		if roster.NameKey(lap.Layout) == key {
			table.Struck = append(table.Struck, lap)
		}
	}
	return table
}
