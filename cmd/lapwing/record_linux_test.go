package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
)

const firstFormat = "../../internal/store/testdata/format1.db"

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

func exported(t *testing.T, what, db string) string {
	t.Helper()
	r := call(t, "", "export", what, "--db", db, "--json")
	if r.code != 0 {
		t.Fatalf("export gives %+v", r)
	}
	return r.out
}

// runToEnd runs a command in a process of its own.
func runToEnd(t *testing.T, args ...string) result {
	var out, err strings.Builder
	process := newProcess(t, args...)
	process.Stdout, process.Stderr = &out, &err
	_ = process.Run()
	return result{out.String(), err.String(), process.ProcessState.ExitCode()}
}

func (s *stationProcess) waitForNotice(words string) {
	s.t.Helper()
	waitFor(s.t, "the notice "+words, func() bool { return strings.Contains(s.read("health"), words) })
}

func TestTheRecordOutlivesItsFile(t *testing.T) {
	t.Parallel()
	other := contentOf(t, firstFormat)
	for name, c := range map[string]struct {
		mishap func(db string) error
		alarm  string
	}{
		"deleted":     {os.Remove, "deleted"},
		"all deleted": {func(db string) error { return os.RemoveAll(filepath.Dir(db)) }, "deleted"},
		"log deleted": {func(db string) error { return os.Remove(db + "-wal") }, "deleted"},
		// This is how an unmounted disk looks.
		"folder moved": {func(db string) error { return os.Rename(filepath.Dir(db), filepath.Dir(db)+".gone") }, "its disk is gone"},
		"replaced": {func(db string) error {
			return errors.Join(os.WriteFile(db+".other", other, 0o600), os.Rename(db+".other", db))
		}, "replaced"},
		"written over": {func(db string) error { return os.WriteFile(db, other, 0o600) }, "wrote over"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			db := filepath.Join(t.TempDir(), "club", "day.db")
			check(t, os.Mkdir(filepath.Dir(db), 0o700))
			s := startStation(t, db)
			s.startRace()
			s.pass(1000001)
			check(t, c.mishap(db))
			s.pass(1000002)
			s.waitForNotice("has written it again")
			s.pass(1000003)
			stop(t, s.process, syscall.SIGKILL)
			if log := s.log.String(); !strings.Contains(log, "ERROR: CANNOT WRITE") || !strings.Contains(log, c.alarm) {
				t.Errorf("the log has no alarm:\n%s", log)
			}
			if passings := exported(t, "passings", db); strings.Count(passings, `"id":"100000`) != 3 || exported(t, "results", db) == "" {
				t.Errorf("the record holds\n%s", passings)
			}
			if (name == "replaced" || name == "written over") && !bytes.Equal(contentOf(t, filepath.Join(filepath.Dir(db), "day.replaced-1.db")), other) {
				t.Error("the other file has changed")
			}
		})
	}
}

func TestSavedIsSaidOnlyWhenItIsTrue(t *testing.T) {
	t.Parallel()
	for _, canGoBack := range []bool{true, false} {
		db := filepath.Join(t.TempDir(), "day.db")
		s := startStation(t, db, "--backups", t.TempDir())
		s.pass(1000001)
		if !canGoBack {
			check(t, os.MkdirAll(db+"-new/in the way", 0o700))
		}
		check(t, os.Remove(db))
		code, log := stop(t, s.process, syscall.SIGINT), s.log.String()
		if (code == 0) != canGoBack || strings.Contains(log, "everything saved") != canGoBack {
			t.Fatalf("the exit code is %d, after\n%s", code, log)
		}
		if _, rescued, ok := strings.Cut(log, "is saved as "); ok {
			db, _, _ = strings.Cut(rescued, ": ")
		}
		wantMatch(t, exported(t, "passings", db), "1000001")
	}
}

func TestARecordHasOneStationUnderAnyName(t *testing.T) {
	t.Parallel()
	db := filepath.Join(t.TempDir(), "day.db")
	startStation(t, db)
	check(t, os.Symlink(db, db+".symbolic"))
	check(t, os.Link(db, db+".hard"))
	for _, args := range [][]string{
		{"serve", "--source", "-", "--format", "uart", "--listen", "127.0.0.1:99999", "--db", db + ".symbolic"},
		{"serve", "--source", "-", "--format", "uart", "--listen", "127.0.0.1:99999", "--db", db + ".hard"},
		{"restore", firstFormat, "--db", db},
	} {
		if r := runToEnd(t, args...); r.code != exitFailure || !strings.Contains(r.err, "another station is using it") {
			t.Errorf("%q gives %+v", args, r)
		}
	}
}

func TestADamagedRecordIsLeftAloneAndRestored(t *testing.T) {
	t.Parallel()
	db := filepath.Join(t.TempDir(), "day.db")
	s := startStation(t, db)
	var backups []string
	for id := range uint32(2) {
		s.startRace()
		s.pass(1000001 + id)
		check(t, s.ask(http.MethodPost, "races/current/stop", "", nil))
		if id == 1 {
			stop(t, s.process, syscall.SIGTERM) // before the backup is due
		}
		waitFor(t, "a backup", func() bool { backups, _ = filepath.Glob(db + "-backups/*.db"); return len(backups) > int(id) })
	}
	for _, path := range []string{db, backups[1]} {
		content := contentOf(t, path)
		copy(content[3*4096:], bytes.Repeat([]byte{0xA5}, 4*4096))
		check(t, os.WriteFile(path, content, 0o600))
	}
	damaged := contentOf(t, db)
	for _, command := range []string{"serve --source - --format uart --listen 127.0.0.1:99999", "export passings"} {
		r := runToEnd(t, append(strings.Fields(command), "--db", db)...)
		if r.code != exitFailure || !strings.Contains(r.err, db+": it is damaged") || !strings.Contains(r.err, "lapwing restore "+backups[0]) {
			t.Errorf("%s gives %+v", command, r)
		}
	}
	if r := runToEnd(t, "restore", backups[1], "--db", db); r.code != exitFailure || !strings.Contains(r.err, "damaged") {
		t.Errorf("restoring a damaged backup gives %+v", r)
	}
	if r := runToEnd(t, "restore", "--db", db); r.code != 0 || !strings.Contains(r.out, "1 race and 1 passing") {
		t.Errorf("restoring the newest good backup gives %+v", r)
	}
	if !bytes.Equal(contentOf(t, filepath.Join(filepath.Dir(db), "day.replaced-1.db")), damaged) {
		t.Error("the damaged file has been written to")
	}
	if again := startStation(t, db); again.token() != s.token() || !strings.Contains(again.read("passings"), "1000001") {
		t.Errorf("the restored passings are %s", again.read("passings"))
	}
}

func TestAMissingStickIsANoticeAndGetsItsBackupLater(t *testing.T) {
	t.Parallel()
	db, stick := filepath.Join(t.TempDir(), "day.db"), filepath.Join(t.TempDir(), "stick")
	s := startStation(t, db, "--backups", stick)
	s.waitForNotice(stick + ": the folder does not exist")
	s.startRace()
	check(t, s.ask(http.MethodPost, "races/current/stop", "", nil))
	s.waitForNotice("saved beside the database")
	s.pass(1000001)
	check(t, os.Mkdir(stick, 0o700))
	for _, folder := range []string{db + "-backups", stick} {
		waitFor(t, "a backup in "+folder, func() bool { found, _ := filepath.Glob(folder + "/*_race-1_*.db"); return len(found) == 1 })
	}
}

func TestACopyMadeWhileAllFlowsRestoresToTheSameStandings(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	s := startStation(t, filepath.Join(folder, "day.db"))
	s.startRace()
	for id := uint32(1000001); strings.Count(s.read("races/1"), `"position"`) < 3; id++ {
		s.pass(id) // the first may be timed before the start
	}
	var heard struct{ Passings []struct{ Time time.Time } }
	check(t, s.ask(http.MethodGet, "passings", "", &heard))
	waitFor(t, "the clock to reach the gate's time", func() bool { return time.Now().After(heard.Passings[len(heard.Passings)-1].Time) })
	check(t, s.ask(http.MethodPost, "races/current/stop", "", nil))
	s.startRace()
	go s.fly(2000000)
	// The standings after each correction to the first race, and the copies made meanwhile.
	standings, copies := []string{s.read("races/1")}, make(chan []byte)
	go func() {
		defer close(copies)
		for range 3 {
			if response, err := s.send(http.MethodGet, "/api/v1/record.db", "", s.token()); err == nil {
				content, _ := io.ReadAll(response.Body)
				response.Body.Close()
				copies <- content
			}
		}
	}()
	var files [][]byte
	for open := true; open; {
		check(t, s.ask(http.MethodPost, "races/1/corrections", fmt.Sprintf(`{"action":"add","car":"1000002","at_s":0.%06d}`, len(standings)), nil))
		standings = append(standings, s.read("races/1"))
		var content []byte
		select {
		case content, open = <-copies:
			files = append(files, content)
		default:
		}
	}
	live := s.read("passings?limit=10000")
	stop(t, s.process, syscall.SIGKILL)
	for i, content := range files[:3] {
		file, db := filepath.Join(folder, "copy.db"), filepath.Join(folder, "restored.db")
		check(t, os.WriteFile(file, content, 0o600))
		if r := call(t, "", "restore", file, "--db", db); r.code != 0 {
			t.Fatalf("copy %d gives %+v", i, r)
		}
		first, _, _ := strings.Cut(exported(t, "results", db), "\n")
		var got, want race.Standings
		check(t, json.Unmarshal([]byte(first), &got))
		check(t, json.Unmarshal([]byte(standings[len(got.Corrections)]), &want))
		if len(got.Rows) < 3 || fmt.Sprint(got.Rows) != fmt.Sprint(want.Rows) {
			t.Errorf("copy %d has the standings\n%+v, want\n%+v", i, got.Rows, want.Rows)
		}
		if passings := strings.Join(strings.Fields(exported(t, "passings", db)), ","); !strings.HasPrefix(live, `{"passings":[`+passings) {
			t.Errorf("copy %d has other passings than the station", i)
		}
	}
}

func TestPathsAddressesAndTheRecordNeedTheToken(t *testing.T) {
	t.Parallel()
	source, _ := failingDecoder(t)
	folder := t.TempDir()
	s := startStation(t, filepath.Join(folder, "day.db"), "--source", source, "--backups", filepath.Join(folder, "stick"))
	s.waitForNotice("Cannot save a backup")
	for path, secrets := range map[string][]string{
		"health": {folder, "127.0.0.1"}, "events?topics=health": {folder, "127.0.0.1"},
		"alarms": {folder}, "events?topics=alarms": {folder}, "record.db": {"SQLite format"},
	} {
		for _, token := range []string{"", "wrong", s.token()} {
			response, err := s.send(http.MethodGet, "/api/v1/"+path, "", token)
			check(t, err)
			lines, text := bufio.NewReader(response.Body), ""
			for err == nil && !strings.Contains(text, "Cannot save a backup") {
				var line string
				line, err = lines.ReadString('\n')
				text += line
			}
			response.Body.Close()
			for _, secret := range secrets {
				if strings.Contains(text, secret) != (token == s.token()) {
					t.Errorf("with the token %q, %s is wrong about %q: %.2000s", token, path, secret, text)
				}
			}
		}
	}
}

func TestExportReadsTheFirstFormatAndLeavesItAsItIs(t *testing.T) {
	db, before := filepath.Join(t.TempDir(), "old.db"), contentOf(t, firstFormat)
	check(t, os.WriteFile(db, before, 0o400))
	t.Setenv("TMPDIR", filepath.Dir(db))
	wantMatch(t, exported(t, "passings", db), `"seq":1}`)
	wantMatch(t, exported(t, "results", db), `"position":1`)
	if files, _ := filepath.Glob(filepath.Dir(db) + "/*"); len(files) != 1 || !bytes.Equal(contentOf(t, db), before) {
		t.Errorf("the export has changed the file, or left %q", files)
	}
}
