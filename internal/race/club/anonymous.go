package club

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Anonymise replaces a member's names wherever they are stored, and frees their
// transponders. All laps and places stay as they are.
func (r *Register) Anonymise(m *Member) {
	aliases := r.aliasesOf(m)
	alias := func(name string) string { return cmp.Or(aliases[roster.NameKey(name)], name) }
	for _, each := range r.withMerged(m) {
		r.edit(each.ID, func(e *Member) {
			*e = Member{ID: e.ID, Name: alias(e.Name), Cars: []Car{}, Anonymous: true, MergedInto: e.MergedInto}
		})
	}
	r.freeUnused(m)
	for i, drafted := range r.change.Namings {
		r.change.Namings[i].Name = alias(drafted.Name)
	}
	for _, n := range r.state.Namings {
		if alias(n.Name) != n.Name {
			n.Name = alias(n.Name)
			r.change.Namings = append(r.change.Namings, n)
		}
	}
	for _, stored := range r.state.Meetings {
		changed := stored.WithAliases(aliases)
		if changed != stored {
			r.meetings[stored.ID] = changed
		}
	}
	for _, stored := range r.state.Races {
		r.anonymiseRace(stored, alias)
	}
}

// withMerged returns a member, and then all who were merged into them.
func (r *Register) withMerged(m *Member) []*Member {
	all := []*Member{m}
	for _, other := range r.members.list {
		if other.MergedInto != 0 && r.members.Get(other.ID).ID == m.ID {
			all = append(all, other)
		}
	}
	return all
}

// namesOf returns the names that a member has had, apart from those that somebody else has now.
func (r *Register) namesOf(m *Member) (names []string) {
	for _, each := range r.withMerged(m) {
		names = slices.Concat(names, []string{each.Name}, each.FormerNames)
	}
	for _, stored := range r.state.Meetings {
		names = append(names, stored.EarlierNames(m.ID)...)
	}
	return slices.DeleteFunc(names, func(name string) bool {
		bearer := r.members.Named(name)
		return bearer != nil && bearer.ID != m.ID
	})
}

// aliasesOf returns, by [roster.NameKey], a replacement for each of a member's names.
// They all differ, because in a race without entries equal names would make one car of two.
func (r *Register) aliasesOf(m *Member) map[string]string {
	aliases, tried := map[string]string{}, 0
	for _, name := range r.namesOf(m) {
		key := roster.NameKey(name)
		for aliases[key] == "" {
			tried++
			alias := fmt.Sprintf("Anonymous %d", m.ID)
			if tried > 1 {
				alias += fmt.Sprintf(".%d", tried)
			}
			if r.members.Named(alias) == nil || alias == name {
				aliases[key] = alias
			}
		}
	}
	return aliases
}

func (r *Register) anonymiseRace(stored *Race, alias func(string) string) {
	setup, changed := stored.Stored, false
	setup.Rules.Entries = slices.Clone(setup.Rules.Entries)
	for i, e := range setup.Rules.Entries {
		setup.Rules.Entries[i].Name = alias(e.Name)
		changed = changed || alias(e.Name) != e.Name
	}
	if changed {
		r.change.Races = append(r.change.Races, setup)
	}
	for _, c := range stored.Corrections {
		if c.Car != "" && alias(c.Name) != c.Name {
			c.Name = alias(c.Name)
			r.change.Corrections = append(r.change.Corrections, c)
		}
	}
}
