// Package zipindex opens a zip archive whose list of members may be of any length.
// Package zip alone would hold all of that list in memory.
package zipindex

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
)

// maxBytes bounds the list of members. It allows over 100,000 of them.
const maxBytes = 8 << 20

// ErrTooLong says that an archive has too many members.
var ErrTooLong = fmt.Errorf("this zip archive is too large: its list of members is over %d MiB", maxBytes>>20)

// Open is [zip.NewReader] with a limit on the list of members.
func Open(file io.ReaderAt, size int64) (*zip.Reader, error) {
	limited := &limitedFile{file: file, left: maxBytes}
	archive, err := zip.NewReader(limited, size)
	if errors.Is(err, ErrTooLong) {
		return nil, ErrTooLong
	}
	limited.lifted = true
	return archive, err
}

// limitedFile lets only so many bytes of a file be read, until the limit is lifted.
type limitedFile struct {
	file   io.ReaderAt
	left   int
	lifted bool
}

func (f *limitedFile) ReadAt(p []byte, offset int64) (int, error) {
	if !f.lifted {
		f.left -= len(p)
		if f.left < 0 {
			return 0, ErrTooLong
		}
	}
	return f.file.ReadAt(p, offset)
}
