package rc4

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

// firstNumber is given to the first car that has no number of its own.
const firstNumber = 1000

// Book is the transponders in a folder. It is safe for concurrent use, and
// Number never waits for the disk.
type Book struct {
	dir     string
	numbers atomic.Pointer[map[amb.RC4]uint32]
	missing atomic.Bool

	mu     sync.Mutex
	pages  map[string]page // by file name
	fault  string          // why the folder could not be read, last time
	untold []error         // faults that Refresh has yet to return
}

// page is one file, as it was last read.
type page struct {
	name     string
	info     fs.FileInfo
	number   uint32
	payloads []amb.RC4
	fault    error
}

// NewBook returns a Book that is empty until it is refreshed. The folder need not exist.
func NewBook(dir string) *Book {
	b := &Book{dir: cmp.Or(dir, ".")}
	b.numbers.Store(new(map[amb.RC4]uint32))
	return b
}

// Number returns the transponder that sends a payload.
func (b *Book) Number(payload amb.RC4) (number uint32, known bool) {
	number, known = (*b.numbers.Load())[payload]
	return number, known
}

// Missing returns the folder, and whether it was not there at the last refresh.
func (b *Book) Missing() (dir string, missing bool) { return b.dir, b.missing.Load() }

// Refresh takes in the files that were added, changed or removed. It returns
// their faults, each only once; the rest of the folder is used all the same.
func (b *Book) Refresh() (faults []error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.refresh()
	faults, b.untold = b.untold, nil
	return faults
}

func (b *Book) refresh() {
	entries, err := os.ReadDir(b.dir)
	b.missing.Store(errors.Is(err, fs.ErrNotExist))
	if err != nil && !b.missing.Load() {
		if b.fault != err.Error() {
			b.untold = append(b.untold, fmt.Errorf("cannot read the folder of RC4 transponders: %w", err))
		}
		b.fault = err.Error()
		return
	}
	b.fault = ""

	pages, changed := map[string]page{}, false
	for _, entry := range entries {
		name := entry.Name()
		if !strings.EqualFold(filepath.Ext(name), extension) || strings.HasPrefix(name, ".") {
			continue
		}
		info, err := os.Stat(filepath.Join(b.dir, name))
		if err != nil || !info.Mode().IsRegular() {
			continue // gone since the listing, or no file
		}
		p, differs := b.follow(name, info)
		pages[name], changed = p, changed || differs
	}
	changed = changed || len(pages) != len(b.pages)
	if b.pages = pages; changed {
		b.index()
	}
}

// follow returns a file's page, and whether that has changed. A faulty file is always
// read again, since mending its owner or ending a lock on it leaves no trace in info.
func (b *Book) follow(name string, info fs.FileInfo) (p page, changed bool) {
	old, had := b.pages[name]
	changed = !had || !os.SameFile(old.info, info) || !old.info.ModTime().Equal(info.ModTime()) || old.info.Size() != info.Size()
	if !changed && old.fault == nil {
		return old, false
	}
	p, err := b.read(name, info)
	p.fault = err
	if changed = changed || err == nil || err.Error() != old.fault.Error(); changed && err != nil {
		b.untold = append(b.untold, err)
	}
	return p, changed
}

func (b *Book) read(name string, info fs.FileInfo) (page, error) {
	p, path := page{name: name, info: info}, filepath.Join(b.dir, name)
	number, err := strconv.ParseUint(name[:len(name)-len(extension)], 10, 32)
	if err != nil || number > amb.MaxNumber {
		return p, fmt.Errorf("%s is not used: name it by its transponder's number, up to %d, as in 1234567.rc4", path, amb.MaxNumber)
	}
	p.number = uint32(number)
	document, err := text.ReadFile(path, maxFileBytes)
	if err != nil {
		return p, err
	}
	if p.payloads, err = parse(document.Text); err != nil {
		return p, fmt.Errorf("%s: %w; its %d good lines are used", path, err, len(p.payloads))
	}
	return p, nil
}

// index maps payloads to numbers. Where files share payloads the newer counts,
// since people name a car by copying its file.
func (b *Book) index() {
	numbers := map[amb.RC4]uint32{}
	for _, p := range slices.SortedFunc(maps.Values(b.pages), func(p, q page) int {
		return cmp.Or(p.info.ModTime().Compare(q.info.ModTime()), cmp.Compare(p.number, q.number))
	}) {
		told := false
		for _, payload := range p.payloads {
			if other, taken := numbers[payload]; taken && other != p.number && !told {
				b.untold, told = append(b.untold, fmt.Errorf("RC4 transponders %d and %d in %s are the same car, which counts as %[2]d: remove the other file", other, p.number, b.dir)), true
			}
			numbers[payload] = p.number
		}
	}
	b.numbers.Store(&numbers)
}

// Save writes a learned car to the folder, and returns its number. That is its
// RC3 number if it is a hybrid, else the one that it already has, else the next
// free one from 1000. What was known of that number is kept.
func (b *Book) Save(car Car) (number uint32, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.refresh()
	if number = car.RC3Number; !car.Hybrid {
		number = b.numberFor(car.Payloads)
	}
	name, payloads := fmt.Sprint(number, extension), car.Payloads
	for _, p := range b.pages {
		if p.number == number && p.fault != nil && strings.EqualFold(p.name, name) {
			return 0, fmt.Errorf("%s is damaged, and is left as it is: mend or remove it, and learn the car again", filepath.Join(b.dir, p.name))
		}
		if p.number == number {
			payloads = slices.Concat(payloads, p.payloads)
		}
	}
	if err := writeFile(filepath.Join(b.dir, name), payloads); err != nil {
		return 0, fmt.Errorf("cannot save RC4 transponder %d: %w", number, err)
	}
	b.refresh()
	return number, nil
}

func (b *Book) numberFor(payloads []amb.RC4) uint32 {
	for _, payload := range payloads {
		if number, known := b.Number(payload); known {
			return number
		}
	}
	taken := map[uint32]bool{}
	for _, p := range b.pages {
		taken[p.number] = true
	}
	number := uint32(firstNumber)
	for taken[number] {
		number++
	}
	return number
}
