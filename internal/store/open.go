package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	sqlite3 "modernc.org/sqlite/lib"
)

var (
	errEmpty    = errors.New("it is empty")
	errNoFolder = errors.New("its folder does not exist")
)

// Open is [OpenWith] with the usual backups.
func Open(path string) (*Store, error) { return OpenWith(path, Backups{}) }

// OpenWith opens or creates a database for a station, checks it, and after a backup
// brings it to the latest format. Only one station can have it open.
func OpenWith(path string, backups Backups) (*Store, error) {
	s := &Store{backups: backups, reader: new(readerPool)}
	if err := s.openToWrite(path); err != nil {
		s.closeFiles()
		return nil, backups.explain(path, err)
	}
	return s, nil
}

// OpenReadOnly opens a database as it is now, also while a station writes to it.
// One of an older format stays as it is, and is read through a temporary copy.
func OpenReadOnly(path string) (*Store, error) {
	s := new(Store)
	if err := s.openToRead(path); err != nil {
		s.closeFiles()
		return nil, s.backups.explain(path, err)
	}
	return s, nil
}

func (s *Store) openToRead(path string) error {
	s.path, s.reader = realPath(path), new(readerPool)
	s.announced = readNote(s.path + spareSuffix)
	db, format, err := openToRead(s.path)
	s.reader.Store(db)
	switch {
	case err != nil:
	case format == 0:
		err = errEmpty
	case format < len(migrations()):
		err = s.readUpgradedCopy(format)
	}
	if err != nil {
		return err
	}
	return s.load()
}

// openToRead returns a pool that the caller must close, unless it is nil.
func openToRead(path string) (db *sql.DB, format int, err error) {
	if err := checkUnopened(path); err != nil {
		return nil, 0, withoutPath(err)
	}
	if db, err = connect(path, readerOptions, readers); err == nil {
		format, err = formatOf(db)
	}
	return db, format, err
}

func (s *Store) readUpgradedCopy(format int) error {
	err := withSnapshot(s.reader.Load(), s.path, func(old *snapshot) (err error) {
		s.temporary, err = old.writeToAny(context.Background(), s.copyFolders(), s.copyPrefix()+"*",
			func(db *sql.DB) error { return migrate(db, format, migrations()) })
		return err
	})
	if err != nil {
		return fmt.Errorf("it has an older format, and needs a temporary copy: %w", err)
	}
	db, err := connect(s.temporary, readerOptions, readers)
	if err != nil {
		return err
	}
	s.reader.Swap(db).Close()
	defer os.Remove(s.temporary) // where an open file can lose its name, not even a crash leaves it behind
	return openAll(db)
}

func create(path string) error {
	// The file holds the station's token, so only its owner may read it.
	f, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY, 0o600)
	if errors.Is(err, fs.ErrNotExist) {
		return errNoFolder
	} else if err != nil {
		return err
	}
	return f.Close()
}

func (s *Store) openToWrite(path string) (err error) {
	if err = checkUnopened(path); errors.Is(err, fs.ErrNotExist) {
		err = create(path)
	}
	if err != nil {
		return withoutPath(err)
	}
	s.path = realPath(path)
	if s.lock, err = lockPath(s.path); err != nil {
		return err
	}
	if s.file, err = holdFile(s.path); err != nil {
		return err
	}
	s.removeOldCopies()
	s.opened.AfterCrash = exists(s.path + spareSuffix)
	format, err := s.inspect()
	if err != nil {
		return err
	}
	reader, err := s.file.connect(func(db *sql.DB) error {
		if err := migrate(db, format, migrations()); err != nil {
			return err
		}
		_, err := db.Exec(`INSERT OR IGNORE INTO settings VALUES ('token', ?)`, strings.ToLower(rand.Text()))
		return err
	})
	if err != nil {
		return err
	}
	s.reader.Store(reader)
	if err := s.load(); err != nil {
		return err
	}
	var announced int64
	if s.spare, announced = openSpare(s.path + spareSuffix); announced > s.last.seq {
		// Those passings are lost, but clients that had them would pass over new ones of their numbers.
		s.saved.seq, s.last.seq = announced, announced
		s.commit(func() {}, statement(`INSERT OR REPLACE INTO settings VALUES ('lost_seq', ?)`, announced))
	}
	return nil
}

// inspect checks the file before anything is written to it, and makes a backup if
// its format is about to change.
func (s *Store) inspect() (format int, err error) {
	ctx := context.Background()
	var db *sql.DB
	defer func() { closeAll(db) }()
	// A write that was cut short outside WAL mode leaves a journal, which only a
	// connection that may write can roll back.
	for _, options := range []string{readerOptions, "mode=rw"} {
		closeAll(db)
		if db, err = connect(s.path, options, 1); err != nil {
			return 0, err
		}
		if format, err = formatOf(db); !hasCode(err, sqlite3.SQLITE_READONLY) {
			break
		}
	}
	if err != nil {
		return 0, err
	}
	if format == 0 {
		if old := s.backups.list(s.path); len(old) > 0 {
			s.opened.OldBackup = old[0].path
		}
		return 0, nil
	}
	if err := checkPages(ctx, db, quickCheck); err != nil || format == len(migrations()) {
		return format, err
	}
	var token string
	if err := each(ctx, db, scanInto(&token), `SELECT value FROM settings WHERE key = 'token'`); err != nil {
		return 0, err
	}
	// A migration is all or nothing, so a full disk or a missing stick need not stop a race day.
	s.opened.BackupError = withSnapshot(db, s.path, func(old *snapshot) (err error) {
		s.opened.Backup, err = s.backups.write(ctx, old, recordID(token), fmt.Sprint(upgradeLabel, format))
		s.backups.prune(s.path, recordID(token))
		return err
	})
	return format, nil
}

// Opened is what a station should tell of the opening of its record.
type Opened struct {
	// Backup and BackupError are those of the backup before a migration, as from [Store.BackUp].
	Backup      string
	BackupError error
	// OldBackup is set for a new record, if an earlier one of its name has backups.
	OldBackup string
	// AfterCrash says that the last station did not stop cleanly, so its last changes may be in no backup.
	AfterCrash bool
}

// Opened returns what happened when the store was opened.
func (s *Store) Opened() Opened { return s.opened }
