package config

import (
	"testing"

	"github.com/lapwing-timing/lapwing/internal/geo"
)

func TestTheRadioIsToldThePosition(t *testing.T) {
	flags := Flags{Sources: typed[NamedSource](t, "rtlsdr")}
	flags.Position = &geo.Point{Lat: 40, Lon: -100}
	c, err := flags.Load()
	if err != nil || c.Lines[0].Site == nil || *c.Lines[0].Site != *flags.Position {
		t.Errorf("got %+v and %v", c.Lines, err)
	}
}
