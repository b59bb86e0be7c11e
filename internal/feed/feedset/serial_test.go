//go:build linux

package feedset

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// plugIn makes path a serial port, and returns the far end of its cable.
func plugIn(t *testing.T, path string) *os.File {
	far, port, err := pty.Open()
	if err != nil {
		testenv.Missing(t, "a pseudo-terminal")
	}
	watchdog := time.AfterFunc(feedtest.Patience, func() { port.Close(); far.Close() })
	t.Cleanup(func() { watchdog.Stop(); port.Close(); far.Close() })
	if err := os.Symlink(port.Name(), path); err != nil {
		t.Fatal(err)
	}
	return far
}

func TestSerialFeeds(t *testing.T) {
	for name, talk := range map[string]struct{ request, reply, passing string }{
		"ambrc":  {"AMBRC MODE\r\n", "AMBRC MODE ON\r\n", "\x01@\t100\t0\t1234567\t2.000\t100\t160\t2\tx"},
		"cano":   {"\x00CANO MODE\r\n", "CANO MODE ON\r\n", "12D68700001F40\r\n"},
		"ilap":   {"\x01%\r\n", "\x01%\t204\t0\t0\r\n", "\x01@\t204\t1234567\t2.000\r\n"},
		"zround": {"%I&%C&", "%A&", "%L12D687,7D0&"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "port")
			far := plugIn(t, path)
			var spec Spec
			if err := spec.UnmarshalText([]byte(name + "=serial:" + path)); err != nil {
				t.Fatal(err)
			}
			quiet := *spec.protocol
			quiet.Heartbeat = 0 // on a slow machine it would cut in
			b := feedtest.New(t, quiet, func(s *feed.Settings) { s.Zero, s.Now = began, func() time.Time { return began } })
			if err := spec.open(b.Server); err != nil {
				t.Fatal(err)
			}
			noise := strings.Repeat("\xff", 2*feed.MaxRubbishBytes) + "\r\n"
			feedtest.Exchange(t, far, noise+talk.request, talk.reply)
			pass(&Set{[]*feed.Server{b.Server}}, "finish", "1234567")
			feedtest.Exchange(t, far, "", talk.passing)
		})
	}
}

func TestSerialPortIsWaitedForAndOpenedAgainAfterItWasPulledOut(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	var log feedtest.Buffer
	set, err := start(t, &log, "cano="+path)
	if err != nil || !strings.Contains(log.String(), "plug it in") || strings.Contains(log.String(), "is open") {
		t.Fatal(err, log.String())
	}
	opened := func(times int) func() bool {
		return func() bool { return strings.Count(log.String(), "is open") == times }
	}
	far := plugIn(t, path)
	feedtest.Eventually(t, "the first opening", opened(1))
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	again := plugIn(t, path)
	far.Close()
	feedtest.Eventually(t, "the second opening", opened(2))
	pass(set, "finish", "1")
	feedtest.Exchange(t, again, "", "00000100001F40\r\n")
}
