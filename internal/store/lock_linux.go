package store

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// stationByte lies just after the bytes that SQLite locks: https://sqlite.org/fileformat.html#the_lock_byte_page
const stationByte = 1<<30 + 512

// lockFile keeps other stations from a file under any name, such as a hard link.
// A file system without such locks does without.
func lockFile(f *os.File) (unlock func(), err error) {
	set := func(kind int16) error {
		return unix.FcntlFlock(f.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: kind, Start: stationByte, Len: 1})
	}
	if err := set(unix.F_WRLCK); errors.Is(err, unix.EAGAIN) {
		return nil, errInUse
	}
	return func() { _ = set(unix.F_UNLCK) }, nil
}
