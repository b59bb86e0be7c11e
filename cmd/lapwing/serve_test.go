package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
)

// fly sends drones through the gate, each with a number of its own, until the station dies.
func (s *stationProcess) fly(first uint32) {
	for id := first; s.sendDrone(id) == nil; id++ {
		time.Sleep(time.Millisecond)
	}
}

// watch adds to the announced passings until the station dies. It calls heard
// when the first drone is among them.
func (s *stationProcess) watch(announced []json.RawMessage, first uint32, heard func()) []json.RawMessage {
	for {
		var answer struct{ Passings []json.RawMessage }
		if s.ask(http.MethodGet, fmt.Sprint("passings?after=", len(announced)), "", &answer) != nil {
			return announced
		}
		for _, p := range answer.Passings {
			if announced = append(announced, p); bytes.Contains(p, fmt.Appendf(nil, `"id":"%07d"`, first)) {
				heard()
			}
		}
		time.Sleep(time.Millisecond)
	}
}

func TestKilledStation(t *testing.T) {
	const lives = 20
	db := filepath.Join(t.TempDir(), "day.db")
	random := rand.New(rand.NewPCG(1, 2))
	var announced []json.RawMessage
	for life := range lives {
		k := startStation(t, db)
		if life == 0 {
			k.startRace()
		}
		first := uint32(100_000 * (life + 1))
		go k.fly(first)
		kill := func() { _ = k.process.Process.Kill() }
		giveUp, delay := time.AfterFunc(time.Minute, kill), time.Duration(random.Int64N(int64(30*time.Millisecond)))
		announced = k.watch(announced, first, func() { time.AfterFunc(delay, kill) })
		if _ = k.process.Wait(); !giveUp.Stop() || k.process.ProcessState.Success() {
			t.Fatalf("life %d announced nothing, or ended by itself", life)
		}
	}

	stored := strings.Split(strings.TrimSpace(call(t, "", "export", "passings", "--db", db, "--json").out), "\n")
	if len(announced) < lives || len(stored) < len(announced) {
		t.Fatalf("%d passings were announced, and %d stored", len(announced), len(stored))
	}
	var results race.Standings
	if err := json.Unmarshal([]byte(call(t, "", "export", "results", "--db", db, "--json").out), &results); err != nil {
		t.Fatal(err)
	}
	seen, racers := map[string]bool{}, 0
	for i, line := range stored {
		var p struct {
			ID   string
			Seq  int
			Time time.Time
		}
		if err := json.Unmarshal([]byte(line), &p); err != nil || p.Seq != i+1 || seen[p.ID] {
			t.Fatalf("passing %d is out of order or doubled: %s", i+1, line)
		}
		if seen[p.ID] = true; i < len(announced) && line != string(announced[i]) {
			t.Fatalf("announced %s, but stored %s", announced[i], line)
		}
		if !p.Time.Before(results.Start) {
			racers++
		}
	}
	if results.State != race.Running || len(results.Rows) != racers || racers < lives {
		t.Errorf("the race is %s with %d of %d drones", results.State, len(results.Rows), racers)
	}
}

func TestServeAndExportRefusals(t *testing.T) {
	folder := t.TempDir()
	db, capture := filepath.Join(folder, "day.db"), filepath.Join(folder, "x.cu8")
	if err := os.WriteFile(capture, make([]byte, 100), 0o600); err != nil {
		t.Fatal(err)
	}
	const gate = "serve --source - --format uart "
	for _, c := range []struct {
		call string
		code int
		want string
	}{
		{"serve", exitWrongCall, "give --source"},
		{"serve --source walkie-talkie", exitWrongCall, "unknown source"},
		{"serve --source file:CAPTURE", exitWrongCall, "--rate"},
		{"serve --source file:CAPTURE --rate 1M --freq 100M", exitWrongCall, "no signal"},
		{"serve --source file:CAPTURE.missing --rate 1M", exitFailure, "x.cu8.missing"},
		{"serve --config CAPTURE.toml", exitFailure, "x.cu8.toml"},
		{gate + "--split hill", exitWrongCall, `no line "hill"`},
		{"export passings", exitFailure, "day.db"}, // none of the above has made it
		{gate + "--listen 127.0.0.1:99999", exitFailure, "--listen"},
		{"export results --race 3", exitWrongCall, "race 3"},
		{"export laps", 0, "no race"},
	} {
		args := strings.Fields(c.call)
		for i := range args {
			args[i] = strings.Replace(args[i], "CAPTURE", capture, 1)
		}
		if r := call(t, "", append(args, "--db", db)...); r.code != c.code || !strings.Contains(r.err, c.want) {
			t.Errorf("%s gives %+v, want code %d and %q", c.call, r, c.code, c.want)
		}
	}
}

func TestLogIsPlain(t *testing.T) {
	var out strings.Builder
	log := newLog(&out).With("feed", "p3")
	log.Debug("unseen")
	log.Warn("a client left", "line", "", "count", 2)
	log.Info("\x1b[2J")
	lines := strings.Split(out.String(), "\n")
	if len(lines) != 3 || !strings.HasSuffix(lines[0], " warning: a client left (feed p3, count 2)") || strings.Contains(lines[1], "\x1b") {
		t.Errorf("the log is %q", lines)
	}
}
