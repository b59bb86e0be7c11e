// Package text turns the text files that people save into clean UTF-8.
//
// It takes UTF-8, and UTF-16 of either byte order, with or without a byte-order
// mark, and UTF-32 with one. Bytes that are not UTF-8 are read as Windows-1252,
// which is what spreadsheets write in western Europe and the Americas. Every
// line end (CR LF, CR or LF) becomes LF, and byte-order marks are dropped, also
// where joining two files has left one in the middle.
package text

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/dustin/go-humanize"
)

var (
	// ErrTooLarge is returned for input beyond the caller's limit.
	ErrTooLarge = errors.New("too large")
	// ErrBinary is returned for input that is not text at all.
	ErrBinary = errors.New("this is not a text file")
)

// Document is a whole text.
type Document struct {
	Text string
	// Legacy reports that some bytes were not UTF-8 and were taken for
	// Windows-1252. That is a guess: where letters matter, tell the user.
	Legacy bool
}

// Read reads all of r, which may hold at most limit bytes.
func Read(r io.Reader, limit int64) (Document, error) { return read(r, limit, 0) }

// read makes room for the expected bytes at once. Growing to them would take four times as much memory.
func read(r io.Reader, limit, expected int64) (Document, error) {
	limited := &io.LimitedReader{R: r, N: limit + 1}
	clean := NewReader(limited)
	var all strings.Builder
	all.Grow(int(max(0, min(expected, limit))))
	_, err := io.Copy(&all, clean)
	switch {
	case limited.N == 0:
		return Document{}, fmt.Errorf("%w: the limit is %s", ErrTooLarge, humanize.IBytes(uint64(limit)))
	case err != nil:
		return Document{}, err
	case strings.ContainsRune(all.String(), 0):
		return Document{}, ErrBinary
	}
	return Document{Text: all.String(), Legacy: clean.cleaner.legacy}, nil
}

// ReadFile is [Read] for a file. Its errors name the file.
func ReadFile(path string, limit int64) (Document, error) {
	f, err := os.Open(path)
	if err != nil {
		return Document{}, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return Document{}, err
	}
	doc, err := read(f, limit, info.Size())
	if err != nil && !errors.As(err, new(*os.PathError)) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return doc, err
}
