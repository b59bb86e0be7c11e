//go:build !nodrivers && (darwin || (linux && (amd64 || arm64 || arm || 386 || riscv64)))

package radio

import "github.com/ebitengine/purego"

func openLibrary(file string) (uintptr, error) {
	return purego.Dlopen(file, purego.RTLD_NOW|purego.RTLD_LOCAL)
}

func findSymbol(library uintptr, name string) (uintptr, error) { return purego.Dlsym(library, name) }

// libraryPath returns the file of the library that holds an address, or "".
func libraryPath(_, inside uintptr) string {
	// Before glibc 2.34, dladdr is in libdl, which purego has loaded for dlopen.
	address, err := purego.Dlsym(purego.RTLD_DEFAULT, "dladdr")
	if err != nil {
		return ""
	}
	type dlInfo struct {
		file    *byte
		_, _, _ uintptr
	}
	var dladdr func(address uintptr, info *dlInfo) int32
	purego.RegisterFunc(&dladdr, address)
	var info dlInfo
	if dladdr(inside, &info) == 0 || info.file == nil {
		return ""
	}
	return goString(info.file)
}
