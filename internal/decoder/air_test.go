package decoder

import (
	"io"
	"math"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

func TestFLARMIsReadAsSoonAsTheClockIsSet(t *testing.T) {
	const week = 7 * 24 * time.Hour
	site := geo.Point{Lat: 47.9, Lon: 12.2}
	sky, err := airsim.New(airsim.Config{Start: logStart, Site: site, Gliders: 2})
	if err != nil {
		t.Fatal(err)
	}
	cfg := Config{Signal: sky.Signal()}
	cfg.Start, cfg.Position = logStart.Add(-week), &site
	var positions []*event.Position
	d, err := New(cfg, func(e event.Event) {
		if p, ok := e.(*event.Position); ok {
			positions = append(positions, p)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	listen := func(seconds float64) {
		if _, err := io.CopyN(d, sky, int64(seconds*cfg.Rate)*int64(cfg.Encoding.Size())); err != nil {
			t.Fatal(err)
		}
	}
	listen(4)
	if len(positions) > 0 {
		t.Fatalf("a clock that is a week behind gives %+v", positions[0])
	}
	if err := d.ShiftClock(week); err != nil {
		t.Fatal(err)
	}
	listen(4)
	if len(positions) < 4 {
		t.Fatalf("four seconds after the clock was set, there are %d positions", len(positions))
	}
	for _, p := range positions {
		if math.Abs(float64(p.FixTime-logStart.Unix())-p.T) > 2 {
			t.Errorf("the fix heard at %.1f s is dated %d", p.T, p.FixTime)
		}
	}
}
