package roster

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// ClassKey is the same for spellings of a class that can only be slips of typing:
// in case, in the width of the letters, or in a mark at the end.
func ClassKey(name string) string {
	return strings.TrimRight(NameKey(norm.NFKC.String(name)), " .,;:。")
}

// LettersAndDigits is the same for names of classes that may or may not be meant
// as one, such as "2WD" and "2-WD", but also "17.5" and "175".
func LettersAndDigits(name string) string {
	return strings.Join(strings.FieldsFunc(ClassKey(name), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsPunct(r) }), "")
}

// ClashingClasses returns the [ClassKey] of each class whose spellings cannot be
// merged, because two of them share a driver or a transponder's number.
func ClashingClasses(entries []Entry) map[string]bool {
	type use struct{ class, driver, number string }
	spellings := map[use]string{}
	clashing := map[string]bool{}
	for _, e := range entries {
		class, spelling := ClassKey(e.Class), NameKey(e.Class)
		uses := []use{{class: class, driver: NameKey(e.Name)}}
		for _, transponder := range e.Transponders {
			uses = append(uses, use{class: class, number: fmt.Sprint(ParseTransponder(transponder).Key().Number)})
		}
		for _, u := range uses {
			earlier, used := spellings[u]
			if used && earlier != spelling {
				clashing[class] = true
			}
			spellings[u] = spelling
		}
	}
	return clashing
}

// mergeClasses gives each class the spelling with which it came first, unless its
// spellings clash. Each entry is from the line at the same place in lines.
func (s *sheet) mergeClasses(entries []Entry, lines []int) {
	clashing := ClashingClasses(entries)
	byName, byKey, byLetters := map[string]string{}, map[string]string{}, map[string]string{}
	for i := range entries {
		class := entries[i].Class
		chosen, seen := byName[NameKey(class)]
		if seen {
			entries[i].Class = chosen
			continue
		}
		key, letters := ClassKey(class), LettersAndDigits(class)
		first, known := byKey[key]
		switch {
		case known && clashing[key]:
			s.warnf("line %d: %.40q and %.40q are kept as two classes, because spellings of that name share a driver or a transponder", lines[i], first, class)
		case known:
			s.warnf("line %d: the class %.40q is taken to be %.40q", lines[i], class, first)
			entries[i].Class = first
		case byLetters[letters] != "":
			s.warnf("line %d: %.40q and %.40q are kept as two classes, but their names are much alike", lines[i], byLetters[letters], class)
			byKey[key] = class
		default:
			byKey[key], byLetters[letters] = class, class
		}
		byName[NameKey(class)] = entries[i].Class
	}
}

// classTitles returns, by line, the titles that cut a table into classes. A title stands
// alone in its row: above a header, or among the drivers but not in their names' column.
// One title, or the same on every page, is that of the file.
func (s *sheet) classTitles() map[int]string {
	if s.layout.has(Class) {
		return nil
	}
	titles, names := map[int]string{}, map[string]bool{}
	for i := max(0, s.first-2); i < len(s.rows)-1; i++ {
		r := s.rows[i]
		if filled(r) != 1 || isRuledLine(r) || s.repeatsHeader(r) || slices.ContainsFunc(r.cells, isNumber) {
			continue
		}
		aboveHeader := s.repeatsHeader(s.rows[i+1])
		amongDrivers := i >= s.first && s.layout.text(r, roles...) == ""
		if aboveHeader || amongDrivers {
			titles[r.line] = r.cells[len(r.cells)-1]
			names[ClassKey(titles[r.line])] = true
		}
	}
	if len(names) < 2 {
		return nil
	}
	firstDriver := slices.IndexFunc(s.rows[s.first:], func(r row) bool { return titles[r.line] == "" })
	aboveFirstDriver := s.rows[:s.first+firstDriver]
	if !slices.ContainsFunc(aboveFirstDriver, func(r row) bool { return titles[r.line] != "" }) {
		return nil
	}
	return titles
}
