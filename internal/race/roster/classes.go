package roster

import (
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

// classNames gives each class of a file the spelling with which it came first.
type classNames struct {
	byKey, byLetters map[string]string
	seen             map[string]bool // by NameKey
}

func (c classNames) spelling(s *sheet, line int, class string) string {
	key, letters := ClassKey(class), LettersAndDigits(class)
	first, known := c.byKey[key]
	if !known {
		first, c.byKey[key] = class, class
	}
	if c.seen[NameKey(class)] {
		return first
	}
	c.seen[NameKey(class)] = true
	alike := c.byLetters[letters]
	switch {
	case known:
		s.warnf("line %d: the class %.40q is taken to be %.40q", line, class, first)
	case alike != "":
		s.warnf("line %d: %.40q and %.40q are kept as two classes, but their names are much alike", line, alike, class)
	default:
		c.byLetters[letters] = class
	}
	return first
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
