//go:build !nodrivers

package radio

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// openLibrary looks beside the program and in the system, but not in the current folder.
func openLibrary(file string) (uintptr, error) {
	var places uintptr = windows.LOAD_LIBRARY_SEARCH_DEFAULT_DIRS
	if filepath.IsAbs(file) {
		places |= windows.LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR // for libusb, beside it
	}
	handle, err := windows.LoadLibraryEx(file, 0, places)
	return uintptr(handle), err
}

func findSymbol(library uintptr, name string) (uintptr, error) {
	return windows.GetProcAddress(windows.Handle(library), name)
}

// libraryPath returns the file of a library, or "".
func libraryPath(library, _ uintptr) string {
	name := make([]uint16, windows.MAX_LONG_PATH)
	n, err := windows.GetModuleFileName(windows.Handle(library), &name[0], uint32(len(name)))
	if err != nil {
		return ""
	}
	return windows.UTF16ToString(name[:n])
}
