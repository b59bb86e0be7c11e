//go:build !nodrivers && (darwin || windows || (linux && (amd64 || arm64 || arm || 386 || riscv64)))

package radio

import (
	"fmt"

	"github.com/ebitengine/purego"
)

// bind loads a library for good, and sets functions from it.
func bind(file string, functions map[string]any) error {
	handle, err := openLibrary(file)
	if err != nil {
		return err
	}
	for name, function := range functions {
		address, err := findSymbol(handle, name)
		if err != nil {
			return fmt.Errorf("%s is too old, as it lacks %s", file, name)
		}
		purego.RegisterFunc(function, address)
	}
	return nil
}

// newCallback makes a C function that is never freed.
func newCallback(function any) uintptr { return purego.NewCallback(function) }
