package store

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Copies are made page by page, so they hold whatever tables there are:
// https://sqlite.org/backup.html

const (
	// pagesAtOnce are copied and flushed before the next. More would be faster, but
	// a passing's write to the same disk may have to wait for them.
	pagesAtOnce = 256
	// keepFree is the room that a copy leaves on the record's own disk.
	keepFree = 32 << 20
)

var errFull = errors.New("the disk is full")

// snapshot is a database as of one moment. It holds up no writer.
type snapshot struct {
	conn *sql.Conn
	path string
	size uint64
	// backlog is what the disk had refused by then.
	backlog []change
}

// begin fixes the moment.
func (s *snapshot) begin() error {
	ctx := context.Background() // an interrupted connection is not used again
	if _, err := s.conn.ExecContext(ctx, "BEGIN"); err != nil {
		return err
	}
	return s.conn.QueryRowContext(ctx, `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size,
		(SELECT count(*) FROM sqlite_schema)`).Scan(&s.size)
}

func (s *snapshot) close() {
	_, _ = s.conn.ExecContext(context.Background(), "ROLLBACK") // it changed nothing
	s.conn.Close()
}

// withSnapshot calls use with a database that nobody in this process writes to.
func withSnapshot(db *sql.DB, path string, use func(*snapshot) error) error {
	conn, err := db.Conn(context.Background())
	if err != nil {
		return err
	}
	s := &snapshot{conn: conn, path: path}
	defer s.close()
	if err := s.begin(); err != nil {
		return err
	}
	return use(s)
}

// snapshot returns all that readers have been shown, also what is not on disk.
func (s *Store) snapshot(ctx context.Context) (*snapshot, error) {
	for {
		pool := s.reader.Load()
		conn, err := pool.Conn(ctx)
		if err != nil {
			return nil, err
		}
		now := &snapshot{conn: conn, path: s.path}
		s.writing.Lock()
		stale := s.reader.Load() != pool
		now.backlog, err = slices.Clone(s.backlog), now.begin()
		s.writing.Unlock()
		if err == nil && !stale {
			return now, nil
		}
		if now.close(); !stale {
			return nil, err
		}
	}
}

// checkRoom fails if a copy would not fit into a folder, or would leave the record no room.
func checkRoom(folder, record string, size uint64) error {
	if sameDisk(folder, record) {
		size += keepFree
	}
	if free, err := freeBytes(folder); err == nil && free < size {
		return errFull
	}
	return nil
}

// writeTo makes a copy that is one file, checked and on disk, or else leaves none.
// The steps are given the copy last.
func (s *snapshot) writeTo(ctx context.Context, path string, steps ...func(*sql.DB) error) (err error) {
	removeDatabase(path)
	if err := checkRoom(filepath.Dir(path), s.path, s.size); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600) // it holds the token
	if err != nil {
		return withoutPath(err)
	}
	err = s.conn.Raw(func(conn any) error { return copyPages(ctx, conn, file) })
	if err == nil {
		err = s.finish(ctx, path, steps)
	}
	if err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		removeDatabase(path)
	}
	if hasCode(err, sqlite3.SQLITE_FULL) {
		return errFull
	}
	return err
}

// copyOptions spare a copy the journal and the flushes, since a failed one is removed.
const copyOptions = "mode=rw&_pragma=locking_mode(EXCLUSIVE)&_pragma=journal_mode(MEMORY)&_pragma=synchronous(OFF)"

func copyPages(ctx context.Context, conn any, to *os.File) error {
	uri, err := fileURI(to.Name(), copyOptions)
	if err != nil {
		return err
	}
	backup, err := conn.(interface {
		NewBackup(uri string) (*sqlite.Backup, error)
	}).NewBackup(uri)
	if err != nil {
		return err
	}
	for more := true; more && err == nil; {
		if more, err = backup.Step(pagesAtOnce); err == nil {
			err = errors.Join(ctx.Err(), to.Sync())
		}
	}
	if ending := backup.Finish(); err == nil {
		return ending
	}
	return err
}

// finish takes a copy out of WAL mode, adds the backlog and checks it.
func (s *snapshot) finish(ctx context.Context, path string, steps []func(*sql.DB) error) error {
	db, err := connect(path, copyOptions, 1)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := checkPages(ctx, db, quickCheck); err != nil {
		return err
	}
	if err := transact(db, s.backlog...); err != nil {
		return err
	}
	for _, step := range steps {
		if err := step(db); err != nil {
			return err
		}
	}
	return nil
}

// writeToAny makes a copy under a new name in the first of the folders that takes it.
func (s *snapshot) writeToAny(ctx context.Context, folders []string, pattern string, steps ...func(*sql.DB) error) (path string, err error) {
	for _, folder := range folders {
		var file *os.File
		if file, err = os.CreateTemp(folder, pattern); err != nil {
			continue
		}
		file.Close()
		if err = s.writeTo(ctx, file.Name(), steps...); err == nil {
			return file.Name(), nil
		}
	}
	return "", err
}

// Copy is a temporary file with the whole record. Close removes it.
type Copy struct{ *os.File }

// Close closes the file and removes it.
func (c Copy) Close() error {
	defer os.Remove(c.Name())
	return c.File.Close()
}

// Copy returns the record as it is now, with what the disk has refused. It holds the token.
func (s *Store) Copy(ctx context.Context) (Copy, error) {
	now, err := s.snapshot(ctx)
	if err != nil {
		return Copy{}, err
	}
	defer now.close()
	path, err := now.writeToAny(ctx, s.copyFolders(), s.copyPrefix()+"*")
	if err != nil {
		return Copy{}, err
	}
	file, err := os.Open(path)
	os.Remove(path) // where an open file can lose its name, not even a crash leaves it behind
	return Copy{file}, err
}

// copyFolders returns where temporary copies may go, the first choice first.
func (s *Store) copyFolders() []string { return []string{os.TempDir(), filepath.Dir(s.path)} }

// copyPrefix begins the names of this database's temporary copies, and of no other's.
func (s *Store) copyPrefix() string {
	path, _ := filepath.Abs(s.path) // it has been opened, so it has such a name
	return "lapwing-copy-" + recordID(path) + "-"
}

// removeOldCopies removes what a crash has left of copies that were being made.
func (s *Store) removeOldCopies() {
	for _, folder := range s.copyFolders() {
		entries, _ := os.ReadDir(folder) // one that cannot be read has taken no copy
		for _, entry := range entries {
			if strings.HasPrefix(entry.Name(), s.copyPrefix()) {
				os.Remove(filepath.Join(folder, entry.Name()))
			}
		}
	}
}
