package store

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// sqliteSuffixes name the files that SQLite keeps beside a database. They belong
// to that very file, and would damage another that took its name.
var sqliteSuffixes = []string{"-wal", "-shm", "-journal"}

// What can happen to a file that is open.
var (
	errDeleted     = errors.New("the database was deleted or moved, or its disk is gone")
	errReplaced    = errors.New("the database was replaced by another file")
	errOverwritten = errors.New("another program wrote over the database")
)

// knownFile is a path, and the file that it once led to.
type knownFile struct {
	path string
	info fs.FileInfo // nil if there was none, or it cannot be told from another
}

func know(path string) knownFile {
	info, _ := os.Stat(path)
	// Windows looks a file's identity up when it is first asked, and may not tell it of a file
	// that is mapped into memory. Such a file cannot be deleted or replaced there.
	if !os.SameFile(info, info) {
		info = nil
	}
	return knownFile{path, info}
}

// check fails if the path no longer leads to that file.
func (k knownFile) check() error {
	if k.info == nil {
		return nil
	}
	switch now, err := os.Stat(k.path); {
	case err != nil:
		return errDeleted
	case !os.SameFile(k.info, now):
		return errReplaced
	}
	return nil
}

// recordFile is a station's hold on its database. Once a file is open, the system
// lets it be written to though it has lost its name, and drops it at the end.
type recordFile struct {
	// handle is closed last, since that also ends SQLite's locks.
	handle *os.File
	unlock func()
	writer *sql.DB
	// known holds the database, and then SQLite's files beside it.
	known []knownFile
	// outline is as the latest write left it.
	outline outline
}

// outline is the little of a database that shows whether another program has written over it or its log.
type outline struct {
	size, logSize int64
	header        [100]byte
	logHeader     [4]byte
}

// lacksLogHeader reports whether SQLite has gone on writing to a log that was emptied.
func (o outline) lacksLogHeader() bool { return o.logSize > 0 && o.logHeader == [4]byte{} }

func holdFile(path string) (*recordFile, error) {
	handle, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, withoutPath(err)
	}
	unlock, err := lockFile(handle)
	if err != nil {
		handle.Close()
		return nil, err
	}
	return &recordFile{handle: handle, unlock: unlock, known: []knownFile{know(path)}}, nil
}

// connect opens the writer, lets prepare use it, and returns the readers.
func (f *recordFile) connect(prepare ...func(*sql.DB) error) (reader *sql.DB, err error) {
	path := f.handle.Name()
	if f.writer, err = connectWhile(f.checkNames, path, writerOptions, 1); err != nil {
		return nil, err
	}
	for _, step := range append(prepare, openAll) {
		if err := step(f.writer); err != nil {
			return nil, err
		}
	}
	for _, suffix := range sqliteSuffixes {
		f.known = append(f.known, know(path+suffix))
	}
	f.outline = f.readOutline()
	if reader, err = connectWhile(f.checkNames, path, readerOptions, readers); err == nil {
		if err = openAll(reader); err != nil {
			reader.Close()
		}
	}
	return reader, err
}

func (f *recordFile) readOutline() (o outline) {
	if info, err := f.handle.Stat(); err == nil {
		o.size = info.Size()
	}
	_, _ = f.handle.ReadAt(o.header[:], 0) // what cannot be read stays zero
	// SQLite holds no lock on its log, so closing this ends none.
	if log, err := os.Open(f.handle.Name() + "-wal"); err == nil {
		defer log.Close()
		o.logSize, _ = log.Seek(0, io.SeekEnd)
		_, _ = log.ReadAt(o.logHeader[:], 0)
	}
	return o
}

// noteWrite takes the outline that a write has left, unless no write of ours could have
// left it: those never shorten the file, or take it out of WAL mode.
func (f *recordFile) noteWrite() {
	const modeByte = 18
	if now := f.readOutline(); now.size >= f.outline.size && now.header[modeByte] == f.outline.header[modeByte] {
		f.outline = now
	}
}

func (f *recordFile) checkNames() error {
	for _, k := range f.known {
		if err := k.check(); err != nil {
			return err
		}
	}
	return nil
}

// overwritten reports whether the file has changed since the latest write, or its log has lost anything.
func (f *recordFile) overwritten() bool {
	now := f.readOutline()
	return now.size != f.outline.size || now.header != f.outline.header || now.logSize < f.outline.logSize || now.lacksLogHeader()
}

// check fails if what is written to the file would not be there for the next station.
func (f *recordFile) check() error {
	err := f.checkNames()
	if err == nil && f.overwritten() {
		return errOverwritten
	}
	return err
}

func (f *recordFile) close() {
	if f != nil {
		closeAll(f.writer)
		f.unlock()
		f.handle.Close()
	}
}

// setAside gives a database and SQLite's files beside it a name that is free, and
// returns that. It returns no name if there is no database.
func setAside(path string) (aside string, err error) {
	if !exists(path) {
		return "", nil
	}
	extension := filepath.Ext(path)
	for n := 1; aside == "" || exists(aside); n++ {
		aside = fmt.Sprintf("%s.replaced-%d%s", strings.TrimSuffix(path, extension), n, extension)
	}
	for _, suffix := range append([]string{""}, sqliteSuffixes...) {
		if err := os.Rename(path+suffix, aside+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
	}
	return aside, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// removeDatabase removes a database and SQLite's files beside it, as far as it can.
func removeDatabase(path string) {
	os.Remove(path)
	removeSQLiteFiles(path)
}

func removeSQLiteFiles(path string) {
	for _, suffix := range sqliteSuffixes {
		os.Remove(path + suffix)
	}
}

// moveIn renames a finished copy, so that the name outlasts a power cut.
func moveIn(finished, path string) error {
	if err := os.Rename(finished, path); err != nil {
		return err
	}
	removeSQLiteFiles(path)
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // which not all systems can do
		folder.Close()
	}
	return nil
}

// realPath follows symbolic links, so that all names of a record lead to one lock.
func realPath(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// withoutPath drops the file's name from an error whose caller gives it.
func withoutPath(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return failure.Err
	}
	return err
}
