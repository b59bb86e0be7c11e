// Package rc4 knows RC4 transponders by the payloads that they send: it learns
// them from a parked car, and keeps them in a folder.
//
// The files are those of OpenStint's decoder: <number>.rc4, with one payload on
// each line as 16 hex digits.
package rc4

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/hexbytes"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

const (
	extension = ".rc4"
	// maxFileBytes holds 60 000 payloads, where a transponder has a few hundred.
	maxFileBytes = 1 << 20
)

// parse reads the text of a file. Besides the good lines, it returns the first fault.
func parse(text string) (payloads []amb.RC4, fault error) {
	number := 0
	for line := range strings.Lines(text) {
		number++
		if line = strings.Trim(line, " \t\n\u00a0\",;"); line == "" {
			continue
		}
		b, err := hexbytes.Parse(line)
		if err == nil && len(b) == 8 {
			payloads = append(payloads, amb.RC4(binary.BigEndian.Uint64(b)))
		} else if fault == nil {
			fault = fmt.Errorf("line %d, %.40q, is not a payload of 16 hex digits", number, line)
		}
	}
	if fault == nil && len(payloads) == 0 {
		fault = errors.New("it holds no payloads")
	}
	return payloads, fault
}

// format returns the text of a file, with each payload once.
func format(payloads []amb.RC4) (lines []byte) {
	for _, p := range slices.Compact(slices.Sorted(slices.Values(payloads))) {
		lines = fmt.Appendf(lines, "%016X\n", uint64(p))
	}
	return lines
}

// writeFile replaces a file in one step, so that neither a reader nor a power
// cut meets half of it.
func writeFile(path string, payloads []amb.RC4) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".learning-*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.Write(format(payloads))
	if err := errors.Join(err, temp.Chmod(0o644), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
