package web

import (
	"context"
	"log/slog"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestWatchersFollowAndCatchUp(t *testing.T) {
	r := newRig(t)
	w := r.watch("standings,heard")
	r.expect(w, "clock", `"now":"`)
	r.expect(w, "standings", "null")
	r.start(`{"kind": "timed", "duration_s": 600}`)
	r.cross("finish", "11", 3)
	r.expect(w, "standings", `"lap_count":1`)

	w.Close()
	r.await("the watcher to be missed", func() bool { return len(r.server.watchers) == 0 })
	r.cross("finish", "11", 6, 9)
	first := r.expect(r.watch("standings"), "standings", "")
	if rows := decode[struct{ Rows []map[string]any }](t, first).Rows; rows[0]["lap_count"] != 3.0 {
		t.Errorf("the first message after a loss is %s", first)
	}
}

func TestABroadcastReadsOnceForAllAndWaitsForNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const pace = 40 * time.Millisecond
		var state, readings atomic.Int64
		b := newBroadcast(topic{"count", pace, func(context.Context) (any, error) {
			readings.Add(1)
			return state.Load(), nil
		}}, slog.Default())
		changes := make(chan struct{})
		go b.run(t.Context(), func() <-chan struct{} { return changes })
		time.Sleep(time.Minute)
		if readings.Load() != 0 {
			t.Error("a topic is read though nobody watches")
		}

		attentive, stalled := make(chan struct{}, 1), make(chan struct{}, 1)
		b.join(attentive)
		b.join(stalled)
		<-attentive
		time.Sleep(refreshEvery / 2)
		before := readings.Load()
		for range 5 {
			state.Add(1)
			changes <- struct{}{}
			<-attentive
		}
		if got, n := string(b.current().text), readings.Load()-before; got != "event: count\ndata: 5\n\n" || n != 5 {
			t.Errorf("after %d readings the message is %q", n, got)
		}

		time.Sleep(time.Minute)
		if len(attentive) > 0 {
			t.Error("a state that has not changed was sent again")
		}
	})
}
