package cup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

const (
	// maxCells and maxRowBytes are more than any row needs, but for a waypoint's description. The rest of a row is passed over.
	maxCells, maxRowBytes = 200, 16 << 10
	// maxNameLetters bounds the name of a task, and of each of its points.
	maxNameLetters = 200
)

// row is a line of the file. It is cut into cells only when those are needed.
// encoding/csv would not do: a task's row means one thing by "" and another by nothing.
type row struct {
	line      int
	text      string
	separator byte
}

func (r row) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", r.line, fmt.Errorf(format, args...))
}

// splitRows leaves out blank lines and comments. A description that runs over
// several lines leaves rows that are no waypoints, and that no task names.
func splitRows(document string) (rows []row) {
	separator, number := separatorOf(document), 0
	for line := range strings.Lines(document) {
		number++
		line = strings.TrimSpace(line[:min(len(line), maxRowBytes)])
		if strings.Trim(line, ",;\t \"") != "" && !strings.HasPrefix(strings.TrimLeft(line, `"`), "*") {
			rows = append(rows, row{number, line, separator})
		}
	}
	return rows
}

// separatorOf returns the comma, or what a spreadsheet has saved in its place: that
// which follows the first latitude, since names and numbers may hold any of them.
func separatorOf(document string) byte {
	if found := afterLatitude.FindStringSubmatch(document); found != nil {
		return found[1][0]
	}
	return ','
}

// cells returns at least one cell. Surplus bare separators at the end make none.
func (r row) cells() (cells []string) {
	rest := strings.TrimRight(r.text, string(r.separator)+" ")
	for more := true; more && len(cells) < maxCells; {
		var quoted, bare string
		quoted, rest = cutQuoted(strings.TrimLeft(rest, " "))
		bare, rest, more = strings.Cut(rest, string(r.separator))
		cells = append(cells, text.OneLine(quoted+bare))
	}
	return cells
}

// cutQuoted takes the quoted text off the start of a cell. Two quotation marks within it stand for one.
func cutQuoted(cell string) (quoted, rest string) {
	rest, found := strings.CutPrefix(cell, `"`)
	var text strings.Builder
	for found {
		var part string
		part, rest, _ = strings.Cut(rest, `"`)
		text.WriteString(part)
		if rest, found = strings.CutPrefix(rest, `"`); found {
			text.WriteByte('"')
		}
	}
	return text.String(), rest
}

func (r row) beginsTasks() bool {
	return strings.HasPrefix(strings.ToLower(strings.TrimLeft(r.text, `"'=- `)), "related tasks-")
}

// keyword returns what a row that belongs to a task begins with, or nothing for a task's own row.
func (r row) keyword() string {
	cells := r.cells()
	key, _, hasValue := strings.Cut(strings.ToLower(cells[0]), "=")
	key = strings.TrimSpace(key)
	// A task may be called Options too, but its row then goes on with names.
	if key == "options" && (len(cells) == 1 || strings.Contains(cells[1], "=")) ||
		hasValue && slices.Contains([]string{"obszone", "point", "starts"}, key) {
		return key
	}
	return ""
}

// settings returns a row's KEY=VALUE cells, by their keys in lower case.
func (r row) settings() map[string]string {
	settings := map[string]string{}
	for _, cell := range r.cells() {
		if key, value, _ := strings.Cut(cell, "="); strings.TrimSpace(value) != "" {
			settings[strings.ToLower(strings.TrimSpace(key))] = strings.TrimSpace(value)
		}
	}
	return settings
}
