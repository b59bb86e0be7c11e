//go:build !nodrivers && (darwin || windows || (linux && (amd64 || arm64 || arm || 386 || riscv64)))

package radio

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ebitengine/purego"
)

// bind loads a library for good, sets functions from it, and returns the path
// at which the system found it. A function whose name ends in ? may be missing.
func bind(file string, functions map[string]any) (path string, err error) {
	handle, err := openLibrary(file)
	if err != nil {
		return "", err
	}
	var inside uintptr
	for name, function := range functions {
		name, optional := strings.CutSuffix(name, "?")
		address, err := findSymbol(handle, name)
		if err == nil {
			purego.RegisterFunc(function, address)
			inside = address
		} else if !optional {
			return "", fmt.Errorf("%s is too old, as it lacks %s", file, name)
		}
	}
	return cmp.Or(libraryPath(handle, inside), file), nil
}

// newCallback makes a C function that is never freed.
func newCallback(function any) uintptr { return purego.NewCallback(function) }
