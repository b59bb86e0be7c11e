package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// openTerminal returns a terminal's two ends, and a function that does what Ctrl-S does.
func openTerminal(t *testing.T) (screen, terminal *os.File, ctrlS func()) {
	screen, terminal, err := pty.Open()
	check(t, err)
	t.Cleanup(func() { screen.Close(); terminal.Close() })
	return screen, terminal, func() { check(t, unix.IoctlSetInt(int(terminal.Fd()), unix.TCXONC, unix.TCOOFF)) }
}

// failingDecoder is a stock decoder that hangs up on every caller, who logs that.
func failingDecoder(t *testing.T) (source string, hangUp func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	return "stock=openstint:" + listener.Addr().String(), func() {
		check(t, listener.(*net.TCPListener).SetDeadline(time.Now().Add(time.Minute)))
		conn, err := listener.Accept()
		check(t, err)
		conn.Close()
	}
}

func TestNothingWaitsForATerminalOrDiesOfAPipe(t *testing.T) {
	t.Parallel()
	for name, open := range map[string]func(*testing.T) (out, in *os.File, mishap func()){
		"Ctrl-S": openTerminal,
		"head -1": func(t *testing.T) (out, in *os.File, mishap func()) {
			out, in, err := os.Pipe()
			check(t, err)
			t.Cleanup(func() { in.Close() })
			return out, in, func() { out.Close() }
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source, hangUp := failingDecoder(t)
			s := newStationProcess(t, filepath.Join(t.TempDir(), "day.db"), "--source", source)
			out, in, mishap := open(t)
			s.process.Stdout, s.process.Stderr = in, in
			check(t, s.process.Start())
			s.readAddress(out)
			mishap()
			hangUp()
			hangUp() // so the line has come back from its log
			s.pass(1000001)
			if code := stop(t, s.process, syscall.SIGTERM); code != 0 {
				t.Errorf("the exit code is %d", code)
			}
		})
	}
}

func TestARaceOutlivesCtrlZAndItsTerminal(t *testing.T) {
	t.Parallel()
	s := newStationProcess(t, filepath.Join(t.TempDir(), "day.db"))
	s.process.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // as a shell starts a job
	out, _ := s.process.StdoutPipe()
	check(t, s.process.Start())
	s.readAddress(out)
	s.startRace()
	if mask := ignoredSignals(t, s.process.Process.Pid); mask&(1<<(syscall.SIGTSTP-1)) == 0 {
		t.Fatal("Ctrl-Z would pause the station")
	}
	check(t, s.process.Process.Signal(syscall.SIGHUP))
	waitFor(t, "the log", func() bool { return strings.Contains(s.log.String(), "the terminal is closed") })
	s.pass(1000001)
	check(t, s.ask(http.MethodPost, "races/current/stop", "", nil))
	if code := stop(t, s.process, syscall.SIGHUP); code != 0 {
		t.Errorf("without a race, a closed terminal gives code %d and\n%s", code, &s.log)
	}
}

func ignoredSignals(t *testing.T, pid int) (mask uint64) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	check(t, err)
	_, after, _ := strings.Cut(string(status), "SigIgn:")
	_, err = fmt.Sscanf(after, "%x", &mask)
	check(t, err)
	return mask
}

func TestEveryCommandEndsAtASignal(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"align PIPE -", "serve --config PIPE"} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			pipe := filepath.Join(t.TempDir(), "pipe")
			check(t, unix.Mkfifo(pipe, 0o600))
			process := newProcess(t, strings.Split(strings.Replace(strings.ReplaceAll(command, " ", "\n"), "PIPE", pipe, 1), "\n")...)
			_, terminal, ctrlS := openTerminal(t)
			ctrlS()
			process.Stdout, process.Stderr = terminal, terminal
			check(t, process.Start())
			silent, err := os.OpenFile(pipe, os.O_WRONLY, 0) // waits until the command reads it
			check(t, err)
			defer silent.Close()
			if code := stop(t, process, syscall.SIGTERM); code != exitFailure {
				t.Errorf("the exit code is %d", code)
			}
		})
	}
}

func TestStoppedOutputIsBoundedAndSaysWhatItLeftOut(t *testing.T) {
	screen, terminal := io.Pipe()
	w := &queuedWriter{to: terminal}
	const lines = 3 * maxQueuedBytes / 100
	for range lines {
		fmt.Fprintf(w, "%99d\n", 0)
	}
	go func() { w.wait(t.Context()); terminal.Close() }()
	text, _ := io.ReadAll(screen)
	shown, leftOut := 0, 0
	for line := range strings.Lines(string(text)) {
		var n int
		if _, err := fmt.Sscanf(line, "warning: %d lines are left out", &n); err != nil {
			shown++
		}
		leftOut += n
	}
	if leftOut == 0 || shown+leftOut != lines {
		t.Errorf("of %d lines, %d are shown and %d left out", lines, shown, leftOut)
	}
}
