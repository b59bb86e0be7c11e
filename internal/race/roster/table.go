package roster

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/charset"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// Limits on a roster file. Those on its table keep time and memory small, since
// a cell costs far more of both than the one byte that it may take in the file.
const (
	MaxBytes = 4 << 20

	maxRowBytes = 64 << 10
	maxRows     = 50_000 // that are not blank
	maxColumns  = 256    // up to the last that is filled, as for maxCells
	maxCells    = 1_000_000
)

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

// table is a file cut into cells.
type table struct {
	rows []row
	// readings, the best first, are there if the file is not in Unicode.
	readings []charset.Reading
}

// readTable reads a file in the named encoding, or else in the likeliest.
func readTable(file io.Reader, encoding string) (t table, err error) {
	var raw bytes.Buffer
	doc, err := text.Read(io.TeeReader(file, &raw), MaxBytes)
	if errors.Is(err, text.ErrBinary) {
		err = fmt.Errorf("%w: in the spreadsheet, save it as CSV", err)
	}
	if err != nil {
		return t, err
	}
	if doc.Legacy {
		t.readings = charset.Guess(raw.Bytes())
		encoding = cmp.Or(encoding, t.readings[0].Name)
	}
	// Western text has been read already, and so that rows in UTF-8 among it stay right.
	if encoding != "" && encoding != charset.Western {
		decoded, err := charset.Decode(raw.Bytes(), encoding)
		if err != nil {
			return t, err
		}
		if doc, err = text.Read(decoded, 3*MaxBytes); err != nil { // a byte may become three
			return t, err
		}
	}
	t.rows, err = split(doc.Text, separatorOf(doc.Text), maxRows+1)
	return t, err
}

// separatorOf returns the separator that reveals the best header, or failing that
// the most transponders, or else the most frequent one.
func separatorOf(document string) rune {
	evidence := map[rune][]int{}
	separators := []rune{',', ';', '\t', '|'}
	for _, separator := range separators {
		top, _ := split(document, separator, headerWithin) // with a wrong separator, any error is possible
		header, rank := findHeader(top)
		if header >= 0 && len(top[header].cells) == 1 {
			rank = 0 // it shows nothing about the separator
		}
		numbered := 0
		for _, r := range top {
			if len(r.cells) > 1 && slices.ContainsFunc(r.cells, isLongNumber) {
				numbered++
			}
		}
		evidence[separator] = []int{rank, numbered, strings.Count(document, string(separator))}
	}
	return slices.MaxFunc(separators, func(a, b rune) int { return slices.Compare(evidence[a], evidence[b]) })
}

// split returns a document's first rows, as far as they can be read.
func split(document string, separator rune, most int) ([]row, error) {
	rows, err := splitQuoted(document, separator, most, false)
	if errors.Is(err, csv.ErrBareQuote) {
		// A typed nickname in quotes is harmless, unlike a quote that never closes.
		rows, err = splitQuoted(document, separator, most, true)
	}
	if failure, ok := errors.AsType[*csv.ParseError](err); ok {
		err = fmt.Errorf("line %d: a quotation mark is not closed, or has text right after it", failure.StartLine)
	}
	return rows, err
}

func splitQuoted(document string, separator rune, most int, lazy bool) ([]row, error) {
	source := &io.LimitedReader{R: strings.NewReader(document)}
	reader := csv.NewReader(source)
	reader.ReuseRecord = true
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, lazy
	reader.TrimLeadingSpace = separator != '\t' // it would swallow empty cells
	var rows []row
	for total := 0; len(rows) < most; {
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
			if cells[i] = text.OneLine(cell); cells[i] != "" {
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
	return rows, nil
}
