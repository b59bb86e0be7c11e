package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// When the record's path no longer leads to the open file, nothing more is written
// to that. Changes wait in the backlog, as for a full disk, while the open file is
// copied to the path. So the copy holds up no passing.

// CheckFile says whether the record has been deleted, replaced or unmounted. From
// then on [Store.Trouble] says so too, until [Store.WriteAnew] succeeds.
func (s *Store) CheckFile() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.checkFile()
}

// checkFile is for the holder of s.writing.
func (s *Store) checkFile() error {
	if s.displaced == nil && s.file != nil {
		if s.displaced = s.file.check(); s.displaced != nil {
			s.settle(s.displaced, func() {})
		}
	}
	return s.displaced
}

// WriteAnew writes the record from its open file, after [Store.CheckFile] has
// failed. It returns the new name of another file that had taken the record's place.
// Only one goroutine may call it, and not during [Store.Close].
func (s *Store) WriteAnew(ctx context.Context) (aside string, err error) {
	if err := os.MkdirAll(filepath.Dir(s.path), 0o750); err != nil {
		return "", err
	}
	if s.lock.file.check() != nil {
		lock, err := lockPath(s.path)
		if err != nil {
			return "", err
		}
		s.lock.release()
		s.lock = lock
	}
	err = withSnapshot(s.file.writer, "", func(old *snapshot) error {
		return old.writeTo(ctx, s.path+newSuffix, s.checkWhole(ctx))
	})
	if isDamage(err) {
		return "", errors.New("the open file can no longer be read: stop the station, and use `lapwing restore`")
	} else if err != nil {
		return "", err
	}
	defer os.Remove(s.path + newSuffix)
	if aside, err = s.changeFile(); err != nil {
		return aside, err
	}
	spare, _ := openSpare(s.path + spareSuffix)
	s.writing.Lock()
	defer s.writing.Unlock()
	s.spare.close(true)
	s.spare = spare
	return aside, nil
}

// checkWhole returns a check that a copy of the open file has all that was saved.
// It may not, if another file was copied over that.
func (s *Store) checkWhole(ctx context.Context) func(*sql.DB) error {
	saved, _ := s.tail()
	return func(db *sql.DB) error {
		end, token, err := readEnd(db)
		if err == nil && (end.n < saved.n || token != s.token) {
			err = errDamaged
		}
		return errors.Join(err, checkPages(ctx, db, fullCheck))
	}
}

// changeFile puts the finished copy in place, and goes on with that.
func (s *Store) changeFile() (aside string, err error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	old := s.file
	if old.known[0].check() != nil || old.overwritten() {
		for _, k := range old.known[1:] {
			if k.info != nil && k.check() == nil {
				os.Remove(k.path) // it is ours, and would damage the other file
			}
		}
		if aside, err = setAside(s.path); err != nil {
			return "", err
		}
	}
	if err := moveIn(s.path+newSuffix, s.path); err != nil {
		return aside, err
	}
	file, err := holdFile(s.path)
	if err != nil {
		return aside, err
	}
	reader, err := file.connect()
	if err != nil {
		file.close()
		return aside, err
	}
	s.file, s.displaced = file, nil
	s.reader.Swap(reader).Close()
	s.reader.damaged.Store(false)
	old.close() // SQLite sees that it has moved, and leaves the new one's files alone
	s.settle(s.writeBacklog(), func() {})
	return aside, nil
}

// rescue is the last try, at the end, to keep a record that is only an open file.
func (s *Store) rescue() error {
	ctx := context.Background()
	cause := s.CheckFile()
	if cause == nil || s.file == nil {
		return nil
	}
	_, err := s.WriteAnew(ctx)
	if err == nil {
		return nil
	}
	cause = fmt.Errorf("%w, and it cannot be written again (%w)", cause, err)
	home, _ := os.UserHomeDir()
	folders := slices.DeleteFunc([]string{s.backups.Folder, home, "/var/tmp", os.TempDir()}, func(f string) bool { return f == "" })
	var path string
	err = withSnapshot(s.file.writer, "", func(old *snapshot) (err error) {
		old.backlog = s.backlog
		path, err = old.writeToAny(ctx, folders, stem(s.path)+"-rescued-*.db", s.checkWhole(ctx))
		return err
	})
	if err != nil {
		return fmt.Errorf("%w. What is in no backup may be lost", cause)
	}
	s.backlog = nil
	return fmt.Errorf("%w. The whole record is saved as %s: give that to `lapwing restore`", cause, path)
}
