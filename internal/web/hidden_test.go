package web

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

// A route that is added later is tried here too.
func TestNoReadingNamesAHiddenAircraft(t *testing.T) {
	t.Parallel()
	d := newClubDay(t)
	d.flyUntil(d.Seconds)
	d.must(http.StatusOK, "POST meetings", `{"roster": "Name,Transponder\nPilot A,flarm:DD1002\nPilot B,flarm:DD2001", "race": {"countdown_s": 0, "finish": ["sky"]}}`)
	d.must(http.StatusOK, "POST meetings/1/next", "")
	d.must(http.StatusNoContent, "POST races/current/start", "")
	for lap := range 4 {
		for _, id := range []string{"DD2001", "DD1002"} {
			d.positions <- &event.Passing{Header: d.header(event.FLARM, id, d.Now().Add(time.Duration(5+10*lap)*time.Second))}
		}
	}
	d.await("all passings", func() bool { return d.LastSeq() == 8 })
	d.must(http.StatusNoContent, "POST races/current/stop", "")
	d.Recorder.Owners.HearWish("DD2001")

	// These hold what race control has typed: the roster, and the entries.
	typed := strings.Fields("drivers members members.csv members/{member} meeting meetings meetings/{id} races races/{id} standings")
	fill := strings.NewReplacer("comparison.csv", "comparison.csv?a=finish&b=sky", "comparison", "comparison?a=finish&b=sky",
		"{id}", "1", "{seq}", "1", "{n}", "1")
	for path := range d.server.readings() {
		if path == "events" || slices.Contains(typed, path) {
			continue
		}
		request := d.request("GET "+fill.Replace(path), "")
		request.Header.Del("Authorization")
		body := d.send(request).body
		if strings.Contains(body, "DD2001") || strings.Contains(body, "X-2001") {
			t.Errorf("%s shows the tug: %.1000s", path, body)
		}
	}
}
