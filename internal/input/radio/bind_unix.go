//go:build !nodrivers && (darwin || (linux && (amd64 || arm64 || arm || 386 || riscv64)))

package radio

import "github.com/ebitengine/purego"

func openLibrary(file string) (uintptr, error) {
	return purego.Dlopen(file, purego.RTLD_NOW|purego.RTLD_LOCAL)
}

func findSymbol(library uintptr, name string) (uintptr, error) { return purego.Dlsym(library, name) }
