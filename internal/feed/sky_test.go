package feed

import (
	"fmt"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
)

func TestSkyKeepsTheNewestFixOfSoManyAircraft(t *testing.T) {
	fix := func(address int, unix int64) *event.Position {
		return &event.Position{Header: event.Header{ID: fmt.Sprintf("%06X", address)}, FixTime: unix}
	}
	s, now := sky{}, time.Now()
	for address := range maxAircraft + 1 {
		s.add(fix(address, 100), now)
	}
	now = now.Add(aircraftLife)
	s.add(fix(0, 101), now)
	s.add(fix(0, 99), now)
	if got := s.current(now); len(got) != maxAircraft || got[0].FixTime != 101 {
		t.Errorf("got %d aircraft, the first at %d", len(got), got[0].FixTime)
	}
	now = now.Add(time.Second)
	s.add(fix(maxAircraft, 102), now)
	if got := s.current(now); len(got) != 2 {
		t.Errorf("got %d aircraft, want the two that were heard lately", len(got))
	}
}
