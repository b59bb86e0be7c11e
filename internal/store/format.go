package store

import (
	"database/sql"
	"embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

// A file's format is the number of migrations that it has had, and is kept as
// SQLite's user_version. A migration that has been released never changes.
// A new one needs a sample: go test -run SampleOfEveryFormat -write-sample
//
//go:embed migrations/*.sql
var migrationFiles embed.FS

// finishers do, for a format, what its script cannot do in SQL.
var finishers = map[int]change{3: finishFormat3}

// applicationID marks a file as Lapwing's: "LPWG".
const applicationID = 0x4C505747

// errNewer is returned for a database that a later release has written.
var errNewer = errors.New("it was written by a newer Lapwing")

// migrations returns the scripts in order.
func migrations() []string {
	names, _ := fs.Glob(migrationFiles, "migrations/*.sql") // the pattern is well formed
	scripts := make([]string, len(names))
	for i, name := range names {
		script, _ := migrationFiles.ReadFile(name) // it is embedded
		scripts[i] = string(script)
	}
	return scripts
}

func checkFormat(application uint32, format int) error {
	if known := len(migrations()); application == applicationID && format > known {
		return fmt.Errorf("%w (format %d; this one knows up to %d) and is left as it is: update Lapwing, or choose another file", errNewer, format, known)
	}
	if application != applicationID && (application != 0 || format != 0) {
		return errForeign
	}
	return nil
}

var errForeign = errors.New("it is not a Lapwing database, and is left as it is")

// checkHeader refuses a file by its first bytes, before SQLite can recover or
// checkpoint it.
func checkHeader(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	header, err := io.ReadAll(io.LimitReader(f, 100))
	if err != nil || len(header) == 0 {
		return err
	}
	if len(header) < 100 || !strings.HasPrefix(string(header), "SQLite format 3\x00") {
		return errForeign
	}
	return checkFormat(binary.BigEndian.Uint32(header[68:]), int(int32(binary.BigEndian.Uint32(header[60:]))))
}

// formatOf returns a database's format, which a write-ahead log may have
// changed since the header was written. That of an empty database is zero.
func formatOf(db *sql.DB) (int, error) {
	var application int64
	var format, tables int
	err := db.QueryRow(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &format, &tables)
	switch {
	case err != nil:
		return 0, err
	case format < 0 || format == 0 && tables > 0:
		return 0, errForeign
	}
	return format, checkFormat(uint32(application), format)
}

// migrate runs the scripts that a database has not had, all or none.
func migrate(db *sql.DB, format int, scripts []string) error {
	if format == len(scripts) {
		return nil
	}
	return transact(db, func(tx *batchTx) error {
		for i := format; i < len(scripts); i++ {
			_, err := tx.Exec(scripts[i])
			if finish := finishers[i+1]; finish != nil && err == nil {
				err = finish(tx)
			}
			if err != nil {
				return fmt.Errorf("bringing it to format %d: %w", i+1, err)
			}
		}
		_, err := tx.Exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(scripts)))
		return err
	})
}
