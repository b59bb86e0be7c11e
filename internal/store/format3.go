package store

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// unlinkedRace is a race of format 2, whose place in a meeting was guessed at every reading.
type unlinkedRace struct {
	id, rerunOf int64
	rules       race.Rules
	counts      bool // it was started, and is not void
}

// linkRaces makes that guess for the last time, and stores it.
func linkRaces(tx *batchTx) error {
	var meetings []meeting.Meeting
	var races []unlinkedRace
	err := errors.Join(
		collect(tx, &meetings, scanDocument, `SELECT id, document FROM meetings`),
		collect(tx, &races, func(rows *sql.Rows, r *unlinkedRace) error {
			var rules []byte
			var renamed sql.NullString
			err := errors.Join(rows.Scan(&r.id, &r.rerunOf, &rules, &renamed, &r.counts), json.Unmarshal(rules, &r.rules))
			r.rules.Name = cmp.Or(renamed.String, r.rules.Name)
			return err
		}, `SELECT id, rerun_of, rules,
			(SELECT name FROM corrections WHERE race = races.id AND transponder = '' AND action = 'rename' ORDER BY id DESC),
			start_us IS NOT NULL AND coalesce((SELECT action = 'reinstate' FROM corrections
				WHERE race = races.id AND transponder = '' AND action != 'rename' ORDER BY id DESC), 1)
			FROM races ORDER BY id`))
	for _, m := range meetings {
		for _, link := range guessLinks(&m, races) {
			err = errors.Join(err, statement(`UPDATE races SET meeting = ?, key = ? WHERE id = ? AND meeting = 0`, m.ID, link.Key, link.Race)(tx))
			if !slices.ContainsFunc(m.Scheduled, func(s meeting.ScheduledRace) bool { return s.Race == link.Race && s.Key == link.Key }) {
				err = errors.Join(err, statement(`UPDATE meetings SET document = json_insert(document, '$.runs[#]', json(?)) WHERE id = ?`, asJSON(link), m.ID)(tx))
			}
		}
	}
	return err
}

// guessLinks takes a race with any entry of a meeting for one of its running order: the
// one that it reruns, or that was set up under its ID, or that has its name and no result yet.
func guessLinks(m *meeting.Meeting, races []unlinkedRace) map[int64]meeting.ScheduledRace {
	entered, setUp := map[int64]bool{}, map[int64]meeting.ScheduledRace{}
	for _, e := range m.Entries {
		entered[e.ID] = true
	}
	for _, s := range m.Scheduled {
		setUp[s.Race] = s
	}
	links, hasResult := map[int64]meeting.ScheduledRace{}, map[string]bool{}
	for _, r := range races {
		if !slices.ContainsFunc(r.rules.Entries, func(e race.Entry) bool { return entered[e.ID] }) {
			continue
		}
		link := setUp[r.id]
		if first, ok := links[r.rerunOf]; ok && first.Key != link.Key {
			link = first
		}
		for _, s := range slices.Backward(m.Scheduled) {
			if link.Key == "" && s.Name == r.rules.Name && !hasResult[s.Key] {
				link = s
			}
		}
		if link.Key != "" {
			link.Race = r.id
			links[r.id] = link
			hasResult[link.Key] = hasResult[link.Key] || r.counts
		}
	}
	return links
}
