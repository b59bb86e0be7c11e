package web

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/station/status"
)

func TestPassingsArePaged(t *testing.T) {
	r := newRig(t)
	r.must(http.StatusOK, "GET passings", "", `{"passings":[]}`)
	for _, car := range []string{"11", "12", "13"} {
		r.pass("finish", car, r.Now())
	}
	for query, want := range map[string]string{
		"":                 "[{1 11} {2 12} {3 13}]",
		"?after=1":         "[{2 12} {3 13}]",
		"?after=1&limit=1": "[{2 12}]",
		"?after=3":         "[]",
	} {
		type page struct {
			Passings []struct {
				Seq int
				ID  string
			}
		}
		if got := decode[page](t, r.must(http.StatusOK, "GET passings"+query, "")); fmt.Sprint(got.Passings) != want {
			t.Errorf("%q gives %v, not %s", query, got.Passings, want)
		}
	}
	r.must(http.StatusOK, "GET passings/2/curve", "", `{"offset_s":-0.01,"rssi_db":-30}`)
}

func TestARaceThroughTheAPI(t *testing.T) {
	r := newRig(t)
	r.must(http.StatusOK, "GET standings", "", "null")
	r.must(http.StatusNoContent, "PUT drivers/11", `{"name": "=Red buggy"}`)
	r.start(`{"kind": "laps", "laps": 3}`)
	r.cross("finish", "11", 3, 4, 7, 11) // the second within the station's minimum lap time
	r.must(http.StatusOK, "POST races/1/corrections", `{"action": "penalty", "car": "11", "seconds": 5}`, `"race":1`)

	whole := decode[race.Standings](t, r.must(http.StatusOK, "GET races/current", ""))
	if row := whole.Rows[0]; whole.State != race.Finished || row.TotalS != 16 || len(row.Laps) != 3 || len(row.Ignored) != 1 {
		t.Errorf("the race is %+v", whole)
	}
	brief := decode[race.Standings](t, r.must(http.StatusOK, "GET standings", ""))
	if row := brief.Rows[0]; row.LapCount != 3 || len(row.Laps) != 1 || row.Laps[0].Number != 3 {
		t.Errorf("the brief standings are %+v", brief)
	}

	if all := r.send(r.request("GET passings.jsonl", "")); all.header.Get("Content-Type") != "application/jsonl" || !strings.Contains(all.body, `"seq":1}`+"\n") {
		t.Errorf("the passings are %+v", all)
	}
	file := r.send(r.request("GET races/1/results.csv", ""))
	if !strings.Contains(file.body, "'=Red buggy") || file.header.Get("Content-Disposition") != "attachment; filename=race-1-results.csv" {
		t.Errorf("the export is %+v", file)
	}

	r.start(`{}`)
	r.must(http.StatusConflict, "POST races/1/stop", "", "not the current one")
	r.must(http.StatusNoContent, "POST races/2/stop", "")
	r.must(http.StatusNoContent, "DELETE drivers/11", "")
	r.must(http.StatusOK, "GET drivers", "", `{"drivers":[]}`)
}

func TestALineOfSamples(t *testing.T) {
	t.Parallel()
	r := newRig(t, tenCarLoop(t))
	r.expect(r.watch("spectra"), "spectra", `{"loop":{"low_hz":3750000,`)
	for method, learn := range map[string]bool{"POST": true, "DELETE": false} {
		r.must(http.StatusNoContent, method+" lines/loop/learning", "")
		if got := r.Health().Lines[2].Learn; got != learn {
			t.Errorf("after %s, learning is %v", method, got)
		}
	}
	saved := decode[struct{ Path string }](t, r.must(http.StatusOK, "POST lines/loop/captures", ""))
	if info, err := os.Stat(saved.Path); err != nil || info.Size() < 10_000 {
		t.Errorf("the capture at %q is %v: %v", saved.Path, info, err)
	}
}

func TestSlowWorkIsStillAnswered(t *testing.T) {
	const timeout = 50 * time.Millisecond
	server := httptest.NewUnstartedServer(unhurried(doing(func(*http.Request) error {
		time.Sleep(2 * timeout)
		return nil
	})))
	server.Config.WriteTimeout = timeout
	server.Start()
	defer server.Close()
	response, err := server.Client().Post(server.URL, "", nil)
	if err != nil || response.StatusCode != http.StatusNoContent {
		t.Fatal(response, err)
	}
	response.Body.Close()
}

func TestAPortAloneIsOnLoopback(t *testing.T) {
	r := newRig(t)
	s, err := Listen("0", r.server.station, Options{})
	r.check(err)
	defer s.port.Close()
	if addr := new(s.port.Addr()).String(); !strings.HasPrefix(addr, "127.0.0.1:") {
		t.Errorf("it listens at %s", addr)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	r := newRig(t)
	for _, c := range []struct {
		status             int
		route, body, cause string
	}{
		{400, "GET passings?after=-1", "", "after must be a whole number"},
		{400, "GET passings?limit=many", "", "limit must be a whole number"},
		{400, "GET events?topics=weather", "", "choose from [standings alarms"},
		{404, "GET passings/9/curve", "", "passing 9"},
		{404, "POST race", "", "no route POST"},
		{404, "GET races/current", "", "no race yet"},
		{404, "GET races/0/results.csv", "", "no race"},
		{400, "POST races", "", "one JSON object"},
		{400, "POST races", `{} {}`, "more follows"},
		{400, "POST races", `{"minutes": 5}`, `there is no field "minutes"`},
		{400, "POST races", `{"laps": "10"}`, `"laps" must be a whole number, not this string`},
		{400, "POST races", `{"laps": 2.5}`, "whole number"},
		{400, "POST races", `{"finish": "loop"}`, "must be a list"},
		{400, "POST races/1/corrections", `{"car": 11}`, `"car" must be a string`},
		{405, "GET races/current/start", "", "takes POST"},
		{405, "POST drivers/11", "", "takes PUT or DELETE"},
		{400, "POST races", `{"kind": "timed"}`, "needs a duration"},
		{413, "POST races", `{"name": "` + strings.Repeat("x", maxJSONBytes) + `"}`, "larger than"},
		{409, "POST races/current/start", "", "no race is waiting"},
		{400, "PUT drivers/11", `{"name": " "}`, "needs a name"},
		{400, "PUT drivers/11", "{\"name\": \"Gr\xfcner Buggy\"}", "UTF-8"},
		{400, "PUT drivers/x%2Fy", `{"name": "Red buggy"}`, "not a transponder"},
		{400, "POST roster", "\x00\x01\x02", ""},
		{413, "POST roster", strings.Repeat("x", roster.MaxBytes+1), "large"},
		{404, "POST lines/pit/captures", "", "no line"},
		{409, "POST lines/finish/learning", "", "no samples"},
	} {
		refusal := decode[struct{ Error string }](t, r.must(c.status, c.route, c.body))
		if refusal.Error == "" || !strings.Contains(refusal.Error, c.cause) {
			t.Errorf("%s is refused with %q, which lacks %q", c.route, refusal.Error, c.cause)
		}
	}
}

var playedOut = lines.Health{Name: "replay", State: lines.Ended}

var fullDisk = station.Health{
	Disk:  recorder.Disk{Error: "the disk is full", Unsaved: 7},
	Lines: []lines.Health{{Name: "finish", State: lines.Down, Problem: "unplugged", Reopens: 2}, playedOut},
	Peers: []status.Peer{
		{Station: "turn", Line: "loop", Online: true, ClockBasis: "network", ClockErrorS: 0.004, Needed: true},
		{Station: "hub", Problem: "the secret was refused", Needed: true},
		{Station: "old", Problem: "no contact"},
	},
	Notices: []status.Notice{},
}

func TestHealthAndMetrics(t *testing.T) {
	r := newRig(t)
	r.pass("finish", "11", r.Now())
	r.must(http.StatusOK, "GET /healthz", "", "ok")
	r.must(http.StatusOK, "GET /metrics", "", "lapwing_passings_total 1\n", "lapwing_disk_ok 1\n", `lapwing_line_up{line="finish"} 1`)
	r.failing.Store(&station.Health{Lines: []lines.Health{playedOut}})
	r.must(http.StatusOK, "GET /healthz", "", "ok")
	r.must(http.StatusOK, "GET alarms", "", `"ended":[{"line":"replay"`)
	r.failing.Store(&fullDisk)
	r.must(http.StatusServiceUnavailable, "GET /healthz", "", "the disk is full", "line finish is down: unplugged")
	r.must(http.StatusOK, "GET /metrics", "", "lapwing_disk_ok 0\n", "lapwing_unsaved_passings 7\n",
		`lapwing_line_reopens_total{line="finish"} 2`, `lapwing_peer_clock_error_seconds{line="loop",station="turn"} 0.004`)
}

func FuzzReadJSON(f *testing.F) {
	for _, seed := range []string{`{"kind":"laps","laps":3}`, "\uFEFF{}", `{"laps":1e99}`, `{}}`, `[`, "null", ""} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		if err := readJSON(bytes.NewReader(body), new(race.Rules)); err != nil && statusOf(err)/100 != 4 {
			t.Errorf("%q is blamed on the server: %v", body, err)
		}
	})
}
