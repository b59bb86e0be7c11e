package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/club"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// decide saves a change, and keeps it as race control would.
func (s *Store) decide(c club.Change) {
	s.Save(s.LastReading(), RowsOf(c))
	s.decided = s.decided.With(c)
}

func (s *Store) saveRace(r race.Setup) race.Setup {
	r.ID = cmp.Or(r.ID, int64(len(s.decided.Races)+1))
	s.decide(club.Change{Races: []race.Setup{r}})
	return r
}

func (s *Store) correct(c race.Correction) {
	c.ID = s.decided.LastCorrection + 1
	s.decide(club.Change{Corrections: []race.Correction{c}})
}

func (s *Store) name(fromRace int64, drivers ...roster.Driver) {
	for _, d := range drivers {
		s.decide(club.Change{Namings: []club.Naming{{ID: int64(len(s.decided.Namings) + 1), FromRace: fromRace, Driver: d}}})
	}
}

func (s *Store) setups() (all []race.Setup) {
	for _, r := range s.decided.Races {
		all = append(all, r.Setup)
	}
	return all
}

func (s *Store) replay(r race.Setup) (*race.Race, error) {
	counted, _, err := s.decided.Race(r.ID).Replay(context.Background(), s, &s.decided.Names)
	return counted, err
}

func TestReadingARaceAsksOnlyTheRunsOfItsTime(t *testing.T) {
	path := tempPath(t)
	s := must(Open(path))
	var runs []Run
	for week := range 3 {
		runs = append(runs, NewRun("tower", "finish", noon.AddDate(0, 0, 7*week)))
		s.Append(ClockReading{}, []Record{passing(runs[week], 0, "7", 10), passing(runs[week], 0, "7", 900)})
	}
	check := func(s *Store) {
		if got := s.spans(runs[1].At(100), runs[1].At(1000)); !slices.Equal(got, []span{{runs[1].UID, 100e6, 900e6}}) {
			t.Errorf("the second week's race asks %v", got)
		}
	}
	check(s)
	must(0, s.Close())
	check(openAt(t, path))
}

// Format 2 tied a race to a meeting by its entries, and then by its rerun, its ID or its name.
func TestTheMigrationKeepsWhichRaceWasWhichHeat(t *testing.T) {
	path := tempPath(t)
	db := must(connect(path, "", 1))
	must(0, migrate(db, 0, migrations()[:2]))
	must(db.Exec(`INSERT INTO settings VALUES ('token', 'old');
		INSERT INTO meetings VALUES (1, '{"id": 1, "entries": [{"id": 10001}, {"id": 10002}], "runs": [
			{"key": "h1", "name": "Heat 1", "race": 1, "entries": [10001]}, {"key": "h2", "name": "Heat 2", "race": 4, "entries": [10002]}]}');
		INSERT INTO corrections VALUES (1, 1, 0, 'rerun', '', 0, 0, 0, 0, '', '', '', 0), (2, 5, 0, 'rename', '', 0, 0, 0, 0, '', '', 'Heat 2', 0)`))
	for _, r := range []struct {
		name           string
		entry, rerunOf int
		start          any
	}{
		{"Heat 1", 10001, 0, 1}, {"Again", 10001, 1, 1}, {"Heat 1", 10001, 0, 1}, // it has a result by now
		{"Heat 2", 10002, 0, nil}, {"Changed", 10002, 0, 1}, {"Heat 2", 7, 0, 1}, // only a guest
	} {
		must(db.Exec(`INSERT INTO races (rules, rerun_of, start_us) VALUES (?, ?, ?)`, fmt.Sprintf(`{"name": %q, "entries": [{"id": %d}]}`, r.name, r.entry), r.rerunOf, r.start))
	}
	must(0, db.Close())
	decided := openAt(t, path).Decided()
	var links []string
	for _, r := range decided.Races {
		links = append(links, fmt.Sprint(r.Meeting, r.Key))
	}
	standing := fmt.Sprint(decided.Meetings[0].Standing(decided.RacesOf(1)))
	if !slices.Equal(links, []string{"1h1", "1h1", "0", "1h2", "1h2", "0"}) || standing != "map[h1:{h1 Heat 1 2 [10001]} h2:{h2 Heat 2 5 [10002]}]" {
		t.Errorf("the races are linked as %q, and these stand: %s", links, standing)
	}
}
