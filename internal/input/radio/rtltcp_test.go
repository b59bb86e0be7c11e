package radio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func listen(t *testing.T) (net.Listener, string) {
	t.Helper()
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	return server, "rtltcp:" + server.Addr().String()
}

func greet(t *testing.T, server net.Listener, greeting string) net.Conn {
	t.Helper()
	conn, err := server.Accept()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	fmt.Fprint(conn, greeting)
	return conn
}

func wantCommands(t *testing.T, conn net.Conn, count int, want string) {
	t.Helper()
	got := make([]rtlTCPCommand, count)
	if err := binary.Read(conn, binary.BigEndian, got); err != nil || fmt.Sprint(got) != want {
		t.Errorf("got the commands %v, %v; want %s", got, err, want)
	}
}

func TestRTLTCPIsSetStreamedAndReopened(t *testing.T) {
	t.Parallel()
	server, source := listen(t)
	r := mustNew(t, source, Settings{BiasTee: new(true), PPM: new(-1.0)})
	var got recorder
	stop := start(t, r, &got)
	data := counting(rtlTCPBufferLen + 1001)

	conn := greet(t, server, "RTL0\x00\x00\x00\x05\x00\x00\x00\x1d")
	wantCommands(t, conn, 8, "[{9 2} {1 5000000} {5 4294967295} {2 2500000} {8 0} {3 1} {4 200} {14 1}]")
	_, _ = conn.Write(data)
	conn.Close()

	conn = greet(t, server, "RTL0\x00\x00\x00\x06\x00\x00\x00\x1d") // a Blog V4
	wantCommands(t, conn, 8, "[{9 0} {1 5000000} {5 4294967295} {2 2500000} {8 0} {3 1} {4 200} {14 1}]")
	_, _ = conn.Write(data[:rtlTCPBufferLen])
	waitFor(t, r, "a second connection", func(s Status) bool { return s.Reopens == 1 })
	stop()
	wantCommands(t, conn, 1, "[{14 0}]")

	// The half sample at the end of the first connection must not swap I and Q in the second.
	if want := slices.Concat(data[:len(data)-1], data[:rtlTCPBufferLen]); !bytes.Equal(got.samples, want) || got.skipped == 0 {
		t.Errorf("got %d bytes, not %d, and skipped %d", len(got.samples), len(want), got.skipped)
	}
}

func TestRTLTCPKeepsItsOwnSettingsAndSuggestsTheOtherSampling(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		tuner            string
		settings         Settings
		commands, advice string
	}{
		{"\x05", Settings{}, "[{9 2} {1 5000000} {2 2500000} {8 0} {3 1} {4 200}]", "V4L, try --direct-sampling off"},
		{"\x05", Settings{Direct: "off"}, "[{9 0} {1 5000000} {2 2500000} {8 0} {3 1} {4 200}]", "try --direct-sampling q"},
		{"\x06", Settings{PPM: new(0.0)}, "[{9 0} {1 5000000} {5 0} {2 2500000} {8 0} {3 1} {4 200}]", "too old"},
		{"\x06", Settings{Direct: "q", BiasTee: new(false)}, "[{9 2} {1 5000000} {2 2500000} {8 0} {3 1} {4 200} {14 0}]", "--direct-sampling off"},
	} {
		server, source := listen(t)
		r := mustNew(t, source, c.settings)
		stop := start(t, r, &recorder{})
		conn := greet(t, server, "RTL0\x00\x00\x00"+c.tuner+"\x00\x00\x00\x1d")
		wantCommands(t, conn, strings.Count(c.commands, "{"), c.commands)
		_, _ = conn.Write(counting(rtlTCPBufferLen))
		waitFor(t, r, "samples", func(s Status) bool { return s.Device != "" })
		stop()
		if more, _ := io.ReadAll(conn); len(more) > 0 {
			t.Errorf("after %s came %v", c.commands, more)
		}
		if s := r.Status(); !strings.Contains(s.IfSilent, c.advice) || s.FixedGain != strings.HasPrefix(c.commands, "[{9 2}") {
			t.Errorf("after %s the status is %+v", c.commands, s)
		}
	}
}

func TestRTLTCPSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	server, source := listen(t)
	r := mustNew(t, source, Settings{}, event.FLARM)
	if signal, _ := r.Signal(); signal != (sample.Signal{Encoding: sample.CU8, Rate: 1e6, FreqHz: 868.3e6}) {
		t.Errorf("for FLARM it is tuned as %+v", signal)
	}
	start(t, r, &recorder{})
	conn := greet(t, server, "SSH-2.0-OpenSSH")
	if sent, _ := io.ReadAll(conn); len(sent) > 0 {
		t.Errorf("a stranger was sent %q", sent)
	}
	waitForProblem(t, r, "not an rtl_tcp server")
	server.Close()
	waitForProblem(t, r, "cannot reach")
}
