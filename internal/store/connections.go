package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"net/url"
	"path/filepath"
	"strings"
	"sync/atomic"

	"modernc.org/sqlite"
)

const (
	// readers is the number of queries that can be under way at once. A backup and
	// a download may each hold one for long.
	readers = 6

	readerOptions = "mode=ro&_pragma=busy_timeout(5000)"
	// With synchronous=FULL a commit outlasts a power cut, not only a crash.
	// With secure_delete, the name of a member who is made anonymous does not linger in free pages.
	writerOptions = "mode=rw&_txlock=immediate&_pragma=busy_timeout(250)&_pragma=journal_mode(WAL)" +
		"&_pragma=synchronous(FULL)&_pragma=fullfsync(1)&_pragma=journal_size_limit(16777216)&_pragma=secure_delete(on)"
)

func fileURI(path, options string) (string, error) {
	path, err := filepath.Abs(path)
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}
	return uri.String(), err
}

func connect(path, options string, connections int) (*sql.DB, error) {
	return connectWhile(func() error { return nil }, path, options, connections)
}

// connectWhile returns a pool that opens no further connection once check fails.
func connectWhile(check func() error, path, options string, connections int) (*sql.DB, error) {
	uri, err := fileURI(path, options)
	if err != nil {
		return nil, err
	}
	connector, err := sqlite.NewConnector(uri)
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(checkedConnector{connector, check})
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}

type checkedConnector struct {
	driver.Connector
	check func() error
}

func (c checkedConnector) Connect(ctx context.Context) (driver.Conn, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	return c.Connector.Connect(ctx)
}

// openAll opens all of a pool's connections, so that they can go on reading when
// the file is deleted.
func openAll(db *sql.DB) error {
	ctx := context.Background()
	for range db.Stats().MaxOpenConnections {
		conn, err := db.Conn(ctx)
		if err != nil {
			return err
		}
		defer conn.Close() // not sooner, or the pool would hand it out again
		if err := conn.QueryRowContext(ctx, `SELECT count(*) FROM sqlite_schema`).Scan(new(int)); err != nil {
			return err
		}
	}
	return nil
}

// readerPool is the readers' connections, which are replaced when the record is written anew.
type readerPool struct {
	atomic.Pointer[sql.DB]
	// damaged says that SQLite has found the file damaged, whether in a read, a write or a backup.
	damaged atomic.Bool
}

func (p *readerPool) noteDamage(err error) {
	if isDamage(err) {
		p.damaged.Store(true)
	}
}

func (p *readerPool) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	for {
		db := p.Load()
		if rows, err := db.QueryContext(ctx, query, args...); err == nil || p.Load() == db {
			return rows, err
		}
	}
}

func closeAll(pools ...*sql.DB) {
	for _, db := range pools {
		if db != nil {
			db.Close()
		}
	}
}

func hasCode(err error, code int) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && failure.Code()&0xFF == code
}

// querier is a database or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// each calls scan for every row of a query.
func each(ctx context.Context, db querier, scan func(*sql.Rows) error, query string, args ...any) (err error) {
	if pool, ok := db.(*readerPool); ok {
		defer func() { pool.noteDamage(err) }()
	}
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

// scanInto is for a query of one row.
func scanInto(columns ...any) func(*sql.Rows) error {
	return func(rows *sql.Rows) error { return rows.Scan(columns...) }
}
