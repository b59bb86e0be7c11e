// Package store is the station's record: one SQLite file.
//
// What is written is on disk before any reader sees it. When the disk refuses a
// write, the store keeps it in memory, shows it to readers all the same, and
// tries again with later writes, so that timing goes on; see [Store.Trouble].
//
// Runs, clocks, races, corrections and names are few, and are served from
// memory. Passings, approaches, time codes and positions are read from the file.
package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
)

// readers is the number of queries that can be under way at once.
const readers = 4

// Store is an open database. It is safe for concurrent use.
type Store struct {
	path   string
	reader *sql.DB
	token  string
	// announced is what the spare had noted when the store was opened to be read.
	announced int64

	// writing is held across a write. Only its holder changes the fields below,
	// so it may read them without mu.
	writing sync.Mutex
	writer  *sql.DB // nil when read-only
	lock    *sql.DB
	spare   spare
	backlog []change
	retryAt time.Time

	mu          sync.RWMutex
	failure     error
	saved, last position // the log's end on disk, and with unsaved
	unsaved     []Record
	beat        Beat
	runs        map[int64]*correctedRun
	heats       []race.Heat
	corrections []race.Correction
	names       roster.History
}

// position is a place in the log.
type position struct{ n, seq int64 }

// Open opens or creates a database for a station, and brings it to the latest
// format. Only one station can have it open.
func Open(path string) (*Store, error) {
	s := &Store{path: path}
	if err := s.openToWrite(); err != nil {
		s.closeFiles()
		return nil, fmt.Errorf("database %s: %w", path, err)
	}
	return s, nil
}

// OpenReadOnly opens a database as it is now, also while a station writes to it.
func OpenReadOnly(path string) (*Store, error) {
	s := &Store{path: path, announced: readNote(path + spareSuffix)}
	format, err := s.openReader()
	switch {
	case err != nil:
	case format == 0:
		err = errors.New("it is empty")
	case format < len(migrations()):
		err = errors.New("it has an older format: open it once with `lapwing serve`, which brings it up to date")
	default:
		err = s.load()
	}
	if err != nil {
		s.closeFiles()
		return nil, fmt.Errorf("database %s: %w", path, err)
	}
	return s, nil
}

func (s *Store) openReader() (format int, err error) {
	if err := checkHeader(s.path); err != nil {
		return 0, withoutPath(err)
	}
	if s.reader, err = connect(s.path, "mode=ro&_pragma=busy_timeout(5000)", readers); err != nil {
		return 0, err
	}
	return formatOf(s.reader)
}

func (s *Store) openToWrite() error {
	if err := checkHeader(s.path); errors.Is(err, fs.ErrNotExist) {
		// The file holds the station's token, so it is for its owner's eyes.
		f, err := os.OpenFile(s.path, os.O_CREATE|os.O_WRONLY, 0o600)
		if errors.Is(err, fs.ErrNotExist) {
			return errors.New("its folder does not exist")
		} else if err != nil {
			return withoutPath(err)
		}
		f.Close()
	} else if err != nil {
		return withoutPath(err)
	}
	if err := s.takeLock(); err != nil {
		return err
	}
	// A write that was cut short outside WAL mode leaves a journal, which only a
	// connection that may write can roll back.
	if _, err := s.openReader(); err != nil && !hasCode(err, sqlite3.SQLITE_READONLY) {
		return err
	}
	// With synchronous=FULL a commit outlasts a power cut, not only a crash.
	var err error
	s.writer, err = connect(s.path, "_txlock=immediate&_pragma=busy_timeout(250)&_pragma=journal_mode(WAL)"+
		"&_pragma=synchronous(FULL)&_pragma=fullfsync(1)&_pragma=journal_size_limit(16777216)", 1)
	if err != nil {
		return err
	}
	format, err := formatOf(s.writer)
	if err != nil {
		return err
	}
	if err := migrate(s.writer, format, migrations()); err != nil {
		return err
	}
	if _, err := s.writer.Exec(`INSERT OR IGNORE INTO settings VALUES ('token', ?)`, strings.ToLower(rand.Text())); err != nil {
		return err
	}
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

// takeLock keeps other stations out by holding an empty database beside the real
// one. SQLite's locks work alike on all systems, and end with their process.
func (s *Store) takeLock() error {
	lock, err := connect(s.lockPath(), "_pragma=busy_timeout(1000)&_pragma=journal_mode(OFF)", 1)
	if err != nil {
		return err
	}
	if _, err = lock.Exec("BEGIN EXCLUSIVE"); err != nil {
		lock.Close()
		if hasCode(err, sqlite3.SQLITE_BUSY) {
			return errors.New("another station is using it: stop that one, or choose another file")
		}
		return fmt.Errorf("its folder must be writable: %w", err)
	}
	s.lock = lock
	return nil
}

func (s *Store) lockPath() string { return s.path + "-lock" }

func connect(path, options string, connections int) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}
	db, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}

func hasCode(err error, code int) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && failure.Code()&0xFF == code
}

// withoutPath drops the file's name from an error whose caller gives it.
func withoutPath(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}

// load reads what is served from memory, as of one moment.
func (s *Store) load() error {
	tx, err := s.reader.BeginTx(context.Background(), &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // it changed nothing
	err = tx.QueryRow(`SELECT
		max(coalesce((SELECT max(n) FROM passings), 0), coalesce((SELECT max(n) FROM timesyncs), 0), coalesce((SELECT max(n) FROM approaches), 0)),
		max(coalesce((SELECT max(seq) FROM passings), 0), coalesce((SELECT 0 + value FROM settings WHERE key = 'lost_seq'), 0)),
		coalesce((SELECT value FROM settings WHERE key = 'token'), '')`).Scan(&s.saved.n, &s.saved.seq, &s.token)
	s.last = s.saved
	return errors.Join(err, s.loadBeat(tx), s.loadClocks(tx), s.loadRaces(tx))
}

// Token returns the secret that allows changes at this station.
func (s *Store) Token() string { return s.token }

// LostError says that a store was closed with writes that the disk had refused.
type LostError struct {
	// Passings are those among them.
	Passings []Passing
	cause    error
}

func (e *LostError) Error() string {
	return fmt.Sprintf("the latest changes, with %d passings, were never saved: %v", len(e.Passings), e.cause)
}

// Close writes the backlog, or returns a [LostError].
func (s *Store) Close() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	var err error
	if s.writer != nil {
		s.spare.release()
		if err = s.flush(); err != nil {
			passings, _ := s.Passings(context.Background(), s.saved.seq, len(s.unsaved)) // from memory
			err = fmt.Errorf("database %s: %w", s.path, &LostError{passings, err})
		}
		s.spare.close(err != nil)
		// Out of WAL mode the record is one file, which can be copied, and read
		// from a folder that cannot be written to. That fails harmlessly while
		// another program has it open.
		s.reader.Close()
		_, _ = s.writer.Exec("PRAGMA journal_mode = DELETE")
	}
	s.closeFiles()
	return err
}

func (s *Store) closeFiles() {
	for _, db := range []*sql.DB{s.reader, s.writer, s.lock} {
		if db != nil {
			db.Close()
		}
	}
	if s.lock != nil {
		os.Remove(s.lockPath())
		s.lock = nil
	}
}

// querier is a database or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// each calls scan for every row of a query.
func each(ctx context.Context, db querier, scan func(*sql.Rows) error, query string, args ...any) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}
