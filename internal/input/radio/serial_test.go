//go:build linux

package radio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/creack/pty"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestASerialPortComesAndGoes(t *testing.T) {
	t.Parallel()
	far, near, err := pty.Open()
	if err != nil {
		testenv.Missing(t, "a pseudo-terminal")
	}
	defer far.Close()
	defer near.Close()
	port := filepath.Join(t.TempDir(), "ttyUSB0")
	r := mustNew(t, "serial:"+port, Settings{})
	var got recorder
	start(t, r, &got)
	waitForProblem(t, r, "there is no serial port")

	if err := os.Symlink(near.Name(), port); err != nil {
		t.Fatal(err)
	}
	waitFor(t, r, "idle time", func(Status) bool { return got.now().skipped > 0 })
	const packet = "\x09\x23\r\n\x11\xb7" // with bytes that a terminal would change
	fmt.Fprint(far, packet)
	waitFor(t, r, "the packet", func(Status) bool { return string(got.now().samples) == packet })
	if err := r.Save(io.Discard, "a", 0); !errors.Is(err, ErrNoHistory) || r.Status().Gaps != 0 {
		t.Errorf("Save gives %v, and the status is %+v", err, r.Status())
	}

	os.Remove(port)
	far.Close()
	waitFor(t, r, "the loss of the port", func(s Status) bool { return s.State == Waiting })
}

func TestUARTBytesAreTimedByTheirArrival(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := make(script, 1)
		s <- func(ctx context.Context, in *intake) error {
			for range 400 {
				in.deliver(nil)
				time.Sleep(serialPoll)
			}
			in.deliver([]byte("packet"))
			<-ctx.Done()
			return nil
		}
		var got recorder
		start(t, &Radio{run: live{s, sample.Signal{Encoding: sample.UART, Rate: sample.UARTRate}, serialLink}.run}, &got)
		time.Sleep(10*time.Second + time.Millisecond)
		if now := got.now(); now.skipped < 38400-7 || now.skipped > 38400-6 || string(now.samples) != "packet" {
			t.Errorf("%q comes after %d idle bytes", now.samples, now.skipped)
		}
	})
}
