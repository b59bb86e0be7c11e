//go:build !(linux || darwin)

package store

import "errors"

// Elsewhere, a copy learns that the disk is full by filling it, and is then removed.

func freeBytes(string) (uint64, error) { return 0, errors.ErrUnsupported }
func sameDisk(_, _ string) bool        { return false }
func inheritOwner(_, _ string)         {}
