//go:build !linux

package store

import "os"

// lockFile does nothing where the lock on the path is all that there is.
func lockFile(*os.File) (unlock func(), err error) { return func() {}, nil }
