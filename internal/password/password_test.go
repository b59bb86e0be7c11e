package password

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/crypto/bcrypt"
)

const right = "caf\u00e9 by the track"

func newFile(t *testing.T) *File {
	f := Beside(filepath.Join(t.TempDir(), "club.db"))
	if err := f.Set(right); err != nil {
		t.Fatal(err)
	}
	return f
}

func hashQuickly(t *testing.T) {
	usual := cost
	cost = bcrypt.MinCost
	t.Cleanup(func() { cost = usual })
}

func wantCheck(t *testing.T, f *File, client, guess string, want error) {
	t.Helper()
	if err := f.Check(client, guess); !errors.Is(err, want) {
		t.Fatalf("%q from %s gives %v, want %v", guess, client, err, want)
	}
}

func TestOnlyASlowHashIsStored(t *testing.T) {
	stored, _ := os.ReadFile(newFile(t).path)
	if got, err := bcrypt.Cost(stored); err != nil || got < bcrypt.DefaultCost || strings.Contains(string(stored), "track") {
		t.Errorf("the file holds %q: %v", stored, err)
	}
}

func TestAPasswordIsSetCheckedAndRemoved(t *testing.T) {
	hashQuickly(t)
	f := newFile(t)
	for _, unfit := range []string{"", "ééééééé", strings.Repeat("a", maxBytes+1)} {
		if err := f.Set(unfit); !errors.Is(err, ErrLength) {
			t.Errorf("%q gives %v", unfit, err)
		}
	}
	wantCheck(t, f, "phone", right, nil)
	wantCheck(t, f, "phone", "cafe\u0301 by the track ", nil)
	wantCheck(t, f, "phone", "", ErrWrong)

	longest := strings.Repeat("a", maxBytes)
	if err := f.Set(longest); err != nil {
		t.Fatal(err)
	}
	wantCheck(t, f, "phone", right, ErrWrong)
	wantCheck(t, f, "phone", longest+"b", ErrWrong)

	if err := f.Remove(); err != nil || f.IsSet() {
		t.Fatalf("it is still set: %v", err)
	}
	wantCheck(t, f, "phone", longest, ErrNotSet)
}

func TestOnePhonesGuessesLockOutOnlyThatPhone(t *testing.T) {
	hashQuickly(t)
	synctest.Test(t, func(t *testing.T) {
		f := newFile(t)
		for range clientGuesses {
			wantCheck(t, f, "phone", right, nil) // which costs nothing
			wantCheck(t, f, "phone", "wrong", ErrWrong)
		}
		wantCheck(t, f, "phone", right, TooManyError{clientRefill})
		wantCheck(t, f, "tablet", right, nil)
		time.Sleep(clientRefill + time.Second)
		wantCheck(t, f, "phone", right, nil)
	})
}

func TestGuessesFromManyAddressesAreLimitedTogether(t *testing.T) {
	hashQuickly(t)
	synctest.Test(t, func(t *testing.T) {
		f := newFile(t)
		for i := range stationGuesses {
			wantCheck(t, f, fmt.Sprint(i), "wrong", ErrWrong)
		}
		wantCheck(t, f, "another", "wrong", TooManyError{stationRefill})
		time.Sleep(time.Hour)
		wantCheck(t, f, "another", "wrong", ErrWrong)
		if len(f.guesses.clients) != 1 {
			t.Errorf("%d clients are remembered", len(f.guesses.clients))
		}
	})
}
