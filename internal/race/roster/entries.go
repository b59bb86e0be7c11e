package roster

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// Entry is a driver's car in one class. A driver in two classes has two.
type Entry struct {
	Name  string `json:"name"`
	Class string `json:"class"`
	// Transponders may be empty, until the driver has borrowed one.
	Transponders []string `json:"transponders"`
}

// EntryList is what a file held, read for a meeting.
type EntryList struct {
	Entries []Entry `json:"entries"`
	// Warnings tell of rows that were left out or joined, and of guesses.
	Warnings []string `json:"warnings,omitempty"`
}

// NameKey is the same for all spellings of a driver's or a class's name.
func NameKey(name string) string { return strings.ToLower(norm.NFC.String(text.OneLine(name))) }

// Tidied returns an entry as it is kept, or says what is wrong with it.
func (e Entry) Tidied() (Entry, error) {
	kept := Entry{Name: text.OneLine(e.Name), Class: text.OneLine(e.Class), Transponders: []string{}}
	if kept.Name == "" {
		return Entry{}, errors.New("an entry needs a name")
	}
	for _, name := range []string{kept.Name, kept.Class} {
		if utf8.RuneCountInString(name) > maxName {
			return Entry{}, fmt.Errorf("the name %.20q... is longer than %d letters", name, maxName)
		}
	}
	for _, transponder := range e.Transponders {
		d, err := NewDriver(transponder, "")
		if err != nil {
			return Entry{}, err
		}
		if !slices.ContainsFunc(kept.Transponders, func(t string) bool { return key(t) == key(d.Transponder) }) {
			kept.Transponders = append(kept.Transponders, d.Transponder)
		}
		if len(kept.Transponders) > MaxEntryTransponders {
			return Entry{}, fmt.Errorf("%q has more than %d transponders in one class", kept.Name, MaxEntryTransponders)
		}
	}
	return kept, nil
}

// MaxEntryTransponders is how many transponders an entry may have, with its spares.
const MaxEntryTransponders = 8

// ReadEntries reads a table as [Read] does, with a column for the class if it has
// one. Rows with the same name and class are one entry with a spare transponder.
func ReadEntries(file io.Reader) (EntryList, error) { return Choices{}.ReadEntries(file) }

// ReadEntries is [ReadEntries] with these choices.
func (c Choices) ReadEntries(file io.Reader) (EntryList, error) {
	s, err := c.open(file)
	if err != nil {
		return EntryList{}, err
	}
	entries, err := s.entries()
	if err != nil {
		return EntryList{}, err
	}
	return EntryList{entries, s.warnings}, nil
}

func (s *sheet) entries() (entries []Entry, err error) {
	places := map[[2]string]int{} // in entries, by name and class
	var lines []int
	if s.titles != nil {
		s.warnf("no column has the classes, so they are taken from the titles between the rows: check them")
	}
	err = s.eachEntry(func(line int, row Row) (err error) {
		e := row.Entry
		if e.Class == "" && s.layout.has(Class) {
			if len(e.Transponders) == 0 {
				s.warnf("line %d is left out: %.40q has no transponder and no class", line, e.Name)
				return nil
			}
			s.warnf("line %d: %.40q has no class", line, e.Name)
		}
		k := [2]string{NameKey(e.Name), NameKey(e.Class)}
		i, twice := places[k]
		switch {
		case twice:
			s.warnf("line %d: %.40q is in this class twice, and is taken as one entry", line, e.Name)
			e = Entry{entries[i].Name, entries[i].Class, append(entries[i].Transponders, e.Transponders...)}
		case len(entries) == maxDrivers:
			return fmt.Errorf("a roster holds at most %d entries", maxDrivers)
		default:
			i, places[k] = len(entries), len(entries)
			entries = append(entries, e)
			lines = append(lines, line)
		}
		entries[i], err = e.Tidied()
		return err
	})
	if err == nil && len(entries) == 0 {
		err = errNobody
	}
	s.mergeClasses(entries, lines)
	return entries, err
}
