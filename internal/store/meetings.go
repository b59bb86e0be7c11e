package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/meeting"
)

// documents is a table whose rows are an id and a value as JSON.
type documents[T any] struct {
	ids    []int64 // rising
	values []T
}

// put returns what saves a value, and what shows it to readers.
func (d *documents[T]) put(table string, id int64, value T) (show func(), c change) {
	document, _ := json.Marshal(value) // what is valid holds no NaN
	return func() {
		if i, found := slices.BinarySearch(d.ids, id); found {
			d.values[i] = value
		} else {
			d.ids, d.values = slices.Insert(d.ids, i, id), slices.Insert(d.values, i, value)
		}
	}, statement(`INSERT OR REPLACE INTO `+table+` VALUES (?, ?)`, id, string(document))
}

// remove is the opposite of put.
func (d *documents[T]) remove(table string, id int64) (show func(), c change) {
	return func() {
		if i, found := slices.BinarySearch(d.ids, id); found {
			d.ids, d.values = slices.Delete(d.ids, i, i+1), slices.Delete(d.values, i, i+1)
		}
	}, statement(`DELETE FROM `+table+` WHERE id = ?`, id)
}

func (d *documents[T]) load(db querier, table string) error {
	return each(context.Background(), db, func(rows *sql.Rows) error {
		var id int64
		var document []byte
		var value T
		if err := errors.Join(rows.Scan(&id, &document), json.Unmarshal(document, &value)); err != nil {
			return fmt.Errorf("row %d of %s: %w", id, table, err)
		}
		d.ids, d.values = append(d.ids, id), append(d.values, value)
		return nil
	}, `SELECT id, document FROM `+table+` ORDER BY id`)
}

func (s *Store) loadMeetings(db querier) error {
	return errors.Join(s.meetings.load(db, "meetings"), s.championships.load(db, "championships"))
}

// Meetings returns all meetings, oldest first. They must not be changed.
func (s *Store) Meetings() []*meeting.Meeting {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Clone(s.meetings.values)
}

// SaveMeeting stores a meeting under its ID.
func (s *Store) SaveMeeting(m *meeting.Meeting) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.commit(s.meetings.put("meetings", m.ID, m))
}

// SaveMeetingHeat is [Store.SaveMeeting] and [Store.SaveHeat] in one transaction,
// so that no crash can leave a meeting tied to the wrong race.
func (s *Store) SaveMeetingHeat(m *meeting.Meeting, h race.Setup) race.Setup {
	s.writing.Lock()
	defer s.writing.Unlock()
	h, showHeat, saveHeat := s.putHeat(h)
	showMeeting, saveMeeting := s.meetings.put("meetings", m.ID, m)
	s.commit(func() { showHeat(); showMeeting() }, saveHeat, saveMeeting)
	return h
}

// DeleteMeeting removes a meeting, but none of its races.
func (s *Store) DeleteMeeting(id int64) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.commit(s.meetings.remove("meetings", id))
}

// Championships returns all championships, oldest first. Their lists must not be changed.
func (s *Store) Championships() []meeting.Championship {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Clone(s.championships.values)
}

// SaveChampionship stores a championship under its ID.
func (s *Store) SaveChampionship(c meeting.Championship) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.commit(s.championships.put("championships", c.ID, c))
}

// DeleteChampionship removes a championship, but none of its meetings.
func (s *Store) DeleteChampionship(id int64) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.commit(s.championships.remove("championships", id))
}
