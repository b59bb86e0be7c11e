package export

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"sort"
	"strconv"
	"time"

	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// page is the number of passings that are read at a time, so that a slow writer
// never holds the database.
const page = 2000

// Log is the part of a [store.Store] that holds the passings.
type Log interface {
	LastSeq() int64
	Passings(ctx context.Context, after int64, limit int) ([]store.Passing, error)
	Runs() []store.Run
	Knots(run int64) clocksync.Curve
	StationTime(run int64, t float64) time.Time
}

// Passings writes all stored passings as they were heard, in the order of their seq.
func Passings(ctx context.Context, w io.Writer, db Log, decided *club.State, format Format) error {
	if format == JSON {
		buffer := bufio.NewWriter(w)
		encoder := json.NewEncoder(buffer)
		if err := eachPassing(ctx, db, func(p store.Passing) error { return encoder.Encode(p) }); err != nil {
			return err
		}
		return buffer.Flush()
	}
	raceAt := raceFinder(decided.Races)
	t := newTable(w, passingTexts(db, decided),
		"seq", "time", "t", "station", "line", "protocol", "id", "driver", "hits", "rssi_db", "speed_mps", "clock_shift_s")
	err := eachPassing(ctx, db, func(p store.Passing) error {
		driver := decided.Names.Driver(raceAt(db.StationTime(p.Run, p.T)), roster.TransponderOf(p.Protocol, p.ID))
		return t.Write([]string{integer(p.Seq), timestamp(p.Time), number(p.T), text(p.Station), text(p.Line),
			text(string(p.Protocol)), text(p.ID), text(driver.Name), integer(p.Hits), number(p.RSSIdB),
			optional(p.SpeedMPS), strconv.FormatFloat(db.Knots(p.Run).At(p.T).ShiftS, 'f', 6, 64)})
	})
	if err != nil {
		return err
	}
	return t.close()
}

// raceFinder returns a function that finds the race that was on at a time or came
// next, or zero for the current one.
func raceFinder(races []*club.Race) func(time.Time) int64 {
	var rising []*club.Race // a race that stopped before an earlier one is never the first to fit
	for _, h := range races {
		if !h.CalledOff() && (len(rising) == 0 || h.Stop.After(rising[len(rising)-1].Stop)) {
			rising = append(rising, h)
		}
	}
	return func(at time.Time) int64 {
		if i := sort.Search(len(rising), func(i int) bool { return !rising[i].Stop.Before(at) }); i < len(rising) {
			return rising[i].ID
		}
		return 0
	}
}

// passingTexts returns the names that the table of passings is likely to hold.
func passingTexts(db Log, decided *club.State) (texts []string) {
	for _, d := range decided.Names.Drivers() {
		texts = append(texts, d.Name)
	}
	for _, run := range db.Runs() {
		texts = append(texts, run.Station, run.Line)
	}
	return texts
}

// eachPassing visits the passings that are stored when it is called.
func eachPassing(ctx context.Context, db Log, visit func(store.Passing) error) error {
	for after, last := int64(0), db.LastSeq(); after < last; {
		passings, err := db.Passings(ctx, after, int(min(page, last-after)))
		if err != nil || len(passings) == 0 {
			return err
		}
		for _, p := range passings {
			if err := visit(p); err != nil {
				return err
			}
			after = p.Seq
		}
	}
	return nil
}
