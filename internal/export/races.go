package export

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// Races are races whose standings are worked out one at a time, so that any
// number of them can be written in the memory of one.
type Races struct {
	heats     []race.Setup
	standings func(index int) (race.Standings, error)
	// plain reports that a race's standings can tell a survey no more than its heat does.
	plain func(race.Setup) bool
}

// Stored returns races of a record, as they stood when it was opened.
func Stored(ctx context.Context, db *store.Store, heats []race.Setup) Races {
	decided := db.Decided()
	asciiNames := !slices.ContainsFunc(decided.Namings, func(n club.Naming) bool { return beyondASCII(n.Name) })
	plain := func(h race.Setup) bool {
		return asciiNames &&
			!slices.ContainsFunc(h.Rules.Entries, func(e race.Entry) bool { return beyondASCII(e.Name) }) &&
			!slices.ContainsFunc(decided.Race(h.ID).Corrections, func(c race.Correction) bool { return c.Action == race.Disqualify || beyondASCII(c.Name) })
	}
	return Races{heats: heats, plain: plain, standings: func(i int) (race.Standings, error) {
		r, _, err := decided.Race(heats[i].ID).Replay(ctx, db, &decided.Names)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return race.Standings{}, err
		}
		return r.Standings(db.LastReading().Station), nil
	}}
}

func inMemory(all []race.Standings) Races {
	races := Races{
		standings: func(i int) (race.Standings, error) { return all[i], nil },
		plain:     func(race.Setup) bool { return false },
	}
	for _, s := range all {
		races.heats = append(races.heats, s.Setup)
	}
	return races
}

// each stops at the first error, its own or that of visit.
func (races Races) each(visit func(race.Standings) error) error {
	for i := range races.heats {
		s, err := races.standings(i)
		if err == nil {
			err = visit(s)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (races Races) writeObjects(w io.Writer) error {
	buffer := bufio.NewWriter(w)
	encoder := json.NewEncoder(buffer)
	err := races.each(func(s race.Standings) error { return encoder.Encode(s) })
	return cmp.Or(err, buffer.Flush())
}

// writeRows calls rows for each race, and closes the table.
func (races Races) writeRows(t table, rows func(race.Standings)) error {
	err := races.each(func(s race.Standings) error {
		rows(s)
		return t.Error()
	})
	return cmp.Or(err, t.close())
}

// survey is what a table must know before its first row.
type survey struct {
	// texts holds a name beyond ASCII, if there is any.
	texts []string
	// statuses says that some race has entries, is void, or has a disqualified car.
	statuses bool
	// inARow says that some race has its own number of laps in a row.
	inARow bool
}

// survey reads some races once more, which costs time but no memory.
func (races Races) survey() (found survey) {
	note := func(text string) {
		if found.texts == nil && beyondASCII(text) {
			found.texts = []string{text}
		}
	}
	for i, h := range races.heats {
		note(h.Rules.Name)
		found.statuses = found.statuses || h.Void || len(h.Rules.Entries) > 0
		found.inARow = found.inARow || h.Rules.InARow != 0
		if races.plain(h) {
			continue
		}
		s, err := races.standings(i)
		if err != nil {
			break // it comes again with the rows
		}
		for _, r := range s.Rows {
			note(r.Driver)
			found.statuses = found.statuses || r.Disqualified
		}
	}
	return found
}

func (races Races) mostSectors() (most int) {
	for _, h := range races.heats {
		if splits := len(h.Rules.Splits); splits > 0 {
			most = max(most, splits+1)
		}
	}
	return most
}
