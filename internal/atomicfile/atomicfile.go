// Package atomicfile writes small files so that a crash leaves the old content or the new.
package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
)

// Write replaces a file with one that only its owner can read. If path is a symbolic link,
// it replaces the file that the link leads to. One path must have one writer at a time.
func Write(path string, content []byte) error {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		target = path // which does not exist yet
	}
	draft := target + ".new" // always the same name, so that crashes do not pile up drafts
	defer os.Remove(draft)
	if err := writeToDisk(draft, content); err != nil {
		return err
	}
	if err := os.Rename(draft, target); err != nil {
		return err
	}
	// The new name must outlast a power cut too. Not every system can sync a folder.
	if folder, err := os.Open(filepath.Dir(target)); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
	return nil
}

func writeToDisk(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}
