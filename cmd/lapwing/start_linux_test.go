package main

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// desktop is a user's home folder, and a stand-in for the browser that notes what it is asked to open.
type desktop struct {
	t    *testing.T
	user string
}

func newDesktop(t *testing.T) desktop {
	d := desktop{t, t.TempDir()}
	check(t, os.WriteFile(filepath.Join(d.user, "xdg-open"), []byte("#!/bin/sh\necho \"$1\" >>\"$HOME/opened\"\n"), 0o700))
	return d
}

func (d desktop) command(args ...string) *exec.Cmd {
	process := newProcess(d.t, args...)
	process.Env = append(process.Env, "HOME="+d.user, "PATH="+d.user)
	return process
}

func (d desktop) start(flags ...string) *stationProcess {
	s := &stationProcess{t: d.t, process: d.command(append([]string{"start", "--listen", "127.0.0.1:0"}, flags...)...)}
	s.process.Stderr = &s.log
	out, _ := s.process.StdoutPipe()
	check(d.t, s.process.Start())
	s.readAddress(out)
	return s
}

func (d desktop) opened() string {
	text, _ := os.ReadFile(filepath.Join(d.user, "opened"))
	return string(text)
}

func TestStartOpensThePageAndFindsAllAgain(t *testing.T) {
	t.Parallel()
	d := newDesktop(t)
	first := d.start()
	address := first.page.String() + "\n"
	waitFor(t, "the browser", func() bool { return d.opened() == address })
	for _, name := range []string{"lapwing.toml", "lapwing.db"} {
		_, err := os.Stat(filepath.Join(d.user, "Lapwing-data", name))
		check(t, err)
	}

	out, err := d.command("start", "--listen", "127.0.0.1:0", "--keep-window").Output()
	if err != nil || string(out) != controlLabel+address || d.opened() != address+address {
		t.Errorf("a second start prints %q and ends with %v; the browser has opened %q", out, err, d.opened())
	}

	check(t, first.ask(http.MethodPut, "settings", `{"sport": "gliders"}`, nil))
	setPassword := d.command("password")
	setPassword.Stdin = strings.NewReader("a long way round\r\n")
	check(t, setPassword.Run())
	stop(t, first.process, syscall.SIGKILL)

	again := d.start("--no-browser")
	var login struct{ Token string }
	check(t, again.ask(http.MethodPost, "login", `{"password": "a long way round"}`, &login))
	if login.Token != first.token() || !strings.Contains(again.read("settings"), "gliders") {
		t.Errorf("the token is %q, not %q, and the settings are %s", login.Token, first.token(), again.read("settings"))
	}
	if code := stop(t, again.process, syscall.SIGTERM); code != 0 || d.opened() != address+address {
		t.Errorf("it ends with %d, and the browser has opened %q", code, d.opened())
	}
}

func TestAFailedStartKeepsItsWindowAndTheFile(t *testing.T) {
	folder := t.TempDir()
	file := filepath.Join(folder, "lapwing.toml")
	check(t, os.WriteFile(file, []byte("sport = cars"), 0o600))
	r := call(t, "\n", "start", "--home", folder, "--listen", "127.0.0.1:0", "--no-browser", "--keep-window")
	if r.code != exitFailure || !strings.Contains(r.err, file+": line 1") || !strings.Contains(r.err, "Press Enter") {
		t.Errorf("got %+v", r)
	}
	if kept, _ := os.ReadFile(file); string(kept) != "sport = cars" {
		t.Errorf("the file is now %q", kept)
	}
}
