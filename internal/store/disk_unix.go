//go:build linux || darwin

package store

import (
	"os"

	"golang.org/x/sys/unix"
)

// freeBytes returns the room on a folder's disk.
func freeBytes(folder string) (uint64, error) {
	var disk unix.Statfs_t
	err := unix.Statfs(folder, &disk)
	return disk.Bavail * uint64(disk.Bsize), err
}

func sameDisk(a, b string) bool {
	var first, second unix.Stat_t
	return unix.Stat(a, &first) == nil && unix.Stat(b, &second) == nil && first.Dev == second.Dev
}

// inheritOwner gives a file that root has made to the owner of its folder, who
// may be the service's user.
func inheritOwner(path, folder string) {
	var owner unix.Stat_t
	if os.Geteuid() == 0 && unix.Stat(folder, &owner) == nil {
		_ = os.Chown(path, int(owner.Uid), int(owner.Gid)) // some file systems have no owners
	}
}
