package web

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

func TestAComparisonLeavesOutAHiddenAircraft(t *testing.T) {
	r := newRig(t)
	r.origin = r.origin.Add(-time.Hour)
	r.fly()
	r.lines["finish"] <- &event.Passing{Header: r.header(event.FLARM, "DD0009", r.Now().Add(-time.Minute))}
	shown := func() bool {
		return strings.Contains(r.must(http.StatusOK, "GET comparison.csv?a=finish&b=split", ""), "DD0009")
	}
	r.await("the passing", shown)
	r.Recorder.Owners.HearWish("DD0009")
	if shown() {
		t.Error("the aircraft is still shown")
	}
}
