package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"

	"github.com/lapwing-timing/lapwing/internal/gliding/task"
)

// Task is the gliding task that a station scores. Results are worked out from it and the positions.
type Task struct {
	// File is the .cup file as it was given. It is empty when there is no task.
	File     []byte
	Settings task.Settings
	// Configured is a digest of the task that the command line or the configuration
	// last gave. While that stays the same, a restart keeps what was set on the page since.
	Configured string
}

// Rows returns what replaces the stored task. Its settings must have been checked.
func (t Task) Rows() Rows {
	return Rows{statement(`INSERT OR REPLACE INTO task VALUES (1, ?, ?, ?)`, append([]byte{}, t.File...), asJSON(t.Settings), t.Configured)}
}

// Task returns the task that is on disk.
func (s *Store) Task(ctx context.Context) (t Task, err error) {
	err = each(ctx, s.reader, func(rows *sql.Rows) error {
		var settings []byte
		return errors.Join(rows.Scan(&t.File, &settings, &t.Configured), json.Unmarshal(settings, &t.Settings))
	}, `SELECT file, settings, configured FROM task`)
	return t, err
}
