package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

const argumentsVariable = "LAPWING_TEST_ARGUMENTS"

// TestProcess is the program, for the tests that need it in a process of its own.
func TestProcess(t *testing.T) {
	arguments := os.Getenv(argumentsVariable)
	if arguments == "" {
		t.Skip("runs only as a child of other tests")
	}
	os.Args = append([]string{"lapwing"}, strings.Split(arguments, "\n")...)
	main()
}

func newProcess(t *testing.T, args ...string) *exec.Cmd {
	process := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestProcess$")
	process.Env = append(os.Environ(), argumentsVariable+"="+strings.Join(args, "\n"))
	t.Cleanup(func() { _ = process.Wait() }) // the test's context has killed it
	return process
}

// sharedText is written by one goroutine while another reads it.
type sharedText struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *sharedText) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *sharedText) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// stationProcess is a station in a process of its own, on an infrared gate that the test plays.
type stationProcess struct {
	t       *testing.T
	process *exec.Cmd
	gate    io.Writer
	log     sharedText
	page    *url.URL
}

func newStationProcess(t *testing.T, db string, flags ...string) *stationProcess {
	args := []string{"serve", "--source", "-", "--format", "uart", "--db", db, "--listen", "127.0.0.1:0"}
	s := &stationProcess{t: t, process: newProcess(t, append(args, flags...)...)}
	s.process.Stderr = &s.log
	s.gate, _ = s.process.StdinPipe()
	return s
}

func startStation(t *testing.T, db string, flags ...string) *stationProcess {
	s := newStationProcess(t, db, flags...)
	out, _ := s.process.StdoutPipe()
	check(t, s.process.Start())
	s.readAddress(out)
	return s
}

func (s *stationProcess) readAddress(out io.Reader) {
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if address, ok := strings.CutPrefix(lines.Text(), "Race control: "); ok {
			s.page, _ = url.Parse(address)
			return
		}
	}
	s.t.Fatalf("the station did not start: %v\n%s", s.process.Wait(), &s.log)
}

func (s *stationProcess) send(method, path, body, token string) (*http.Response, error) {
	request, _ := http.NewRequestWithContext(s.t.Context(), method, "http://"+s.page.Host+path, strings.NewReader(body))
	request.Header.Set("Authorization", "Bearer "+token)
	return http.DefaultClient.Do(request)
}

func (s *stationProcess) token() string { return s.page.Query().Get("token") }

// ask fails the test at a refusal, and returns an error if the station is gone.
func (s *stationProcess) ask(method, path, body string, answer any) error {
	response, err := s.send(method, "/api/v1/"+path, body, s.token())
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusBadRequest {
		s.t.Fatalf("%s %s: %s", method, path, response.Status)
	}
	if answer == nil {
		return nil
	}
	return json.NewDecoder(response.Body).Decode(answer)
}

// read returns the JSON of a route.
func (s *stationProcess) read(path string) string {
	s.t.Helper()
	var answer json.RawMessage
	check(s.t, s.ask(http.MethodGet, path, "", &answer))
	return string(answer)
}

func (s *stationProcess) startRace() {
	check(s.t, s.ask(http.MethodPost, "races", `{"countdown_s":0}`, nil))
	check(s.t, s.ask(http.MethodPost, "races/current/start", "", nil))
}

// sendDrone sends one drone through the gate.
func (s *stationProcess) sendDrone(id uint32) error {
	packet, _ := ilap.Encode(id)
	for i := range packet {
		packet[i] = ^packet[i] // as a receiver chip hands it on
	}
	_, err := s.gate.Write(append(bytes.Repeat(packet[:], 3), make([]byte, 1000)...))
	return err
}

// pass sends a drone with a number of seven digits, and waits until the station shows it.
func (s *stationProcess) pass(id uint32) {
	s.t.Helper()
	check(s.t, s.sendDrone(id))
	quoted, _ := json.Marshal(id)
	waitFor(s.t, "a passing", func() bool {
		_, _ = s.gate.Write(make([]byte, 1000)) // the gate's time goes by
		return strings.Contains(s.read("passings"), `"`+string(quoted)+`"`)
	})
}

// stop sends a signal, and returns the exit code.
func stop(t *testing.T, process *exec.Cmd, signal os.Signal) int {
	t.Helper()
	check(t, process.Process.Signal(signal))
	giveUp := time.AfterFunc(time.Minute, func() { _ = process.Process.Kill() })
	if _ = process.Wait(); !giveUp.Stop() {
		t.Fatalf("the process does not end at the signal %q", signal)
	}
	return process.ProcessState.ExitCode()
}

func waitFor(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
