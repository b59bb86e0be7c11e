// Package export writes the record for spreadsheets and for programs.
package export

import (
	"bufio"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// Format is a kind of export file.
type Format string

// The formats.
const (
	CSV  Format = "csv"
	JSON Format = "json" // one object a line
)

// table writes CSV. Its first error is returned by close.
type table struct {
	*csv.Writer
}

// newTable starts a table that will hold the given texts. Excel needs a
// byte-order mark to read UTF-8, but some scripts trip on one, so it is written
// only where it matters.
func newTable(w io.Writer, texts []string, header ...string) table {
	buffer := bufio.NewWriter(w) // csv.Writer adopts it, and reports its error
	if slices.ContainsFunc(texts, beyondASCII) {
		_, _ = buffer.WriteString("\uFEFF")
	}
	t := table{csv.NewWriter(buffer)}
	t.row(header...)
	return t
}

func beyondASCII(s string) bool { return utf8.RuneCountInString(s) < len(s) }

func (t table) row(cells ...string) { _ = t.Write(cells) } // the error stays in the writer

func (t table) close() error {
	t.Flush()
	return t.Error()
}

// text keeps a spreadsheet from running users' text as a formula, by the
// apostrophe that marks text. A spreadsheet that is set to split at semicolons
// or tabs starts a cell after each, so those places are guarded too.
func text(s string) string {
	var safe strings.Builder
	cellStart := true
	for _, r := range s {
		if cellStart && strings.ContainsRune("=+-@＝＋－＠", r) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(r)
		cellStart = strings.ContainsRune(";\t\r\n", r) || cellStart && (r == ' ' || r == '"')
	}
	return safe.String()
}

func integer[T int | int64](n T) string { return strconv.FormatInt(int64(n), 10) }

// optional leaves a cell empty for a figure that is unknown or nil.
func optional[T int | float64](x T) string {
	if x == 0 {
		return ""
	}
	return number(float64(x))
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func timestamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000000Z") }
