package cluster

import (
	"encoding/json"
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
	records, err := hub.Recorder.Records(t.Context(), 0, 9)
	check(t, err)
	if a, ok := records[0].Event.(*event.Approach); !ok || a.Why != event.TurnedBack || a.Line != "turn/loop" {
		t.Errorf("the hub's first record is %+v", records[0].Event)
	}
}

// These texts never change, unless the version does.
func TestMessagesOfApproaches(t *testing.T) {
	const batchText = `{"version":1,"station":"Süd *.\u003e","after":{"run":0,"n":0},` +
		`"runs":{"4611686018427387905":{"line":"loop","start":"2026-05-01T12:00:00.000001Z"}},"records":[` +
		`{"run":4611686018427387905,"n":1,"approach":{"protocol":"rc3","t":2,"id":"7","hits":3,"rssi_db":-40,"why":"beside"}}]}`
	b := part(0, 1)
	b.records[0].Event = &event.Approach{Why: event.Beside,
		Passing: event.Passing{Header: event.Header{Protocol: event.RC3, T: 2, ID: "7"}, Hits: 3, RSSIdB: -40}}
	travels(t, batchText, b, batch.marshal, unmarshalBatch)
	var a answer
	if check(t, json.Unmarshal([]byte(`{"takes_approaches":true}`), &a)); !a.TakesApproaches {
		t.Error("a hub's offer to take approaches is not read")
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
