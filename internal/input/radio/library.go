package radio

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
)

// library is a radio's C library. It is loaded only when a radio is asked for.
type library struct {
	kind Kind
	name string
	// variable is the environment variable that gives the path of another copy.
	variable string
	// files and install are by operating system. A whole path may be a pattern.
	files   map[string][]string
	install map[string]string
	// knownModels, if set, tells copies apart.
	knownModels func(path string) []string
}

var errNoDrivers = errors.New("this build of Lapwing cannot load radio drivers: " +
	"run rtl_tcp and use --source rtltcp:HOST:PORT, or pipe rtl_sdr or hackrf_transfer into --source -")

// load tries each copy of the library, and sets functions, which are pointers to
// funcs by their C names, from the first of those that know the most models.
func (l library) load(functions map[string]any) (Driver, error) {
	var best Driver
	var chosen string
	var first error
	for _, file := range l.copies() {
		path, err := bind(file, functions)
		if err != nil {
			first = cmp.Or(first, err)
			continue
		}
		d := Driver{Name: l.name, File: path}
		if l.knownModels != nil {
			d.Knows = l.knownModels(path)
		}
		if chosen == "" || len(d.Knows) > len(best.Knows) {
			best, chosen = d, file
		}
	}
	switch {
	case chosen != "":
		for _, function := range functions {
			reflect.ValueOf(function).Elem().SetZero() // so that none is left from another copy
		}
		_, err := bind(chosen, functions)
		return best, err
	case first == nil || errors.Is(first, errNoDrivers):
		return best, DriverError{l.kind, errNoDrivers}
	}
	return best, DriverError{l.kind, fmt.Errorf("cannot load %s (%w): %s, or set %s to its path", l.name, first, l.install[runtime.GOOS], l.variable)}
}

// copies returns the files to try: the one that the user names, or else all that are installed.
func (l library) copies() (files []string) {
	if path := os.Getenv(l.variable); path != "" {
		return []string{path}
	}
	for _, file := range l.files[runtime.GOOS] {
		matches := []string{file} // a bare name, which the system looks for
		if filepath.IsAbs(file) {
			matches, _ = filepath.Glob(file) // our patterns are well formed
		}
		files = append(files, matches...)
	}
	return files
}

// C may keep no pointer to Go's memory, so a driver's callback is given a
// number, by which it finds its intake here.
var (
	intakes    sync.Map
	lastIntake atomic.Uintptr
)

func register(in *intake) (number uintptr, forget func()) {
	number = lastIntake.Add(1)
	intakes.Store(number, in)
	return number, func() { intakes.Delete(number) }
}

func deliverTo(number uintptr, samples []byte) {
	if in, ok := intakes.Load(number); ok {
		in.(*intake).deliver(samples)
	}
}

// step is one call that sets a radio, and returns 0 or an error's code.
type step struct {
	what string
	call func() int32
}

func takeSteps(radio string, steps []step) error {
	for _, s := range steps {
		if code := s.call(); code != 0 {
			return fmt.Errorf("the %s refuses to set its %s (error %d): check the setting, the cable and the power", radio, s.what, code)
		}
	}
	return nil
}

func onOff(on bool) int32 {
	if on {
		return 1
	}
	return 0
}

// permissionAdvice says how to get at a radio whose Debian package is given.
func permissionAdvice(debian string) string {
	if runtime.GOOS == "windows" {
		return "give it the WinUSB driver with Zadig, and close other programs that use it"
	}
	return "install its udev rules (`sudo apt install " + debian + "`), run `sudo usermod -aG plugdev $USER`, log in again and replug it"
}
