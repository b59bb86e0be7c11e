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
	for _, each := range slices.Clone(r.members.list) {
		if r.members.Get(each.ID).ID == m.ID {
			r.edit(each.ID, func(e *Member) {
				*e = Member{ID: e.ID, Name: aliases[roster.NameKey(e.Name)], Cars: []Car{}, Anonymous: true, MergedInto: e.MergedInto}
			})
		}
	}
	alias := func(name string) string { return cmp.Or(aliases[roster.NameKey(name)], name) }
	for _, n := range r.state.Namings {
		if alias(n.Name) != n.Name {
			n.Name = alias(n.Name)
			r.change.Namings = append(r.change.Namings, n)
		}
	}
	r.freeUnused(m)
	for _, stored := range r.state.Meetings {
		if changed := stored.WithAliases(aliases); changed != stored {
			r.meetings[stored.ID] = changed
		}
	}
	for _, stored := range r.state.Races {
		r.anonymiseRace(stored, alias)
	}
}

// aliasesOf returns, by [roster.NameKey], a replacement for each name that a member has had.
// They all differ, because in a race without entries equal names would make one car of two.
func (r *Register) aliasesOf(m *Member) map[string]string {
	names := []string{m.Name}
	for _, each := range r.members.list {
		if r.members.Get(each.ID).ID == m.ID {
			names = slices.Concat(names, []string{each.Name}, each.FormerNames)
		}
	}
	aliases, tried := map[string]string{}, 0
	for _, name := range names {
		key := roster.NameKey(name)
		bearer := r.members.Named(name)
		if bearer != nil && bearer.ID != m.ID {
			continue // somebody else has that name now
		}
		for aliases[key] == "" {
			alias := fmt.Sprintf("Anonymous %d", m.ID)
			if tried++; tried > 1 {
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
