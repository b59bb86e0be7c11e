package main

import (
	"io"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

func TestAStationTimesWithADecoderAndSaysWhatIsWrongWithIt(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer listener.Close()
	s := startStation(t, filepath.Join(t.TempDir(), "club.db"), "--source", "old=cano:"+listener.Addr().String())
	decoder, err := listener.Accept()
	check(t, err)
	say := func(text string) {
		_, err := io.WriteString(decoder, text)
		check(t, err)
	}
	shows := func(want ...string) {
		t.Helper()
		waitFor(t, strings.Join(want, " and "), func() bool {
			_, old, _ := strings.Cut(s.read("health"), `"name":"old"`)
			for _, part := range want {
				if !strings.Contains(old, part) {
					return false
				}
			}
			return true
		})
	}

	say("\x01@\t210\t7116502\t19.873\r\n")
	shows(`"state":"down"`, `"code":"decoder_wrong_protocol"`, "with ilap: in place of cano:")
	say("CDFD4C00FFB6DA\r\nCDFD4C0100531B\r\n") // Both come at once, but lie 10.00025 s apart.
	shows(`"state":"listening"`, `"notices":[]`)
	var answer struct{ Passings []event.Passing }
	waitFor(t, "both passings", func() bool {
		check(t, s.ask(http.MethodGet, "passings", "", &answer))
		return len(answer.Passings) == 2
	})
	first, second := answer.Passings[0], answer.Passings[1]
	if lap := second.Time.Sub(first.Time); first.ID != "13499724" || first.Line != "old" || lap.Round(time.Microsecond) != 10_000_250*time.Microsecond {
		t.Errorf("got %+v", answer.Passings)
	}

	listener.Close()
	decoder.Close()
	shows(`"state":"down"`, `"code":"decoder_unreachable"`)
}
