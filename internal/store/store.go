// Package store is the station's record: one SQLite file.
//
// What is written is on disk before any reader sees it. When the disk refuses a
// write, the store keeps it in memory, shows it to readers all the same, and
// tries again with later writes, so that timing goes on; see [Store.Trouble].
// It does the same when its file is deleted or replaced; see [Store.CheckFile].
//
// Runs and their clocks are few, and are served from memory. Decisions are read once,
// at the start. Passings, approaches, time codes and positions are read from the file.
//
// The file's format: https://sqlite.org/fileformat.html. What it must be kept
// from: https://sqlite.org/howtocorrupt.html.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race/club"
)

// Store is an open database. It is safe for concurrent use.
type Store struct {
	path    string // with no symbolic link
	reader  *readerPool
	token   string
	backups Backups
	opened  Opened
	decided *club.State
	lock    *pathLock
	// lastBackup is the latest that this store has made.
	lastBackup backupFile

	// These are for a store that was opened to be read.
	announced int64  // what the spare had noted by then
	temporary string // the copy that is read in place of a file of an older format

	// writing is held across a write. Only its holder changes the fields below,
	// so it may read them without mu.
	writing sync.Mutex
	file    *recordFile // nil when read-only
	// displaced says why path no longer leads to file.
	displaced error
	spare     spare
	backlog   []change
	retryAt   time.Time

	mu          sync.RWMutex
	failure     error
	saved, last position // the log's end on disk, and with unsaved
	unsaved     []Record
	reading     ClockReading
	runs        map[int64]*correctedRun
}

// position is a place in the log.
type position struct{ n, seq int64 }

// load reads what is served from memory, as of one moment.
func (s *Store) load() error {
	tx, err := s.reader.Load().BeginTx(context.Background(), &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // it changed nothing
	s.saved, s.token, err = readEnd(tx)
	s.last = s.saved
	return errors.Join(err, s.loadReading(tx), s.loadClocks(tx), s.loadExtents(tx), s.loadDecisions(tx))
}

// readEnd returns where a file's log ends, and its token.
func readEnd(db querier) (end position, token string, err error) {
	err = each(context.Background(), db, scanInto(&end.n, &end.seq, &token), `SELECT
		max(coalesce((SELECT max(n) FROM passings), 0), coalesce((SELECT max(n) FROM timesyncs), 0), coalesce((SELECT max(n) FROM approaches), 0)),
		max(coalesce((SELECT max(seq) FROM passings), 0), coalesce((SELECT 0 + value FROM settings WHERE key = 'lost_seq'), 0)),
		coalesce((SELECT value FROM settings WHERE key = 'token'), '')`)
	return end, token, err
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

// Close writes the backlog, or returns a [LostError]. Without an error, all is
// saved under the record's own name.
func (s *Store) Close() error {
	if err := errors.Join(s.rescue(), s.finishWriting()); err != nil {
		return fmt.Errorf("database %s: %w", s.path, err)
	}
	return nil
}

func (s *Store) finishWriting() (err error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	defer s.closeFiles()
	if s.file == nil {
		return nil
	}
	s.spare.release()
	if err = s.flush(); err != nil {
		passings, _ := s.Passings(context.Background(), s.saved.seq, len(s.unsaved)) // from memory
		err = &LostError{passings, err}
	}
	s.spare.close(err != nil)
	if s.displaced == nil {
		// Out of WAL mode the record is one file, which can be copied, and read
		// from a folder that cannot be written to. That fails harmlessly while
		// another program has it open.
		s.reader.Load().Close()
		_, refused := s.file.writer.Exec("PRAGMA journal_mode = DELETE")
		s.reader.noteDamage(refused)
	}
	if s.reader.damaged.Load() {
		return errors.Join(err, errors.New("it is damaged: use `lapwing restore`"))
	}
	return err
}

func (s *Store) closeFiles() {
	if s.file != nil {
		// Readers keep the writer from moving its log into the file, which a damaged log would ruin.
		closeAll(s.file.writer)
	}
	closeAll(s.reader.Load())
	s.file.close()
	s.lock.release()
	s.file, s.lock = nil, nil
	if s.temporary != "" {
		os.Remove(s.temporary)
	}
}
