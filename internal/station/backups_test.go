package station

import (
	"testing"
	"time"
)

func TestWhenBackupsAreDue(t *testing.T) {
	b := backupSchedule{savedAt: noon}
	for i, step := range []struct {
		atS      float64
		state    recordState
		stopping bool
		want     string
	}{
		{10, recordState{seq: 5, correction: 1, racing: true}, false, ""},
		{20, recordState{seq: 9, correction: 1, finished: 1}, false, ""}, // the last passings may still come
		{21, recordState{seq: 10, correction: 1, finished: 1}, false, "race-1"},
		{30, recordState{seq: 10, correction: 2, finished: 1}, false, ""},
		{51, recordState{seq: 10, correction: 3, finished: 1}, false, "race-1"},
		{90, recordState{seq: 10, correction: 4, racing: true}, false, ""}, // reopened
		{95, recordState{seq: 11, correction: 4, finished: 1}, true, "race-1"},
		{96, recordState{seq: 11, correction: 5, finished: 1}, true, "race-1"},
		{3000, recordState{seq: 50, correction: 5, finished: 1}, false, ""},
		{4000, recordState{seq: 50, correction: 5, finished: 1}, false, "hourly"},
		{9000, recordState{seq: 50, correction: 5, finished: 1}, true, ""},
	} {
		now := noon.Add(time.Duration(step.atS) * time.Second)
		got := b.due(step.state, now, step.stopping)
		if got != step.want {
			t.Errorf("at step %d, %q is due, want %q", i, got, step.want)
		}
		if got != "" {
			b = backupSchedule{saved: step.state, savedAt: now}
		}
	}
}
