package radio

import (
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
)

func TestTheRegionFollowsFromThePosition(t *testing.T) {
	for name, c := range map[string]struct {
		settings Settings
		want     string
	}{
		"no position":    {Settings{}, "868.3 MHz at 1 MS/s"},
		"the Azores":     {Settings{Site: &geo.Point{Lat: 39.4, Lon: -31.1}}, "868.3 MHz at 1 MS/s"},
		"Kansas":         {Settings{Site: &geo.Point{Lat: 40, Lon: -100}}, "915.2 MHz at 2.4 MS/s"},
		"Chile":          {Settings{Site: &geo.Point{Lat: -33.4, Lon: -70.6}}, "921.6 MHz at 2.4 MS/s"},
		"Victoria":       {Settings{Site: &geo.Point{Lat: -36.6, Lon: 146}}, "921.6 MHz at 2.4 MS/s"},
		"New Zealand":    {Settings{Site: &geo.Point{Lat: -44.5, Lon: 170}}, "869.35 MHz at 1 MS/s"},
		"a given --freq": {Settings{Site: &geo.Point{Lat: 40, Lon: -100}, Options: capture.Options{Freq: new(capture.Hertz(868.3e6))}}, "868.3 MHz at 1 MS/s"},
	} {
		got, err := c.settings.tune(RTLSDR, []event.Protocol{event.FLARM})
		if err != nil || got.String() != c.want {
			t.Errorf("%s: got %v and %v, want %s", name, &got, err, c.want)
		}
		if err := air.Check(got.Signal); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
