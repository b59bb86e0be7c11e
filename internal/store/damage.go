package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"strings"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/lapwing-timing/lapwing/internal/parse/shell"
)

var (
	errNotAFile     = errors.New("it is not a file")
	errDamaged      = errors.New("it is damaged")
	errDamagedInUse = errors.New("the database is damaged")
)

// Both checks read every page. The full one also compares each index with its
// table, and takes several times as long.
const (
	quickCheck = "quick_check"
	fullCheck  = "integrity_check"
)

// checkUnopened refuses what SQLite would wait for, or would take for sound.
func checkUnopened(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() { // opening a pipe would wait for ever
		return errNotAFile
	}
	if err := checkHeader(path); err != nil {
		return err
	}
	// SQLite reads the missing end of a page as zeros, which its own checks may pass.
	// After a crash, its log or its journal holds that page.
	if info.Size()%pageSize != 0 && !exists(path+"-wal") && !exists(path+"-journal") {
		return errDamaged
	}
	return nil
}

func checkPages(ctx context.Context, db *sql.DB, check string) error {
	var verdict string
	err := db.QueryRowContext(ctx, "PRAGMA "+check+"(1)").Scan(&verdict)
	if isDamage(err) || err == nil && verdict != "ok" {
		return errDamaged
	}
	return err
}

// pageSize is SQLite's default, which Lapwing has never changed.
const pageSize = 4096

func isDamage(err error) bool {
	return errors.Is(err, errDamaged) || errors.Is(err, errDamagedInUse) || hasCode(err, sqlite3.SQLITE_CORRUPT) || hasCode(err, sqlite3.SQLITE_NOTADB)
}

// explain adds the file's name to an error from reading it, and the remedy if it is damaged.
func (b Backups) explain(path string, err error) error {
	if isDamage(err) {
		err = fmt.Errorf("%w, and is left as it is", errDamaged)
	} else if !errors.Is(err, errForeign) { // which a damaged first page also gives
		return fmt.Errorf("database %s: %w", path, err)
	}
	var remedy string
	if backup, ok := b.NewestGood(context.Background(), path); ok {
		remedy = fmt.Sprintf(".\nThe newest good backup is %s. To use it, and keep this file under another name:\n  lapwing restore %s --db %s",
			backup, shell.Word(backup), shell.Word(path))
	} else if errors.Is(err, errDamaged) {
		remedy = fmt.Sprintf(".\nThere is no good backup in %s. If you have one elsewhere, use `lapwing restore`. "+
			"If not, choose another file with --db: `lapwing export` may still read a part of this one",
			strings.Join(b.folders(realPath(path)), " or "))
	}
	return fmt.Errorf("database %s: %w%s", path, err, remedy)
}

// Explain adds the name of the file and the remedy to an error that comes from damage.
func (s *Store) Explain(err error) error {
	if !isDamage(err) {
		return err
	}
	return s.backups.explain(s.path, err)
}
