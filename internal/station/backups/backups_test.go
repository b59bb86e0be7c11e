package backups

import (
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/station/control"
)

func TestWhenBackupsAreDue(t *testing.T) {
	noon := time.Date(2026, 5, 2, 12, 0, 0, 0, time.UTC)
	b := schedule{savedAt: noon}
	for i, step := range []struct {
		atS      float64
		state    state
		stopping bool
		want     string
	}{
		{10, state{Revision: control.Revision{Heard: 5, Decided: 1}, racing: true}, false, ""},
		{20, state{Revision: control.Revision{Heard: 9, Decided: 1}, finished: 1}, false, ""}, // the last passings may still come
		{21, state{Revision: control.Revision{Heard: 10, Decided: 1}, finished: 1}, false, "race-1"},
		{30, state{Revision: control.Revision{Heard: 10, Decided: 2}, finished: 1}, false, ""},
		{51, state{Revision: control.Revision{Heard: 10, Decided: 3}, finished: 1}, false, "race-1"},
		{90, state{Revision: control.Revision{Heard: 10, Decided: 4}, racing: true}, false, ""}, // reopened
		{95, state{Revision: control.Revision{Heard: 11, Decided: 4}, finished: 1}, true, "race-1"},
		{96, state{Revision: control.Revision{Heard: 11, Decided: 5}, finished: 1}, true, "race-1"},
		{3000, state{Revision: control.Revision{Heard: 50, Decided: 5}, finished: 1}, false, ""},
		{4000, state{Revision: control.Revision{Heard: 50, Decided: 5}, finished: 1}, false, "hourly"},
		{9000, state{Revision: control.Revision{Heard: 50, Decided: 5}, finished: 1}, true, ""},
	} {
		now := noon.Add(time.Duration(step.atS) * time.Second)
		got := b.due(step.state, now, step.stopping)
		if got != step.want {
			t.Errorf("at step %d, %q is due, want %q", i, got, step.want)
		}
		if got != "" {
			b = schedule{saved: step.state, savedAt: now}
		}
	}
}
