// Package rc4 knows RC4 transponders by the payloads that they send: it learns
// them from a parked car, and keeps them in a folder.
//
// The files are those of OpenStint's decoder: <number>.rc4, with one payload on
// each line as 16 hex digits. Its older files have 28 digits of symbols instead.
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
	// A line holds this many bytes: a payload or, in an older file, symbols.
	payloadBytes, symbolBytes = 8, 14
)

// parse reads the text of a file. Besides the good lines, it returns the first fault.
func parse(text string) (payloads []amb.RC4, fault error) {
	number := 0
	for line := range strings.Lines(text) {
		number++
		if line = strings.Trim(line, " \t\n\u00a0\",;"); line == "" {
			continue
		}
		payload, err := parseLine(line)
		if err == nil {
			payloads = append(payloads, payload)
		} else if fault == nil {
			fault = fmt.Errorf("line %d, %.40q, %w", number, line, err)
		}
	}
	if fault == nil && len(payloads) == 0 {
		fault = errors.New("it holds no payloads")
	}
	return payloads, fault
}

// parseLine reads a line in either form. Its error completes a sentence about the line.
func parseLine(line string) (amb.RC4, error) {
	b, err := hexbytes.Parse(line)
	switch {
	case err == nil && len(b) == payloadBytes:
		return amb.RC4(binary.BigEndian.Uint64(b)), nil
	case err == nil && len(b) == symbolBytes:
		return payloadOfSymbols([symbolBytes]byte(b))
	}
	return 0, errors.New("is not a payload of 16 hex digits, nor an older file's line of 28")
}

// payloadOfSymbols reads a line of an older file, whose message starts at the sixth bit.
// A receiver can get all symbols inverted, so the check bits settle their sign.
func payloadOfSymbols(line [symbolBytes]byte) (amb.RC4, error) {
	const skipped = 5
	for _, inversion := range []byte{0, 0xFF} {
		var message amb.RC4Message
		for i := range message {
			message[i] = (line[i]<<skipped | line[i+1]>>(8-skipped)) ^ inversion
		}
		payload, checks, err := amb.DecodeRC4(message)
		if err == nil && checks == payload.Checks() {
			return payload, nil
		}
	}
	return 0, errors.New("has the 28 hex digits of an older file, but they hold no valid RC4 message")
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
