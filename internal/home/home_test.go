package home

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func take(t *testing.T, path string) *Home {
	t.Helper()
	h, err := Take(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = h.Release() })
	return h
}

func TestASecondStartWaitsForTheFirstOnesAddresses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first := take(t, filepath.Join(t.TempDir(), "new", "folder"))
		time.AfterFunc(time.Second, func() { _ = first.Announce([]byte("here")) })
		_, err := Take(t.Context(), first.Path)
		if running, ok := errors.AsType[*RunningError](err); !ok || string(running.Addresses) != "here" {
			t.Errorf("got %#v", err)
		}
	})
}

func TestASecondStartFollowsOneThatStops(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first := take(t, t.TempDir())
		time.AfterFunc(time.Second, func() { _ = first.Release() })
		take(t, first.Path)
	})
}

func TestTheAddressesOfAKilledStationAreNotGivenOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := t.TempDir()
		if err := os.WriteFile(filepath.Join(path, addressesName), []byte("stale"), 0o600); err != nil {
			t.Fatal(err)
		}
		take(t, path)
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		defer stop()
		if _, err := Take(ctx, path); err == nil || !strings.Contains(err.Error(), "serves no page yet") {
			t.Errorf("got %v", err)
		}
	})
}
