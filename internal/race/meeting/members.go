package meeting

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// Entry returns the entry with an ID, or nil. It must not be changed.
func (m *Meeting) Entry(id int64) *Entry { return m.entry(id) }

// Has reports whether a member has an entry.
func (m *Meeting) Has(member int64) bool {
	return slices.ContainsFunc(m.Entries, func(e Entry) bool { return e.Member == member })
}

// WithMember gives one member's entries to another, with that one's name. An entry keeps
// its name if its class would otherwise have that name twice. Without any, it returns m itself.
func (m *Meeting) WithMember(from, to int64, name string) *Meeting {
	if !m.Has(from) {
		return m
	}
	m = m.clone()
	for i := range m.Entries {
		e := m.Entries[i]
		if e.Member != from {
			continue
		}
		m.Entries[i].Member = to
		e.Name = name
		if m.checkOnlyEntry(&e) == nil {
			m.Entries[i].Name = name
		}
	}
	return m
}

// WithAliases replaces names in the entries and the log. The aliases are by [roster.NameKey].
// If none of the names is found, it returns m itself.
func (m *Meeting) WithAliases(aliases map[string]string) *Meeting {
	alias := func(name string) string { return cmp.Or(aliases[roster.NameKey(name)], name) }
	names := slices.SortedFunc(maps.Keys(aliases), func(a, b string) int { return len(b) - len(a) })
	for i, name := range names {
		names[i] = regexp.QuoteMeta(name)
	}
	wholeName := regexp.MustCompile(`(?i)(^| )(` + strings.Join(names, "|") + `)([ .,]|$)`)
	changed, found := m.clone(), false
	for i, e := range m.Entries {
		changed.Entries[i].Name = alias(e.Name)
		found = found || changed.Entries[i].Name != e.Name
	}
	for i, note := range m.Log {
		changed.Log[i].Text = wholeName.ReplaceAllStringFunc(note.Text, func(match string) string {
			parts := wholeName.FindStringSubmatch(match)
			return parts[1] + alias(parts[2]) + parts[3]
		})
		found = found || changed.Log[i].Text != note.Text
	}
	if !found {
		return m
	}
	return changed
}

// memberOf returns the member who has one of the class's entries.
func (c *ClassReport) memberOf(entry int64) int64 {
	i, found := slices.BinarySearchFunc(c.Entries, entry, func(e Entry, id int64) int { return cmp.Compare(e.ID, id) })
	if !found {
		return 0
	}
	return c.Entries[i].Member
}
