package clocksync

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

const (
	// agreeS is how far apart two phases may lie and still be taken for the
	// same. Crystals part by this much in a window; one wrong code in 170 comes as near.
	agreeS = maxRate * windowS
	// codeBudget is how many codes a window uses, shared among its stations, who
	// each get at least minCodes. More would cost time and gain microseconds.
	codeBudget = 2000
	minCodes   = 120
	// maxPartners is how many placed codes each code is compared with.
	maxPartners = 6
)

// member is a stretch's part in one window.
type member struct {
	*stretch
	heard []Code
	// offset turns the clock's reading into seconds after the window's middle.
	offset float64
	// coarse says how good the offset is before it is placed.
	coarse Knot
}

// sighting is a code on the window's time.
type sighting struct {
	member    int
	at, phase float64
}

// group is a set of stretches that codes link to its first one, a reference.
type group struct {
	members   []member
	sightings map[string][]sighting // by transponder
}

// place returns the groups of the window around a coarse common time.
func place(stretches []*stretch, middle float64) []*group {
	var waiting []member
	for _, s := range stretches {
		t := s.clock.Reading(middle)
		if heard := between(s.codes, t-windowS/2, t+windowS/2); len(heard) > 0 {
			waiting = append(waiting, member{s, heard, -t, s.clock.Coarse.At(t)})
		}
	}
	for i := range waiting {
		waiting[i].heard = thinned(waiting[i].heard, max(codeBudget/len(waiting), minCodes))
	}
	var groups []*group
	for {
		i := slices.IndexFunc(waiting, func(m member) bool { return m.clock.Reference })
		if i < 0 {
			return groups
		}
		g := &group{sightings: map[string][]sighting{}}
		g.add(waiting[i])
		waiting = g.grow(slices.Delete(waiting, i, i+1))
		if len(g.members) > 1 {
			groups = append(groups, g)
		}
	}
}

// thinned returns at most so many codes, evenly spread.
func thinned(codes []Code, most int) []Code {
	if len(codes) <= most {
		return codes
	}
	kept := make([]Code, most)
	for i := range kept {
		kept[i] = codes[int64(i)*int64(len(codes)-1)/int64(most-1)]
	}
	return kept
}

func (g *group) add(m member) {
	for _, c := range m.heard {
		s := sighting{len(g.members), c.T + m.offset, wrapped(c.phase() - m.offset)}
		g.sightings[c.Transponder] = append(g.sightings[c.Transponder], s)
	}
	g.members = append(g.members, m)
}

// grow adds the members that can be linked, directly or through others, and
// returns the rest. A link through one transponder is taken only when there is
// no better one, and only if the coarse clocks allow it.
func (g *group) grow(waiting []member) []member {
	for need := 2; need > 0; {
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, func(m member) bool {
			won := elect(g.votes(m))
			if won.transponders < need || won.transponders == 1 && !won.believable(m.coarse, g.members[0].coarse) {
				return false
			}
			m.offset += won.late
			g.add(m)
			need = 2
			return true
		})
		if len(waiting) == before {
			need--
		}
	}
	return waiting
}

// vote is what one pair of codes says should be added to a member's offset.
type vote struct {
	transponder string
	late        float64
}

func (g *group) votes(m member) []vote {
	var votes []vote
	for _, c := range m.heard {
		placed := g.sightings[c.Transponder]
		n := min(len(placed), maxPartners)
		for i := range n {
			votes = append(votes, vote{c.Transponder, wrapped(c.phase() - m.offset - placed[i*len(placed)/n].phase)})
		}
	}
	return votes
}

// tally is a value, with the support that it has.
type tally struct {
	late                float64
	transponders, votes int
}

// believable reports whether two coarse clocks can be this far apart. Repeated
// codes outweigh a wall clock, but not a measurement.
func (t tally) believable(a, b Knot) bool {
	return math.Abs(t.late) < 2*(a.ErrorS+b.ErrorS)+agreeS || worse(a.Basis, b.Basis) == Wall && t.votes > maxPartners
}

// elect returns the value on which the most transponders agree. Ties go to the
// most votes, and then to the smallest value.
func elect(votes []vote) (best tally) {
	slices.SortFunc(votes, func(a, b vote) int { return cmp.Compare(a.late, b.late) })
	voters := map[string]int{}
	first := 0
	for last, v := range votes {
		voters[v.transponder]++
		for ; v.late-votes[first].late > agreeS; first++ {
			id := votes[first].transponder
			if voters[id]--; voters[id] == 0 {
				delete(voters, id)
			}
		}
		t := tally{votes[(first+last)/2].late, len(voters), last - first + 1}
		if cmp.Or(t.transponders-best.transponders, t.votes-best.votes, cmp.Compare(math.Abs(best.late), math.Abs(t.late))) > 0 {
			best = t
		}
	}
	return best
}

// runs sorts the sightings into unbroken runs of one transponder's timer, each
// with its phases taken from one of them. A restart begins a new run. A wrong
// code is alone at its phase, and is left out.
func (g *group) runs() [][]sighting {
	var runs [][]sighting
	for _, id := range slices.Sorted(maps.Keys(g.sightings)) {
		for _, run := range samePhases(g.sightings[id]) {
			if len(run) < 2 {
				continue
			}
			typical := run[len(run)/2].phase
			for i := range run {
				run[i].phase -= typical
			}
			runs = append(runs, run)
		}
	}
	return runs
}

// samePhases sorts sightings by phase, and cuts them wherever there is a gap.
// Phases lie on a circle, so the last part may go on into the first.
func samePhases(all []sighting) [][]sighting {
	slices.SortStableFunc(all, func(a, b sighting) int { return cmp.Compare(a.phase, b.phase) })
	var parts [][]sighting
	first := 0
	for i := range all {
		if i+1 == len(all) || all[i+1].phase-all[i].phase > agreeS {
			parts = append(parts, all[first:i+1:i+1])
			first = i + 1
		}
	}
	last := len(parts) - 1
	if last == 0 || all[0].phase+WrapS-all[len(all)-1].phase > agreeS {
		return parts
	}
	for _, s := range parts[0] {
		s.phase += WrapS
		parts[last] = append(parts[last], s)
	}
	return parts[1:]
}
