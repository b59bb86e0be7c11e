package store

import (
	"database/sql"
	"errors"
	"fmt"
	"os"

	sqlite3 "modernc.org/sqlite/lib"
)

const lockSuffix = "-lock"

var errInUse = errors.New("another station is using it: stop that one, or choose another file")

// pathLock keeps other stations from a record's path, by holding an empty database
// beside it. SQLite's locks work alike on all systems, and end with their process.
type pathLock struct {
	db   *sql.DB
	file knownFile
}

func lockPath(record string) (*pathLock, error) {
	db, err := connect(record+lockSuffix, "_pragma=busy_timeout(1000)&_pragma=journal_mode(OFF)", 1)
	if err != nil {
		return nil, err
	}
	if _, err = db.Exec("BEGIN EXCLUSIVE"); err != nil {
		db.Close()
		if hasCode(err, sqlite3.SQLITE_BUSY) {
			return nil, errInUse
		}
		return nil, fmt.Errorf("its folder must be writable: %w", err)
	}
	return &pathLock{db, know(record + lockSuffix)}, nil
}

func (l *pathLock) release() {
	if l == nil {
		return
	}
	ours := l.file.check() == nil
	if l.db.Close(); ours {
		os.Remove(l.file.path)
	}
}
