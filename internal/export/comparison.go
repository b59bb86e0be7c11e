package export

import (
	"io"
	"strconv"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race/compare"
)

// Comparison writes a row for each crossing that either of two lines had. It names no
// driver, so that it can be sent with a report.
func Comparison(w io.Writer, c compare.Comparison, lineA, lineB string) error {
	t := newTable(w, []string{lineA, lineB}, "time", "id", "only", "lap_a_s", "lap_b_s", "difference_s",
		"line_a", "time_a", "protocol_a", "hits_a", "rssi_db_a", "line_b", "time_b", "protocol_b", "hits_b", "rssi_db_b")
	for _, crossing := range c.Crossings {
		p := crossing.Passing()
		cells := []string{timestamp(p.Time), text(p.ID), crossing.Only()}
		cells = append(cells, lapCells(crossing.Lap)...)
		cells = append(cells, passingCells(lineA, crossing.A)...)
		t.row(append(cells, passingCells(lineB, crossing.B)...)...)
	}
	return t.close()
}

func lapCells(lap *compare.Lap) []string {
	if lap == nil {
		return make([]string, 3)
	}
	seconds := func(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 6, 64) }
	return []string{seconds(lap.A), seconds(lap.B), seconds(lap.Difference())}
}

func passingCells(line string, p *event.Passing) []string {
	if p == nil {
		return []string{text(line), "", "", "", ""}
	}
	return []string{text(line), timestamp(p.Time), text(string(p.Protocol)), optional(p.Hits), optional(p.RSSIdB)}
}
