package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// scoredFlight is a real flight, with what another scorer made of it, and what the rules give on WGS-84.
type scoredFlight struct {
	Flight, Task string
	TolS         float64 `json:"tol_s"`
	Expect       scoredTimes
	ByTheSheet   scoredTimes `json:"by_the_sheet"`
}

type scoredTimes struct {
	Start, Finish, Earth string
	Turns                []string
	DistanceM            float64 `json:"distance_m"`
}

// scoredFlights returns the flights of the vectors, with whole paths.
func scoredFlights(t *testing.T) (flights []scoredFlight) {
	folder := testenv.Vector(t, "tasks")
	list, err := os.ReadFile(filepath.Join(folder, "expected.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(list)) {
		var f scoredFlight
		if err := json.Unmarshal([]byte(line), &f); err != nil {
			t.Fatal(err)
		}
		f.Flight, f.Task = filepath.Join(folder, f.Flight), filepath.Join(folder, f.Task)
		flights = append(flights, f)
	}
	return flights
}

// check allows a distance to be out by withinM.
func (f scoredFlight) check(t *testing.T, got task.Result, withinM float64) {
	t.Helper()
	name := filepath.Base(f.Flight)
	checkTime := func(what string, got *time.Time, want string) {
		t.Helper()
		wanted, _ := time.Parse(time.TimeOnly, want)
		if (got == nil) != (want == "") || got != nil && math.Abs(got.Sub(got.Truncate(24*time.Hour)).Seconds()-wanted.Sub(wanted.Truncate(24*time.Hour)).Seconds()) > f.TolS {
			t.Errorf("%s: the %s is at %v, want %q", name, what, got, want)
		}
	}
	checkTime("start", got.Start, f.Expect.Start)
	checkTime("finish", got.Finish, f.Expect.Finish)
	turns, unseen := f.ByTheSheet.Turns, 0
	if f.Expect.Finish != f.ByTheSheet.Finish && f.ByTheSheet.Finish == "" { // its last turn fell in a gap
		turns, unseen = append(turns, ""), 1
	}
	if len(got.Turns) != len(turns) || len(got.NotSeen) != unseen {
		t.Fatalf("%s: got %+v, want the turns %q", name, got, turns)
	}
	for i, want := range turns {
		checkTime("turn", got.Turns[i], want)
	}
	wantM := f.Expect.DistanceM
	if f.Expect.Earth == "sphere" {
		wantM = 313_074 // the same task on WGS-84
	}
	if math.Abs(got.DistanceM-wantM) > withinM || (got.SpeedKMH == nil) != (got.Finish == nil) {
		t.Errorf("%s: got %v m at %v km/h, want %v m", name, got.DistanceM, got.SpeedKMH, wantM)
	}
}

func TestRealFlightsScoreAsOthersScoredThem(t *testing.T) {
	for _, f := range scoredFlights(t) {
		r := call(t, "", "task", f.Task, f.Flight, "--json")
		var got task.Result
		if err := json.Unmarshal([]byte(r.out), &got); err != nil || r.code != 0 || r.err != "" {
			t.Fatalf("%s gives %+v", f.Flight, r)
		}
		f.check(t, got, 1)
	}
}

func TestTaskRanksWhatItCanRead(t *testing.T) {
	t.Chdir(t.TempDir())
	const head = "HFDTE010626\nB1200000000600S00000000EA0000001000\n"
	for name, content := range map[string]string{
		"day.cup":  "A,,,0000.000N,00000.000E\nB,,,0006.000N,00000.000E\n-----Related Tasks-----\nSprint,,A,B,B\nOptions,NoStart=07:00\nObsZone=0,R1=1km,Line=1\nObsZone=1,R1=1km,Line=1\n",
		"fast.igc": head + "HFCIDCOMPETITIONID:X7\nB1200100000600N00000000EA0000001000\nB1204000005400N00000000EA0000001000\nB1204100006600N00000000EA0000001000\n",
		"slow.igc": head + "B1200100000600N00000000EA0000001000\nB1205000005400N00000000EA0000001000\nB1205100006600N00000000EA0000001000\n",
		"bad.igc":  "HFDTE010626\n",
	} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	r := call(t, "", "task", "day.cup", "fast.igc", "bad.igc", "slow.igc", "--handicap", "x7=130", "--handicap", "Z9=1", "--utc-offset", "-5")
	table := strings.Join(strings.Fields(r.out), " ")
	if !strings.Contains(table, "1 slow.igc - 12:00:05 0 of 0 12:05:05 11.1 132.68 - - 2 fast.igc X7 12:00:05 0 of 0 12:04:05 11.1 165.86 1.3 127.58 km/h") {
		t.Errorf("the ranking is\n%s", r.out)
	}
	if r.code != exitFailure || !strings.Contains(r.err, "bad.igc: this file holds no fixes") || !strings.Contains(r.err, `no flight is of "Z9"`) {
		t.Errorf("it ends with %+v", r)
	}
	if r := call(t, "", "task", "day.cup", "fast.igc", "--json", "--utc-offset", "-6"); !strings.Contains(r.out, `"start":null`) {
		t.Errorf("an hour before the start opens it gives %+v", r)
	}
	if r := call(t, "", "task", "day.cup", "fast.igc"); !strings.Contains(r.err, "give --utc-offset") {
		t.Errorf("without a time zone it gives %+v", r)
	}
}

func TestOneDayHasOneZoneAndOneDate(t *testing.T) {
	t.Chdir(t.TempDir())
	flown := func(date, zone, finish string) string {
		return "HFDTE" + date + "\nHFTZNTIMEZONE:" + zone + "\nB1200000000600S01100000EA0000001000\nB1200100000600N01100000EA0000001000\n" +
			"B12" + finish + "000005400N01100000EA0000001000\nB12" + finish + "100006600N01100000EA0000001000\n"
	}
	for name, content := range map[string]string{
		"day.cup": "A,,,0000.000N,01100.000E\nB,,,0006.000N,01100.000E\n-----Related Tasks-----\nSprint,,A,B,B\nOptions,NoStart=13:30\nObsZone=0,R1=1km,Line=1\nObsZone=1,R1=1km,Line=1\n",
		"a.igc":   flown("020626", "2", "06"),
		"b.igc":   flown("020626", "0", "05"),
		"c.igc":   flown("010626", "-7", "04"),
	} {
		check(t, os.WriteFile(name, []byte(content), 0o600))
	}
	r := call(t, "", "task", "day.cup", "*.igc")
	table := strings.Join(strings.Fields(r.out), " ")
	for _, want := range []string{"KM/H 1 b.igc - 12:00:05", "2 a.igc - 12:00:05", "- c.igc - 12:00:05", "c.igc: This log is of 2026-06-01"} {
		if !strings.Contains(table, want) {
			t.Errorf("%q is not in\n%s", want, r.out)
		}
	}
	if !strings.Contains(r.err, "disagree about the time zone. The start opens by UTC+02:00") || !strings.Contains(r.err, "c.igc was flown on another day") {
		t.Errorf("it warns %q", r.err)
	}
}
