package cluster

import (
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/store"
)

func TestApproachesReachTheHub(t *testing.T) {
	t.Parallel()
	addr := freeAddress(t)
	hub, turn := startRig(t, "tower", "", Config{Hub: addr, Secret: secret}), startRig(t, "turn", "", Config{Join: addr, Secret: secret})
	turn.emit(&event.Approach{Passing: event.Passing{Header: turn.now("7"), Hits: 9}, Why: event.TurnedBack})
	turn.pass(1, 1)
	hub.awaitPassings(1)
	records, err := hub.Store().Records(t.Context(), 0, 9)
	check(t, err)
	if a, ok := records[0].Event.(*event.Approach); !ok || a.Why != event.TurnedBack || a.Line != "turn/loop" {
		t.Errorf("the hub's first record is %+v", records[0].Event)
	}
}

func TestAHubOfTheFirstReleaseIsSentNoApproach(t *testing.T) {
	var f forwarder
	check(t, f.heed(t.Context(), answer{}))
	own := store.Run{Local: true}
	if !f.notForHub(store.Record{Run: own, Event: &event.Approach{}}) || f.notForHub(store.Record{Run: own, Event: &event.Passing{}}) {
		t.Error("it must be sent passings, and no approach")
	}
}
