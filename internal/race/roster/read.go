package roster

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/parse/charset"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

// Limits on what a roster holds.
const (
	maxDrivers  = 20_000
	maxWarnings = 20
	maxNumbers  = 100_000 // cells with a transponder, repeated or not
)

// Roster is what a file held.
type Roster struct {
	Drivers []Driver `json:"drivers"`
	// WithoutTransponder names the drivers who have none yet.
	WithoutTransponder []string `json:"without_transponder,omitempty"`
	// Warnings tell of rows that were left out, and of guesses.
	Warnings []string `json:"warnings,omitempty"`
	// Rows are all that the file says of each driver, for the list of members.
	Rows []Row `json:"-"`
}

// Row is one driver's row of a file.
type Row struct {
	Entry
	Spoken string
}

// Choices are a person's answers about a file. What they leave out is found from the file.
type Choices struct {
	// Encoding is a name that [charset.Decode] knows.
	Encoding string
	// Columns holds each column's role, from the left.
	Columns []Role
	// FirstLine is where the drivers begin, counted from 1.
	FirstLine int
}

// Read reads a table with columns for the driver and the transponder, in any
// common encoding and with any common separator. It takes all of it or nothing,
// and nothing if it would have to guess which column holds the transponders.
func Read(file io.Reader) (Roster, error) { return Choices{}.Read(file) }

// Read is [Read] with these choices.
func (c Choices) Read(file io.Reader) (Roster, error) {
	s, err := c.open(file)
	if err != nil {
		return Roster{}, err
	}
	return s.roster()
}

// sheet is a table that is being read.
type sheet struct {
	table
	arrangement
	warnings []string
	numbers  int            // cells with a transponder so far
	sums     map[int]uint64 // of the transponders so far, by column
	drivers  int            // rows so far
	titles   map[int]string // that name the class of the rows below, by line
}

// open reads a table for an import, in which nobody can be asked.
func (c Choices) open(file io.Reader) (*sheet, error) {
	s, err := c.sheetOf(file)
	switch {
	case err != nil:
		return nil, err
	case s.question != "" && s.fallback == nil:
		return nil, fmt.Errorf(`%s: put "Name" and "Transponder" above the right columns, or choose them in the page's preview`, s.question)
	case s.question != "":
		s.layout = s.fallback
		column := slices.Index(s.layout, Number)
		s.warnf(`column %d, %.40q, is read as the transponders: if another has them, put "Transponder" above that`, column+1, s.header.cell(column))
	}
	if c.Encoding == "" && len(s.readings) > 0 {
		other := ""
		if likely := likelyReadings(s.readings); len(likely) > 1 {
			other = fmt.Sprintf(", but may be %s (%s)", likely[1].Title, likely[1].Sample)
		}
		s.warnf(`the file is not UTF-8, and was read as %s text%s: if names look wrong, save it as "CSV UTF-8"`, s.readings[0].Title, other)
	}
	return s, nil
}

func likelyReadings(readings []charset.Reading) []charset.Reading {
	return slices.DeleteFunc(slices.Clone(readings), func(r charset.Reading) bool { return !r.Likely })
}

func (c Choices) sheetOf(file io.Reader) (*sheet, error) {
	for _, role := range c.Columns {
		if role != "" && !slices.Contains(roles, role) {
			return nil, fmt.Errorf("a column cannot hold %.40q: leave it empty, or choose from %q", role, roles)
		}
	}
	t, err := readTable(file, c.Encoding)
	if err != nil {
		return nil, err
	}
	s := &sheet{table: t, arrangement: arrange(t.rows), sums: map[int]uint64{}}
	if c.Columns != nil {
		s.layout, s.question = c.Columns[:min(len(c.Columns), maxColumns)], ""
	}
	if c.FirstLine > 0 {
		s.first, _ = slices.BinarySearchFunc(t.rows, c.FirstLine, func(r row, line int) int { return r.line - line })
		if s.header.line >= c.FirstLine {
			s.header = row{}
		}
	}
	s.titles = s.classTitles()
	return s, nil
}

var errNobody = errors.New("no row has a driver")

func (s *sheet) roster() (Roster, error) {
	r, places := Roster{Drivers: []Driver{}}, map[Transponder]int{}
	err := s.eachEntry(func(line int, e Row) error {
		r.Rows = append(r.Rows, e)
		if len(e.Transponders) == 0 {
			r.WithoutTransponder = append(r.WithoutTransponder, e.Name)
			s.warnf("line %d: %.40q has no transponder yet", line, e.Name)
		}
		for _, transponder := range e.Transponders {
			i, twice := places[key(transponder)]
			switch {
			case !twice && len(r.Drivers) == maxDrivers:
				return fmt.Errorf("a roster holds at most %d transponders", maxDrivers)
			case !twice:
				i, places[key(transponder)] = len(r.Drivers), len(r.Drivers)
				r.Drivers = append(r.Drivers, Driver{})
			case r.Drivers[i].Name != e.Name:
				s.warnf("line %d gives transponder %s to %q in place of %q", line, transponder, e.Name, r.Drivers[i].Name)
			}
			r.Drivers[i] = Driver{transponder, e.Name}
		}
		return nil
	})
	if err == nil && len(r.Drivers)+len(r.WithoutTransponder) == 0 {
		err = errNobody
	}
	if err != nil {
		return Roster{}, err
	}
	r.Warnings = s.warnings
	return r, nil
}

// eachEntry hands over every row that is a driver's.
func (s *sheet) eachEntry(take func(line int, e Row) error) error {
	if !s.layout.named() {
		return errors.New("no column is chosen for the names")
	}
	title := ""
	for i, r := range s.rows {
		if s.titles[r.line] != "" {
			title = s.titles[r.line]
			continue
		}
		if i < s.first || s.repeatsHeader(r) || isRuledLine(r) {
			continue
		}
		e := Entry{Name: s.layout.name(r), Class: cmp.Or(s.layout.text(r, Class), title)}
		if s.isTotal(r, e) {
			s.warnf("line %d is left out: %.40q is a total, not a driver", r.line, e.Name)
			continue
		}
		var err error
		if e.Transponders, err = s.transpondersOf(r, e.Name); err == nil && e.Name != "" {
			if err = CheckName(e.Name); err == nil {
				err = take(r.line, Row{e, s.spokenName(r)})
			}
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", r.line, err)
		}
		s.drivers++
	}
	return nil
}

// spokenName returns how a row's name is said. One that is too long does not stop the import.
func (s *sheet) spokenName(r row) string {
	spoken := s.layout.text(r, Spoken)
	if err := CheckName(spoken); err != nil {
		s.warnf("line %d has no spoken name: %v", r.line, err)
		return ""
	}
	return spoken
}

// repeatsHeader knows the header of another page or class, whose further columns may differ.
func (s *sheet) repeatsHeader(r row) bool {
	sameHeading := func(cell, heading string) bool { return heading != "" && strings.EqualFold(cell, heading) }
	return slices.Equal(r.cells, s.header.cells) ||
		sameHeading(s.layout.name(r), s.layout.name(s.header)) && sameHeading(s.layout.text(r, Number), s.layout.text(s.header, Number))
}

func isRuledLine(r row) bool { return len(r.cells) == 1 && strings.Trim(r.cells[0], "-=_*`") == "" }

const totalWords = `(grand |sub-?)?totals?|totaal|totale|totalt|sum|summe|summa|suma|somme|gesamt(summe|ergebnis)?|ergebnis|count|anzahl|average|` +
	`итого?|всего|合[计計]|[总總][计計]|総計|小計|합계|총계`

var (
	onlyTotal  = onFirstUse(`(?i)^(` + totalWords + `)[ :=(\d)]*$`)
	familyName = onFirstUse(`(?i)^(sum|summa|suma|somme|count)$`)
	withTotal  = onFirstUse(`(?i)(^|\PL)(` + totalWords + `)(\PL|$)`)
)

// isTotal knows a spreadsheet's row of sums. Its label is not enough, since Sum
// is a family name too, nor is its sum, since 3 follows 1 and 2.
func (s *sheet) isTotal(r row, e Entry) bool {
	if !withTotal().MatchString(e.Name) {
		return false
	}
	for column, sum := range s.sums {
		if number, _ := plainNumber(r.cell(column)); number == strconv.FormatUint(sum, 10) {
			return true
		}
	}
	class := s.layout.text(r, Class) // a column of class numbers is summed too
	if class != "" && !isNumber(class) || !onlyTotal().MatchString(e.Name) {
		return false
	}
	// A sum that does not add up may be a count, or damaged. Anything else is a transponder.
	number, err := plainNumber(s.layout.text(r, Number))
	isTransponder := err == nil && isNumber(number) && number != strconv.Itoa(s.drivers)
	return !isTransponder || !familyName().MatchString(e.Name)
}

func (s *sheet) transpondersOf(r row, name string) (transponders []string, err error) {
	protocol := s.layout.text(r, Protocol)
	for column, cell := range r.cells[:min(len(r.cells), len(s.layout))] {
		if s.layout[column] != Number {
			continue
		}
		cell = width.Fold.String(cell) // East Asian keyboards type wide digits
		if !strings.ContainsAny(cell, "0123456789") && !flarmAddress.MatchString(cell) {
			continue // blank, or "none"
		}
		if s.numbers++; s.numbers > maxNumbers {
			return nil, fmt.Errorf("a roster has at most %d cells with a transponder", maxNumbers)
		}
		if name == "" {
			s.warnf("line %d is left out: %.40q has no name", r.line, cell)
			continue
		}
		transponder, err := transponderIn(cell, protocol, s.header.cell(column))
		if err != nil {
			return nil, err
		} else if transponder == "" {
			continue
		}
		t := ParseTransponder(transponder)
		if !t.canBeHeard() {
			s.warnf("line %d: no transponder can have the number %s: check it", r.line, t)
		}
		value, _ := strconv.ParseUint(t.Number, 10, 64) // a spreadsheet's sum leaves out text too
		s.sums[column] += value
		transponders = append(transponders, transponder)
	}
	return transponders, nil
}

// transponderIn reads a cell, in which 0 means none, as scoring programs write it. Only ERLT has a number 0.
func transponderIn(cell, protocol, heading string) (string, error) {
	number, err := plainNumber(cell)
	if err != nil {
		return "", err
	}
	if erlt := string(event.ERLT); protocols.Key(number) == "" {
		if !strings.EqualFold(protocol, erlt) && !strings.HasPrefix(headingWord(heading), erlt) {
			return "", nil
		}
		protocol = erlt
	}
	if protocol != "" && !strings.Contains(number, ":") {
		number = protocol + ":" + number
	}
	d, err := NewDriver(number, "")
	return d.Transponder, err
}

func (s *sheet) warnf(format string, args ...any) {
	switch {
	case len(s.warnings) < maxWarnings:
		s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
	case len(s.warnings) == maxWarnings:
		s.warnings = append(s.warnings, "further warnings are not shown")
	}
}
