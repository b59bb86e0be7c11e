// Package password keeps the password by which a browser gets race control of a
// station that has no screen. It is stored as a bcrypt hash, beside the database.
package password

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/unicode/norm"

	"github.com/lapwing-timing/lapwing/internal/atomicfile"
)

const (
	minCharacters = 8
	maxBytes      = 72 // all that bcrypt reads
)

// cost makes one guess take 2^11 rounds. More would keep a Raspberry Pi from its radio
// for seconds. Tests lower it.
var cost = 11

// The reasons for a refusal.
var (
	ErrLength = fmt.Errorf("a password has at least %d characters, and at most %d bytes", minCharacters, maxBytes)
	ErrNotSet = errors.New("this station has no password")
	ErrWrong  = errors.New("the password is wrong")
)

// File is a station's password. It is read for each guess, so that `lapwing password`
// can change it while the station runs. It is safe for concurrent use.
type File struct {
	path string

	mu      sync.Mutex // held while hashing, which therefore takes one core at most
	guesses guesses
}

// Beside returns the password of the station with this database.
func Beside(db string) *File { return &File{path: db + "-password"} }

// IsSet reports whether there is a password.
func (f *File) IsSet() bool {
	_, err := os.Stat(f.path)
	return err == nil
}

// Set replaces the password.
func (f *File) Set(password string) error {
	typed := normalise(password)
	if utf8.RuneCount(typed) < minCharacters || len(typed) > maxBytes {
		return ErrLength
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	hash, err := bcrypt.GenerateFromPassword(typed, cost)
	if err != nil {
		return err
	}
	return atomicfile.Write(f.path, append(hash, '\n'))
}

// Remove leaves the station without a password.
func (f *File) Remove() error {
	err := os.Remove(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// Check returns nil if the guess is right. A client, such as an IP address,
// that has guessed wrongly too often gets a [TooManyError] whatever it guesses.
func (f *File) Check(client, guess string) error {
	hash, err := os.ReadFile(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return ErrNotSet
	}
	if err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	now := time.Now()
	wait := f.guesses.wait(client, now)
	if wait > 0 {
		return TooManyError{wait}
	}
	typed := normalise(guess)
	err = bcrypt.CompareHashAndPassword(bytes.TrimSpace(hash), typed)
	if errors.Is(err, bcrypt.ErrMismatchedHashAndPassword) || len(typed) > maxBytes {
		f.guesses.countWrong(client, now)
		return ErrWrong
	}
	return err
}

// normalise makes a letter with an accent the same bytes on every keyboard, and drops
// the space that a phone adds after a word.
func normalise(password string) []byte { return norm.NFC.Bytes(bytes.TrimSpace([]byte(password))) }
