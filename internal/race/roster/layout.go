package roster

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// headerWithin is how many rows of titles may stand above the header.
const headerWithin = 50

// layout says which columns hold what.
type layout struct {
	names        []int // joined with spaces
	transponders []int
	protocols    []int // at most one
	classes      []int // at most one
}

func (l layout) class(r row) string {
	if len(l.classes) == 0 {
		return ""
	}
	return r.cell(l.classes[0])
}

func (l layout) protocol(r row) string {
	if len(l.protocols) == 0 {
		return ""
	}
	return r.cell(l.protocols[0])
}

func (l layout) name(r row) string {
	parts := make([]string, len(l.names))
	for i, column := range l.names {
		parts[i] = r.cell(column)
	}
	return Tidy(strings.Join(parts, " "))
}

// Headings are matched in lower case, with all but their letters removed.
var (
	transponderHeading = heading(`(personal|spare|second|backup|loan|rc)?(transponders?|transpondeur|transpondedor|trasponder|tx|chip|ilap|flarm|amb|mylaps|openstint)` +
		`(id|no|nr|n|num|number|nummer|code|address)?|(n|no|nr|numero|numéro)(de)?transponde(r|ur|dor)`)
	// A column of plain numbers is as likely to hold start numbers, so it counts
	// only when there is no better one.
	numberHeading    = heading(`id|number|nummer|no|nr|address|code`)
	protocolHeading  = heading(`protocol|protokoll|protocole|protocolo|protocollo`)
	classHeading     = heading(`(race|racing|car)?(class|category)(name)?|klasse|klass|classe|clase|kategorie|cat[eé]gorie|categor[ií]a`)
	nameHeading      = heading(`(drivers?|pilots?|racer|competitor|full|fahrer|piloten)(name)?|pilote|pilot[oa]|coureur|förare`)
	plainNameHeading = heading(`name|naam|namn|navn|nom|nombre|nome`)
	firstHeading     = heading(`(first|given|fore)name|first|vorname|prénom|prenom|voornaam|förnamn`)
	lastHeading      = heading(`(last|family|sur|nach)name|last|achternaam|efternamn|apellidos?|cognome`)
)

func heading(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(` + pattern + `)$`) }

// underHeader returns the rows that follow a header.
func underHeader(rows []row) ([]row, layout, bool) {
	for i, r := range rows[:min(len(rows), headerWithin)] {
		if l := headerLayout(r); len(l.names) > 0 && len(l.transponders) > 0 {
			return rows[i+1:], l, true
		}
	}
	return nil, layout{}, false
}

func headerLayout(header row) layout {
	words := make([]string, len(header.cells))
	for i, cell := range header.cells {
		cell, _, _ = strings.Cut(strings.ToLower(cell), "(")
		words[i] = strings.Join(strings.FieldsFunc(cell, notInHeading), "")
	}
	columns := func(heading *regexp.Regexp) (found []int) {
		for i, word := range words {
			if heading.MatchString(word) {
				found = append(found, i)
			}
		}
		return found
	}
	l := layout{transponders: columns(transponderHeading)}
	if numbers := columns(numberHeading); len(l.transponders) == 0 && len(numbers) == 1 {
		l.transponders = numbers
	}
	first := func(columns []int) []int { return columns[:min(1, len(columns))] }
	l.protocols, l.classes = first(columns(protocolHeading)), first(columns(classHeading))
	given, family, plain := first(columns(firstHeading)), first(columns(lastHeading)), first(columns(plainNameHeading))
	if l.names = first(columns(nameHeading)); len(l.names) == 0 {
		// Beside one half of a name, a plain "Name" is the other half.
		switch {
		case len(given) == 0:
			given = plain
		case len(family) == 0:
			family = plain
		}
		l.names = slices.Concat(given, family)
	}
	return l
}

func notInHeading(r rune) bool { return !unicode.IsLetter(r) || r == 'º' }

// withoutHeader takes a table of just two columns, if one of them holds numbers
// and the other does not. Rows of one cell above it are titles.
func withoutHeader(rows []row) ([]row, layout, bool) {
	var used []int
	top := -1
	for i, r := range rows {
		var filled []int
		for column, cell := range r.cells {
			if cell != "" {
				filled = append(filled, column)
			}
		}
		if len(filled) < 2 {
			continue
		}
		if top < 0 {
			top, used = i, filled
		}
		if len(filled) > 2 || !slices.Equal(filled, used) {
			return nil, layout{}, false
		}
	}
	if top < 0 || isNumber(rows[top].cell(used[0])) == isNumber(rows[top].cell(used[1])) {
		return nil, layout{}, false
	}
	if isNumber(rows[top].cell(used[0])) {
		slices.Reverse(used)
	}
	return rows[top:], layout{names: used[:1], transponders: used[1:]}, true
}

func isNumber(cell string) bool {
	number, _ := plainNumber(cell) // a damaged one is left empty, and so is no number
	_, err := NewDriver(number, "")
	return err == nil && strings.ContainsAny(number, "0123456789")
}
