package store

import (
	"encoding/binary"
	"io"
	"math/rand/v2"
	"os"
)

const (
	// spareBytes has room for some 40 000 passings without their curves.
	spareBytes  = 8 << 20
	noteBytes   = 8
	spareSuffix = "-spare"
)

// spare is a file beside the database that holds on to some of the disk. When
// that is full, its first bytes can still be written over, to note the last seq
// that was announced. Giving up the rest lets the backlog be saved at the end;
// given up sooner, the room would go to whatever has filled the disk.
//
// Its errors are passed over: the record must do without it when there is no room.
type spare struct{ file *os.File }

// openSpare returns the spare, and the seq that it last noted.
func openSpare(path string) (s spare, noted int64) {
	noted = readNote(path)
	s.file, _ = os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	s.note(noted)
	if size, _ := s.file.Seek(0, io.SeekEnd); size < spareBytes {
		// Some file systems would keep zeros in no room at all.
		if _, err := io.CopyN(s.file, rand.NewChaCha8([32]byte{}), spareBytes-size); err != nil {
			s.release()
		}
	}
	return s, noted
}

// Unsaved counts the passings that a station has announced, but that its disk has
// refused so far. It is for a store that was opened to be read.
func (s *Store) Unsaved() int64 { return max(0, s.announced-s.last.seq) }

// readNote returns the seq that a spare last noted, or zero.
func readNote(path string) (seq int64) {
	if f, err := os.Open(path); err == nil {
		defer f.Close()
		_ = binary.Read(f, binary.LittleEndian, &seq)
	}
	return seq
}

func (s spare) note(seq int64) {
	_, _ = s.file.WriteAt(binary.LittleEndian.AppendUint64(nil, uint64(seq)), 0)
}

func (s spare) release() { _ = s.file.Truncate(noteBytes) }

// close removes the file, unless its note is still needed.
func (s spare) close(needed bool) {
	if s.file.Close() == nil && !needed {
		os.Remove(s.file.Name())
	}
}
