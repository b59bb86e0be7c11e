package devicedb

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// readJSON takes the devices one by one, so that a bad one ends the reading before the others take memory.
func readJSON(content string, add func(row) error) error {
	notJSON := func(err error) error { return fmt.Errorf("this is not the device database's JSON: %w", err) }
	tokens := json.NewDecoder(strings.NewReader(content))
	if err := seekDevices(tokens); err != nil {
		return notJSON(err)
	}
	for number := 1; tokens.More(); number++ {
		var r row
		if err := tokens.Decode(&r); err != nil {
			return notJSON(err)
		}
		if err := add(r); err != nil {
			return fmt.Errorf("device %d: %w", number, err)
		}
	}
	// A download that was cut short may have lost a wish.
	if _, err := tokens.Token(); err != nil {
		return notJSON(err)
	}
	return nil
}

// seekDevices reads up to the first item of the list of devices.
func seekDevices(tokens *json.Decoder) error {
	token, err := tokens.Token() // the opening brace
	for err == nil && tokens.More() {
		token, err = tokens.Token()
		if err == nil && strings.EqualFold(fmt.Sprint(token), "devices") {
			token, err = tokens.Token()
			break
		}
		err = tokens.Decode(new(json.RawMessage))
	}
	if err == nil && token != json.Delim('[') {
		return errors.New("it has no list of devices")
	}
	return err
}

// maxLineLen is many times a device's line, in bytes.
const maxLineLen = 4096

// headings are the columns that are read, in the order of [row].
var headings = [...]string{"DEVICE_ID", "AIRCRAFT_MODEL", "REGISTRATION", "CN", "TRACKED", "IDENTIFIED"}

// layout holds the place of each of the headings, or -1.
type layout [len(headings)]int

// readCSV takes the download as it comes, and as a spreadsheet saves it again.
func readCSV(content string, add func(row) error) error {
	columns, number := layout{1, 2, 3, 4, 5, 6}, 0
	// Titles may stand above the headings. Without any headings, every line is a device.
	inTitles := idHeading.MatchString(content[:min(len(content), maxLineLen)])
	for line := range strings.Lines(content) {
		if number++; len(line) > maxLineLen {
			return fmt.Errorf("line %d has more than %d bytes, so this is not the OGN's device database", number, maxLineLen)
		}
		var err error
		switch cells := split(strings.Trim(line, " \n")); {
		case slices.ContainsFunc(cells, func(cell string) bool { return isHeading(cell, headings[0]) }):
			columns, err = layoutOf(cells)
			inTitles = false
		case filled(cells) == 0, strings.HasPrefix(cells[0], "#"), inTitles && filled(cells) < len(requiredColumns):
		case len(cells) <= slices.Max(columns[:]):
			err = fmt.Errorf("it has %d columns, but needs %d, as in 'F','0123BC','LS-4','X-0123','23','Y','Y'", len(cells), slices.Max(columns[:])+1)
		default:
			err = add(columns.row(cells))
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return nil
}

var (
	idHeading       = regexp.MustCompile(`(?i)DEVICE[_ -]?ID`)
	requiredColumns = []int{0, 4, 5}
	punctuation     = strings.NewReplacer("#", "", "_", "", " ", "", "-", "")
)

func isHeading(cell, heading string) bool {
	return strings.EqualFold(punctuation.Replace(cell), punctuation.Replace(heading))
}

func filled(cells []string) (count int) {
	for _, cell := range cells {
		if cell != "" {
			count++
		}
	}
	return count
}

func layoutOf(cells []string) (l layout, err error) {
	for i, heading := range headings {
		l[i] = slices.IndexFunc(cells, func(cell string) bool { return isHeading(cell, heading) })
		if l[i] < 0 && slices.Contains(requiredColumns, i) {
			return l, errors.New("there is no column " + heading)
		}
	}
	return l, nil
}

func (l layout) row(cells []string) row {
	cell := func(i int) string {
		if l[i] < 0 {
			return ""
		}
		return cells[l[i]]
	}
	return row{cell(0), cell(1), cell(2), cell(3), cell(4), cell(5)}
}

// split returns a line's cells. The download never escapes what is between its single
// quotes, so only a comma between two of them parts its cells.
func split(line string) []string {
	if len(line) > 1 && line[0] == '\'' && line[len(line)-1] == '\'' {
		if cells := strings.Split(line[1:len(line)-1], "','"); len(cells) > len(headings) {
			return cells
		}
	}
	cells := []string{line}
	for _, separator := range ",;\t|" {
		if !strings.ContainsRune(line, separator) {
			continue
		}
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
		if more, err := reader.Read(); err == nil && len(more) > len(cells) {
			cells = more
		}
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(strings.TrimSpace(cell), "'‘’")
	}
	return cells
}
