package export

import (
	"io"
	"strconv"

	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// Championship writes a championship as CSV, with a row for each driver in each meeting.
func Championship(w io.Writer, c meeting.Table) error {
	texts := []string{c.Name}
	for _, day := range c.Days {
		texts = append(texts, day.Name)
	}
	for _, class := range c.Classes {
		texts = append(texts, class.Name)
		for _, row := range class.Rows {
			texts = append(texts, row.Name)
		}
	}
	t := newTable(w, texts, "championship", "class", "position", "driver", "total", "meeting", "place", "points", "bonus", "dropped", "disqualified")
	for _, class := range c.Classes {
		for _, row := range class.Rows {
			for i, s := range row.Days {
				t.row(text(c.Name), text(class.Name), integer(row.Position), text(row.Name), integer(row.Points), text(c.Days[i].Name),
					optional(s.Place), integer(s.Points), integer(s.Bonus), strconv.FormatBool(s.Dropped), strconv.FormatBool(s.Disqualified))
			}
		}
	}
	return t.close()
}
