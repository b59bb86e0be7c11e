package web_test

import (
	"fmt"
	"log/slog"
	"os"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/supervisor"
)

// TestHomeStation is the station of `lapwing start`, in a process that another test can kill.
// It is in a package of its own, since the supervisor imports this one.
func TestHomeStation(t *testing.T) {
	folder := os.Getenv("LAPWING_TEST_HOME")
	if folder == "" {
		t.Skip("runs only as a child of other tests")
	}
	s, err := supervisor.OpenHome(t.Context(), folder, os.Getenv("LAPWING_TEST_LISTEN"), supervisor.Options{
		Log:       slog.New(slog.DiscardHandler),
		Listening: func(control string, _ []string) { fmt.Println(control) },
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Fatal(s.Run(t.Context()))
}
