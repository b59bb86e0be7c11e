package station

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
)

func TestAStalledSubscriberGetsTheLastPassingWithoutAnother(t *testing.T) {
	r := startRig(t, newComputer(), "")
	var latest atomic.Int64
	release := make(chan struct{})
	r.Recorder.Subscribe(t.Context(), func(u recorder.Update) {
		if <-release; u.Seq > 0 {
			latest.Store(u.Seq)
		}
	})
	for range 2 * subscriberQueue {
		r.emit(&event.Status{})
	}
	r.lap(1)
	close(release)
	waitUntil := time.Now().Add(time.Minute)
	for latest.Load() != 1 {
		if time.Sleep(time.Millisecond); time.Now().After(waitUntil) {
			t.Fatal("the passing that did not fit its queue never comes")
		}
	}
}

func TestASendersClockThatJumpsAheadBeginsANewRun(t *testing.T) {
	r := startRig(t, newComputer(), "")
	r.lap(100)
	r.began -= time.Hour
	r.lap(10)
	if p := must(r.Recorder.Passings(t.Context(), 0, 2)); p[0].Run == p[1].Run || p[1].Time.Sub(p[0].Time) != 10*time.Second {
		t.Errorf("passings are %+v", p)
	}
}
