// Package home looks after the one folder in which `lapwing start` keeps a club's
// settings and database, and lets a second start find the station that runs there.
package home

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/lapwing-timing/lapwing/internal/atomicfile"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	// lockName is locked for as long as the station runs. The system ends the lock with the process.
	lockName = ".lock"
	// addressesName holds what the running station has printed, which includes its token.
	addressesName = ".addresses"

	retryEvery = 100 * time.Millisecond
)

// Default returns the folder Lapwing-data in the user's own. It is not in Documents, which a cloud
// service often syncs: that can damage a database that is open. And it is not plain Lapwing,
// which on Windows and macOS is the folder that an archive of the program unpacks to.
func Default() (string, error) {
	user, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("cannot find your home folder, so give --home: %w", err)
	}
	return filepath.Join(user, "Lapwing-data"), nil
}

// Make returns the absolute path of a home folder, and makes it if need be. An empty path means [Default].
func Make(path string) (absolute string, err error) {
	if path == "" {
		path, err = Default()
	}
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(path, 0o750); err != nil {
		return "", fmt.Errorf("cannot make the home folder: %w", err)
	}
	return filepath.Abs(path)
}

// Home is a folder that this process has to itself.
type Home struct {
	// Path is absolute.
	Path string
	lock *flock.Flock
}

// RunningError says that a station already runs in the folder.
type RunningError struct {
	// Addresses is what that station gave to [Home.Announce].
	Addresses []byte
}

func (*RunningError) Error() string { return "a station already runs in this folder" }

// Take makes a folder as [Make] does, and keeps other processes from taking it. If another has
// it, Take returns a [*RunningError]. It waits, until ctx ends, for one that is starting or stopping.
func Take(ctx context.Context, path string) (*Home, error) {
	path, err := Make(path)
	if err != nil {
		return nil, err
	}
	h := &Home{Path: path, lock: flock.New(filepath.Join(path, lockName))}
	for {
		taken, err := h.lock.TryLock()
		if err != nil {
			return nil, fmt.Errorf("cannot use the home folder: %w", err)
		}
		if taken {
			h.Withdraw() // the addresses of a station that was killed
			return h, nil
		}
		addresses, err := os.ReadFile(h.addressesFile())
		if err == nil {
			return nil, &RunningError{addresses}
		}
		if !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("another station runs in %s: %w", path, err)
		}
		if !wake.Sleep(ctx, retryEvery) {
			return nil, fmt.Errorf("another station has the folder %s, but serves no page yet: wait for it, or stop it", path)
		}
	}
}

func (h *Home) addressesFile() string { return filepath.Join(h.Path, addressesName) }

// Announce tells later starts where the page is.
func (h *Home) Announce(addresses []byte) error {
	return atomicfile.Write(h.addressesFile(), addresses)
}

// Withdraw takes the announcement back, so that a later start waits for its turn.
func (h *Home) Withdraw() { os.Remove(h.addressesFile()) }

// Release lets another process take the folder.
func (h *Home) Release() error {
	h.Withdraw()
	return h.lock.Unlock()
}
