package roster

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// Limits on a roster file. Those on its table keep time and memory small, since
// a cell costs far more of both than the one byte that it may take in the file.
const (
	MaxBytes    = 4 << 20
	maxDrivers  = 20_000
	maxWarnings = 20

	maxRowBytes = 64 << 10
	maxRows     = 50_000 // that are not blank
	maxColumns  = 256    // up to the last that is filled, as for maxCells
	maxCells    = 1_000_000
	maxNumbers  = 100_000 // cells with a transponder, repeated or not
)

// Roster is what a file held.
type Roster struct {
	Drivers []Driver `json:"drivers"`
	// Warnings tell of rows that were left out, and of guesses.
	Warnings []string `json:"warnings,omitempty"`

	numbers int // read so far
}

// row is a line of the table that is not blank.
type row struct {
	line  int
	cells []string
}

func (r row) cell(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// Read reads a table with columns for the driver and the transponder, in any
// common encoding and with any common separator. It takes all of it or nothing.
func Read(r io.Reader) (Roster, error) {
	var roster Roster
	places := map[Transponder]int{}
	if err := roster.eachRow(r, func(row row, layout layout) error { return roster.take(row, layout, places) }); err != nil {
		return Roster{}, err
	}
	if len(roster.Drivers) == 0 {
		return Roster{}, errors.New("no row has both a name and a transponder")
	}
	return roster, nil
}

// eachRow finds the table in a file, and hands over its rows.
func (r *Roster) eachRow(file io.Reader, take func(row, layout) error) error {
	doc, err := text.Read(file, MaxBytes)
	if errors.Is(err, text.ErrBinary) {
		err = fmt.Errorf("%w: in the spreadsheet, save it as CSV", err)
	}
	if err != nil {
		return err
	}
	rows, layout, err := findTable(doc.Text)
	if err != nil {
		return err
	}
	if doc.Legacy {
		r.warnf(`the file is not UTF-8, and was read as Western European text: if names look wrong, save it as "CSV UTF-8"`)
	}
	for _, row := range rows {
		if err := take(row, layout); err != nil {
			return fmt.Errorf("line %d: %w", row.line, err)
		}
	}
	return nil
}

// driversOf returns a row's driver once for each of its transponders.
func (r *Roster) driversOf(row row, layout layout) (drivers []Driver, err error) {
	name := layout.name(row)
	for _, column := range layout.transponders {
		cell := row.cell(column)
		if !strings.ContainsAny(cell, "0123456789") && !flarmAddress.MatchString(cell) {
			continue // blank, "none" or a repeated header
		}
		if r.numbers++; r.numbers > maxNumbers {
			return nil, fmt.Errorf("a roster has at most %d cells with a transponder", maxNumbers)
		}
		if name == "" {
			r.warnf("line %d is left out: %.40q has no name", row.line, cell)
			continue
		}
		number, err := plainNumber(cell)
		if err != nil {
			return nil, err
		}
		if protocol := layout.protocol(row); protocol != "" && !strings.Contains(number, ":") {
			number = protocol + ":" + number
		}
		d, err := NewDriver(number, name)
		if err != nil {
			return nil, err
		}
		drivers = append(drivers, d)
	}
	return drivers, nil
}

// take adds a row's transponders. places finds those already in r.Drivers.
func (r *Roster) take(row row, layout layout, places map[Transponder]int) error {
	drivers, err := r.driversOf(row, layout)
	if err != nil {
		return err
	}
	for _, d := range drivers {
		if i, twice := places[key(d.Transponder)]; twice {
			if r.Drivers[i].Name != d.Name {
				r.warnf("line %d gives transponder %s to %q in place of %q", row.line, d.Transponder, d.Name, r.Drivers[i].Name)
			}
			r.Drivers[i] = d
			continue
		}
		if len(r.Drivers) == maxDrivers {
			return fmt.Errorf("a roster holds at most %d transponders", maxDrivers)
		}
		places[key(d.Transponder)] = len(r.Drivers)
		r.Drivers = append(r.Drivers, d)
	}
	if name := layout.name(row); len(drivers) == 0 && name != "" {
		r.warnf("line %d is left out: %.40q has no transponder", row.line, name)
	}
	return nil
}

func (r *Roster) warnf(format string, args ...any) {
	switch {
	case len(r.Warnings) < maxWarnings:
		r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
	case len(r.Warnings) == maxWarnings:
		r.Warnings = append(r.Warnings, "further warnings are not shown")
	}
}

// findTable returns the rows of data, and what their columns hold. The separator
// is the one that reveals a header, or else the most frequent.
func findTable(document string) ([]row, layout, error) {
	separators := []rune{',', ';', '\t', '|'}
	slices.SortStableFunc(separators, func(a, b rune) int {
		return cmp.Compare(strings.Count(document, string(b)), strings.Count(document, string(a)))
	})
	var problem error
	for _, find := range []func([]row) ([]row, layout, bool){underHeader, withoutHeader} {
		for _, separator := range separators {
			rows, err := split(document, separator)
			if rows, layout, ok := find(rows); ok {
				return rows, layout, err
			}
			problem = cmp.Or(problem, err)
		}
	}
	return nil, layout{}, cmp.Or(problem,
		errors.New(`cannot tell which columns to read: put "Name" and "Transponder" above them`))
}

// split returns a document's rows, as far as they can be read.
func split(document string, separator rune) ([]row, error) {
	rows, err := splitQuoted(document, separator, false)
	if errors.Is(err, csv.ErrBareQuote) {
		// A typed nickname in quotes is harmless, unlike a quote that never closes.
		rows, err = splitQuoted(document, separator, true)
	}
	if failure, ok := errors.AsType[*csv.ParseError](err); ok {
		err = fmt.Errorf("line %d: a quotation mark is not closed, or has text right after it", failure.StartLine)
	}
	return rows, err
}

func splitQuoted(document string, separator rune, lazy bool) ([]row, error) {
	source := &io.LimitedReader{R: strings.NewReader(document)}
	reader := csv.NewReader(source)
	reader.ReuseRecord = true
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, lazy
	reader.TrimLeadingSpace = separator != '\t' // it would swallow empty cells
	var rows []row
	for total := 0; ; {
		start := reader.InputOffset()
		start += int64(len(document[start:]) - len(strings.TrimLeft(document[start:], "\n"))) // empty lines are no part of a row
		source.N = start - reader.InputOffset() + 2*maxRowBytes                               // the reader reads ahead
		cells, err := reader.Read()
		if reader.InputOffset()-start > maxRowBytes {
			return rows, fmt.Errorf("line %d: a row is longer than %d bytes, or a quotation mark is not closed",
				1+strings.Count(document[:start], "\n"), maxRowBytes)
		}
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		line, _ := reader.FieldPos(0)
		width := 0
		for i, cell := range cells {
			if cell == "" {
				continue
			}
			if lazy && strings.Contains(cell, "\n") && strings.ContainsRune(cell, separator) {
				return rows, &csv.ParseError{StartLine: line, Err: csv.ErrQuote}
			}
			if cells[i] = Tidy(cell); cells[i] != "" {
				width = i + 1
			}
		}
		if width == 0 {
			continue
		}
		if total += width; width > maxColumns || len(rows) == maxRows || total > maxCells {
			return rows, fmt.Errorf("line %d: the table is too large: a roster has at most %d columns, %d rows and %d cells",
				line, maxColumns, maxRows, maxCells)
		}
		rows = append(rows, row{line, slices.Clone(cells[:width])})
	}
}

var (
	flarmAddress = regexp.MustCompile(`^[0-9A-Fa-f]{6}$`)
	asText       = regexp.MustCompile(`^(?:'(.*)|="(.*)")$`)
	scientific   = regexp.MustCompile(`^\d(?:[.,]\d+[Ee]\+?|[Ee]\+)\d+$`)
	eitherWay    = regexp.MustCompile(`^\d{1,3}[.,]000$`)
	grouped      = regexp.MustCompile(`^(\d{1,3}(?:[.,'’ ]\d{3})+)(?:[.,]00?)?$`)
	decimals     = regexp.MustCompile(`^(\d+)[.,]0+$`)
	notDigits    = regexp.MustCompile(`\D`)
)

// plainNumber undoes what spreadsheets do to a number.
func plainNumber(cell string) (string, error) {
	cell = asText.ReplaceAllString(cell, "$1$2")
	switch {
	case scientific.MatchString(cell):
		return "", fmt.Errorf("the spreadsheet has rounded the transponder to %s: format its column as text, and type it again", cell)
	case eitherWay.MatchString(cell):
		return "", fmt.Errorf("the transponder %s may have decimals or thousands: write it with digits alone", cell)
	case grouped.MatchString(cell):
		return notDigits.ReplaceAllString(grouped.FindStringSubmatch(cell)[1], ""), nil
	}
	return decimals.ReplaceAllString(cell, "$1"), nil
}
