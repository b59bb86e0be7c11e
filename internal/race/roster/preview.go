package roster

import (
	"cmp"
	"fmt"
	"io"

	"github.com/lapwing-timing/lapwing/internal/parse/charset"
)

// previewRows is how many rows of drivers a preview shows as they are in the file.
const previewRows = 5

// Preview shows how a file would be read, so that a person can choose otherwise.
type Preview struct {
	// Encoding and Encodings are there if the file is not in Unicode.
	Encoding        string            `json:"encoding,omitempty"`
	Encodings       []charset.Reading `json:"encodings,omitempty"`
	EncodingInDoubt bool              `json:"encoding_in_doubt"`
	Columns         []Role            `json:"columns"`
	// Question says what is in doubt about the columns, if anything is.
	Question  string `json:"question,omitempty"`
	FirstLine int    `json:"first_line"`
	// Rows are the first drivers', and up to two above them.
	Rows []PreviewRow `json:"rows"`
	// Entries and Warnings are what an import would give, unless it would fail with Problem.
	Entries  []Entry  `json:"entries"`
	Warnings []string `json:"warnings,omitempty"`
	Problem  string   `json:"problem,omitempty"`
}

// PreviewRow is a row of the file, with long cells cut short.
type PreviewRow struct {
	Line  int      `json:"line"`
	Cells []string `json:"cells"`
}

// Preview previews [Choices.Read], with an entry for each transponder and for each
// driver who has none. It fails only if the file holds no table to choose from.
func (c Choices) Preview(file io.Reader) (Preview, error) {
	return c.preview(file, func(s *sheet) (entries []Entry, err error) {
		r, err := s.roster()
		for _, d := range r.Drivers {
			entries = append(entries, Entry{Name: d.Name, Transponders: []string{d.Transponder}})
		}
		for _, name := range r.WithoutTransponder {
			entries = append(entries, Entry{Name: name, Transponders: []string{}})
		}
		return entries, err
	})
}

// PreviewEntries previews [Choices.ReadEntries] likewise.
func (c Choices) PreviewEntries(file io.Reader) (Preview, error) {
	return c.preview(file, (*sheet).entries)
}

func (c Choices) preview(file io.Reader, read func(*sheet) ([]Entry, error)) (Preview, error) {
	s, err := c.sheetOf(file)
	if err != nil {
		return Preview{}, err
	}
	if len(s.rows) == 0 {
		return Preview{}, errNobody
	}
	p := Preview{Encodings: s.readings, Question: s.question, FirstLine: s.rows[len(s.rows)-1].line + 1, Entries: []Entry{}}
	if len(s.readings) > 0 {
		p.Encoding = cmp.Or(c.Encoding, s.readings[0].Name)
		p.EncodingInDoubt = c.Encoding == "" && len(likelyReadings(s.readings)) > 1
	}
	if s.first < len(s.rows) {
		p.FirstLine = s.rows[s.first].line
	}
	width := 0
	for _, r := range s.rows {
		width = max(width, len(r.cells))
	}
	p.Columns = make([]Role, width)
	copy(p.Columns, s.layout)
	for _, r := range s.rows[max(0, s.first-2):min(len(s.rows), s.first+previewRows)] {
		cells := make([]string, width)
		for i, cell := range r.cells {
			cells[i] = fmt.Sprintf("%.*s", maxName, cell)
		}
		p.Rows = append(p.Rows, PreviewRow{r.line, cells})
	}
	if entries, err := read(s); err != nil {
		p.Problem = err.Error()
	} else {
		p.Entries, p.Warnings = entries, s.warnings
	}
	return p, nil
}
