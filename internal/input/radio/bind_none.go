//go:build nodrivers || !(darwin || windows || (linux && (amd64 || arm64 || arm || 386 || riscv64)))

package radio

// Here C cannot be called without cgo. The tag nodrivers chooses the same, for
// a Linux program that needs no C library at all.

func bind(string, map[string]any) (string, error) { return "", errNoDrivers }

func newCallback(any) uintptr { return 0 }
