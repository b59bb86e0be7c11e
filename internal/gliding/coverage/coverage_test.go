package coverage

import (
	"math"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
)

func TestAShadowShowsInItsDirection(t *testing.T) {
	station := geo.Point{Lat: 47.9, Lon: 12.2}
	plot := New(station)
	for second := range int64(1001) {
		at, awayM := time.Unix(second, 0), 20*float64(second)
		plot.Add("north", gliding.Fix{Time: at, Point: station.Move(awayM, 0)})
		if awayM < 5000 || second%4 == 0 {
			plot.Add("west", gliding.Fix{Time: at, Point: station.Move(0, -awayM)})
		}
		plot.Add("hidden", gliding.Fix{Time: at, Point: station.Move(-awayM, 0)})
		plot.Add("parked", gliding.Fix{Time: at, Point: station.Move(0, 300)})
	}
	plot.Add("north", gliding.Fix{Time: time.Unix(1001, 0), Point: station.Move(-90e3, 0)}) // a false fix

	want := map[float64]Sector{0: {0, 1000, 20e3, 20e3}, 270: {270, 437, 20e3, 5e3}}
	for _, got := range plot.Sectors(func(id string) bool { return id != "hidden" }) {
		w := want[got.BearingDeg]
		if got.Fixes != w.Fixes || math.Abs(got.FurthestM-w.FurthestM) > 1 || math.Abs(got.ReliableM-w.ReliableM) > 1 {
			t.Errorf("got %+v, want %+v", got, w)
		}
	}
}
