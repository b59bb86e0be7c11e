package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	sqlite3 "modernc.org/sqlite/lib"
)

// retryEvery spaces the attempts to write a backlog, each of which may go
// through all of it.
const retryEvery = time.Second

// change is a piece of a transaction. It can be made twice to no ill effect,
// since a commit that reports failure may yet have reached the disk.
type change func(*batchTx) error

// batchTx is a transaction that prepares each of its statements once.
type batchTx struct {
	*sql.Tx
	prepared map[string]*sql.Stmt
}

// exec runs a statement, and reports whether it changed a row.
func (tx *batchTx) exec(query string, args ...any) (changed bool, err error) {
	statement := tx.prepared[query]
	if statement == nil {
		if statement, err = tx.Prepare(query); err != nil {
			return false, err
		}
		tx.prepared[query] = statement
	}
	result, err := statement.Exec(args...)
	if err != nil {
		return false, err
	}
	rows, err := result.RowsAffected()
	return rows > 0, err
}

// statement returns the change that one statement makes.
func statement(query string, args ...any) change {
	return func(tx *batchTx) error {
		_, err := tx.exec(query, args...)
		return err
	}
}

// transact makes changes as one transaction.
func transact(db *sql.DB, changes ...change) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	batch := &batchTx{tx, map[string]*sql.Stmt{}}
	for _, c := range changes {
		if err := c(batch); err != nil {
			_ = tx.Rollback() // SQLite has often done so itself
			return err
		}
	}
	return tx.Commit()
}

// commit writes changes, or keeps them for later if the disk refuses, and then
// calls show to let readers see them. The caller holds s.writing.
func (s *Store) commit(show func(), changes ...change) { s.settle(s.try(changes), show) }

// try writes changes after the backlog, or else adds them to it.
func (s *Store) try(changes []change) error {
	s.backlog = append(s.backlog, changes...)
	if s.failure != nil && time.Now().Before(s.retryAt) {
		return s.failure
	}
	return s.writeBacklog()
}

// flush writes the backlog now. The caller holds s.writing.
func (s *Store) flush() error {
	if len(s.backlog) == 0 {
		return nil
	}
	err := s.writeBacklog()
	s.settle(err, func() {})
	return err
}

func (s *Store) writeBacklog() error {
	if s.file == nil {
		return errors.New("the database is open for reading only")
	}
	if err := s.checkFile(); err != nil {
		return err
	}
	err := transact(s.file.writer, s.backlog...)
	s.file.noteWrite()
	if err == nil {
		s.backlog = nil
		return nil
	}
	s.retryAt = time.Now().Add(retryEvery)
	s.reader.noteDamage(err)
	switch {
	case hasCode(err, sqlite3.SQLITE_FULL):
		return errFull
	case isDamage(err):
		return errDamagedInUse
	case hasCode(err, sqlite3.SQLITE_BUSY):
		return errors.New("another program has locked the database")
	}
	return fmt.Errorf("the disk is full or failing: %w", err)
}

// settle shows readers the outcome of a write.
func (s *Store) settle(err error, show func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	show()
	if s.failure = err; err == nil {
		s.saved, s.unsaved = s.last, nil
	}
}

// Trouble returns why the latest write failed or the file cannot be trusted, or nil,
// and how many passings are held in memory only.
func (s *Store) Trouble() (unsaved int64, err error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if err = s.failure; err == nil && s.reader.damaged.Load() {
		err = errDamagedInUse
	}
	return s.last.seq - s.saved.seq, err
}

// ClockReading is one reading of the station's clock beside the system's. With the last
// one, a station that restarts can tell how long it was away.
type ClockReading struct {
	Station time.Time `json:"station"`
	System  time.Time `json:"system"`
	// Boot names one boot of the machine, and Uptime is the time since. They are
	// empty where the system does not tell.
	Boot   string        `json:"boot,omitempty"`
	Uptime time.Duration `json:"uptime_ns,omitzero"`
}

// LastReading returns the reading of the latest batch. It is zero in a new database.
func (s *Store) LastReading() ClockReading {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.reading
}

func (b ClockReading) save(tx *batchTx) error {
	value, err := json.Marshal(b)
	if err == nil {
		_, err = tx.exec(`INSERT OR REPLACE INTO settings VALUES ('beat', ?)`, string(value))
	}
	return err
}

func (s *Store) loadReading(db querier) error {
	return each(context.Background(), db, func(rows *sql.Rows) error {
		var value []byte
		if err := rows.Scan(&value); err != nil {
			return err
		}
		return json.Unmarshal(value, &s.reading)
	}, `SELECT value FROM settings WHERE key = 'beat'`)
}
