package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// newSuffix names a copy that is about to take the record's place.
const newSuffix = "-new"

// openChecked opens a database to be read, if all of it is sound and a station could start from it.
func openChecked(ctx context.Context, path string) (*sql.DB, error) {
	db, _, err := openToRead(path)
	if err == nil {
		err = checkPages(ctx, db, fullCheck)
	}
	if err == nil {
		trial := new(Store)
		err = trial.openToRead(path)
		trial.closeFiles()
	}
	if err != nil {
		closeAll(db)
		if isDamage(err) {
			err = errDamaged
		}
		return nil, err
	}
	return db, nil
}

// NewestGood returns the newest backup of a record that passes all checks.
func (b Backups) NewestGood(ctx context.Context, record string) (path string, ok bool) {
	for _, f := range b.list(realPath(record)) {
		if db, err := openChecked(ctx, f.path); err == nil {
			db.Close()
			return f.path, true
		}
	}
	return "", false
}

// Restored tells what [Restore] has done.
type Restored struct {
	Races, Passings int
	// Aside is the new name of the file that was there, if any.
	Aside string
}

// Restore checks a backup and makes a copy of it the record. It changes no backup,
// keeps the file that was there under another name, and refuses while a station runs.
func Restore(ctx context.Context, backup, record string) (r Restored, err error) {
	db, err := openChecked(ctx, backup)
	if err != nil {
		return r, fmt.Errorf("backup %s: %w", backup, err)
	}
	defer db.Close()
	err = each(ctx, db, scanInto(&r.Races, &r.Passings),
		`SELECT (SELECT count(*) FROM races WHERE start_us IS NOT NULL), (SELECT count(*) FROM passings)`)
	if err != nil {
		return r, fmt.Errorf("backup %s: %w", backup, err)
	}
	err = withSnapshot(db, backup, func(s *snapshot) error {
		r.Aside, err = s.replace(ctx, realPath(record))
		return err
	})
	if err != nil {
		return r, fmt.Errorf("database %s: %w", record, err)
	}
	return r, nil
}

// replace puts the snapshot in the place of a record.
func (s *snapshot) replace(ctx context.Context, record string) (aside string, err error) {
	if !exists(filepath.Dir(record)) {
		return "", errNoFolder
	}
	switch old := know(record); {
	case old.info == nil:
	case !old.info.Mode().IsRegular():
		return "", errNotAFile
	case os.SameFile(old.info, know(s.path).info):
		return "", errors.New("it is the backup itself")
	}
	lock, err := lockPath(record)
	if err != nil {
		return "", err
	}
	defer lock.release()
	old, err := holdFile(record)
	if old.close(); errors.Is(err, errInUse) {
		return "", err
	}
	if err := s.writeTo(ctx, record+newSuffix); err != nil {
		return "", err
	}
	defer os.Remove(record + newSuffix)
	inheritOwner(record+newSuffix, filepath.Dir(record))
	if aside, err = setAside(record); err != nil {
		return "", err
	}
	removeSQLiteFiles(record)
	os.Remove(record + spareSuffix) // its note is about the old file
	return aside, moveIn(record+newSuffix, record)
}
