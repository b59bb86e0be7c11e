package meeting

import (
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// The running order: which race follows which, and who marshals it.

// furthestMove is how many races one may be moved past. More would find a gap in a
// few more cases, but make a large meeting slow to work out.
const furthestMove = 8

// putInOrder sorts the races by round, with the classes taking turns. If a driver is
// in two classes, it then moves races so that few drivers race twice in a row.
func (m *Meeting) putInOrder(races []Race) {
	slices.SortStableFunc(races, func(a, b Race) int { return slices.Compare(a.order[:], b.order[:]) })
	drivers := m.driverNumbers()
	for i := range races {
		for _, id := range entriesOn(races[i].Grid) {
			if drivers[id] != 0 {
				races[i].drivers = append(races[i].drivers, drivers[id])
			}
		}
		slices.Sort(races[i].drivers)
	}
	inTwoClasses := slices.ContainsFunc(m.Entries, func(e Entry) bool { return drivers[e.ID] != e.ID })
	if !inTwoClasses {
		return
	}
	// The plan for the whole day stays the same while it is followed. What is left
	// of it changes only after a race out of turn, or a change of drivers.
	spread(races, nil, func(r *Race) bool { return r.State != Cancelled })
	spread(races, latestSetUp(races), (*Race).notSetUp)
}

// driverNumbers gives each entry the ID of its driver's first entry.
func (m *Meeting) driverNumbers() map[int64]int64 {
	byName, byEntry := map[string]int64{}, make(map[int64]int64, len(m.Entries))
	for i := range m.Entries {
		e := &m.Entries[i]
		name := roster.NameKey(e.Name)
		if byName[name] == 0 {
			byName[name] = e.ID
		}
		byEntry[e.ID] = byName[name]
	}
	return byEntry
}

func (r *Race) notSetUp() bool { return r.State == Planned || r.State == Waiting }

// latestSetUp returns the race that is on the grid or was run last, or nil.
func latestSetUp(races []Race) (latest *Race) {
	for i := range races {
		r := &races[i]
		if r.Race != 0 && r.State != Cancelled && (latest == nil || r.Race > latest.Race) {
			latest = r
		}
	}
	return latest
}

// spread arranges the chosen races round by round, and then the finals, so that the
// forecast of a final moves no heat. They come after the race before, which may be nil.
func spread(races []Race, before *Race, chosen func(*Race) bool) {
	var slots []int
	for i := range races {
		if chosen(&races[i]) {
			slots = append(slots, i)
		}
	}
	for len(slots) > 0 {
		sequence := []*Race{before}
		for _, slot := range slots {
			if races[slot].Round != races[slots[0]].Round {
				break
			}
			sequence = append(sequence, new(races[slot]))
		}
		for _, r := range improved(sequence)[1:] {
			races[slots[0]], slots, before = *r, slots[1:], r
		}
	}
}

// improved moves races, one at a time, for as long as that spares more drivers a race
// in a row than it costs. The first stays where it is.
func improved(sequence []*Race) []*Race {
	sequence = append(sequence, nil)
	for moved := true; moved; {
		moved = false
		for from := 1; from < len(sequence)-1; from++ {
			to := betterPlace(sequence, from)
			if to != from {
				r := sequence[from]
				sequence = slices.Insert(slices.Delete(sequence, from, from+1), to, r)
				moved = true
			}
		}
	}
	return sequence[:len(sequence)-1]
}

// betterPlace returns where a race should move to: a later place if possible, or else
// an earlier one, or else its own. The first and the last of the sequence are fixed.
func betterPlace(sequence []*Race, from int) int {
	r := sequence[from]
	costBetween := func(a, b *Race) int { return len(inBoth(a, r)) + len(inBoth(r, b)) - len(inBoth(a, b)) }
	cost := costBetween(sequence[from-1], sequence[from+1])
	if cost <= 0 {
		return from
	}
	for to := from + 1; to <= min(from+furthestMove, len(sequence)-2) && mayPass(r, sequence[to]); to++ {
		if costBetween(sequence[to], sequence[to+1]) < cost {
			return to
		}
	}
	for to := from - 1; to >= max(from-furthestMove, 1) && mayPass(r, sequence[to]); to-- {
		if costBetween(sequence[to-1], sequence[to]) < cost {
			return to
		}
	}
	return from
}

// mayPass reports whether two races can change places. A class's finals keep their order.
func mayPass(a, b *Race) bool { return !isFinal(a) || a.Class != b.Class }

// inBoth returns the drivers who are in both races, either of which may be nil.
func inBoth(a, b *Race) (drivers []int64) {
	if a == nil || b == nil {
		return nil
	}
	for _, driver := range a.drivers {
		_, found := slices.BinarySearch(b.drivers, driver)
		if found {
			drivers = append(drivers, driver)
		}
	}
	return drivers
}

// warningsOfBackToBack tells, once for each two classes, where drivers next go straight from one to the other.
func (m *Meeting) warningsOfBackToBack(races []Race) (warnings []Warning) {
	told := map[[2]string]bool{}
	before := latestSetUp(races)
	for i := range races {
		r := &races[i]
		if !r.notSetUp() {
			continue
		}
		drivers := inBoth(before, r)
		isForecast := isFinal(r) && !r.drawn
		if len(drivers) > 0 && before.Class != r.Class && !isForecast && !told[classPair(before, r)] {
			told[classPair(before, r)] = true
			names := make([]string, len(drivers))
			for i, id := range drivers {
				names[i] = m.entry(id).Name
			}
			warnings = append(warnings, Warning{Text: fmt.Sprintf("Leave a break between %s and %s. These race back to back: %s.", before.Name, r.Name, listed(names))})
		}
		before = r
	}
	return warnings
}

func classPair(a, b *Race) [2]string { return [2]string{min(a.Class, b.Class), max(a.Class, b.Class)} }

// chooseMarshals has each race marshalled by the drivers of the one before it, but
// for those who drive in both. The day's first race takes the last of its round.
// Where a grid waits for results, its marshals are a forecast too.
func (m *Meeting) chooseMarshals(all []Race) {
	var races []*Race
	for i := range all {
		if all[i].State != Cancelled {
			races = append(races, &all[i])
		}
	}
	drivers := m.driverNumbers()
	firstRound := 0
	for firstRound < len(races) && races[firstRound].Round == races[0].Round {
		firstRound++
	}
	for i, r := range races {
		for back := 1; back < max(i+1, firstRound) && len(r.Marshals) == 0; back++ {
			j := i - back
			if j < 0 {
				j += firstRound
			}
			if len(r.drivers) == 0 || len(races[j].drivers) == 0 {
				break
			}
			for _, id := range m.racing(keep(entriesOn(races[j].Grid), func(id int64) bool { return drivers[id] != 0 })) {
				if !slices.Contains(r.drivers, drivers[id]) {
					r.Marshals = append(r.Marshals, m.entry(id).Name)
				}
			}
		}
	}
}
