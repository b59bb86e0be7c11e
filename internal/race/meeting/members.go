package meeting

import (
	"cmp"
	"maps"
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

// EarlierNames returns the names that the log says a member's entries have had.
// In a meeting from before there were members, nothing else remembers them.
func (m *Meeting) EarlierNames(member int64) (names []string) {
	isTheirs := map[string]bool{}
	for _, e := range m.Entries {
		if e.Member == member {
			isTheirs[roster.NameKey(e.Name)] = true
		}
	}
	for _, note := range slices.Backward(m.Log) {
		was, became, isRename := strings.Cut(strings.TrimSuffix(note.Text, "."), " is now called ")
		if isRename && isTheirs[roster.NameKey(became)] && was != "The meeting" {
			isTheirs[roster.NameKey(was)] = true
			names = append(names, was)
		}
	}
	return names
}

// WithAliases replaces names in the entries and the log. The aliases are by [roster.NameKey].
// If none of the names is found, it returns m itself.
func (m *Meeting) WithAliases(aliases map[string]string) *Meeting {
	changed, found := m.clone(), false
	names := maps.Clone(aliases)
	for i, e := range m.Entries {
		key := roster.NameKey(e.Name)
		names[key] = aliases[key]
		changed.Entries[i].Name = cmp.Or(aliases[key], e.Name)
		found = found || changed.Entries[i].Name != e.Name
	}
	replacer := newNameReplacer(names)
	for i, note := range m.Log {
		changed.Log[i].Text = replacer.replace(note.Text)
		found = found || changed.Log[i].Text != note.Text
	}
	if !found {
		return m
	}
	return changed
}

// nameReplacer replaces whole names in sentences. It also knows the names that are
// to stay, so that it does not take the first word of "Max Roth" for "Max".
type nameReplacer struct {
	aliases   map[string]string // by [roster.NameKey], and empty for a name that stays
	mostWords int
}

func newNameReplacer(aliases map[string]string) nameReplacer {
	r := nameReplacer{aliases: aliases}
	for name := range aliases {
		r.mostWords = max(r.mostWords, len(strings.Fields(name)))
	}
	return r
}

func (r nameReplacer) replace(text string) string {
	var parts []string
	words := strings.Split(text, " ")
	for len(words) > 0 {
		part, used := r.replaceFirst(words)
		parts, words = append(parts, part), words[used:]
	}
	return strings.Join(parts, " ")
}

// replaceFirst takes the longest name with which the words begin, or else one word.
func (r nameReplacer) replaceFirst(words []string) (part string, used int) {
	for n := min(len(words), r.mostWords); n > 0; n-- {
		phrase := strings.Join(words[:n], " ")
		// A sentence may put one mark after a name, which may itself end in one.
		for _, mark := range []string{"", ".", ",", ":", ";"} {
			name, hasMark := strings.CutSuffix(phrase, mark)
			if !hasMark {
				continue
			}
			alias, isName := r.aliases[roster.NameKey(name)]
			if isName {
				return cmp.Or(alias, name) + mark, n
			}
		}
	}
	return words[0], 1
}

// memberOf returns the member who has one of the class's entries.
func (c *ClassReport) memberOf(entry int64) int64 {
	i, found := slices.BinarySearchFunc(c.Entries, entry, func(e Entry, id int64) int { return cmp.Compare(e.ID, id) })
	if !found {
		return 0
	}
	return c.Entries[i].Member
}
