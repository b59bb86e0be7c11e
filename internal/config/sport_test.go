package config

import (
	"fmt"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
)

func TestTheSportTunesOnlyARadioThatWasNotTold(t *testing.T) {
	for line, want := range map[string]string{
		"source = 'rtlsdr'":                      "[flarm adsl ogn]",
		"source = 'rtlsdr'\nprotocols = ['rc3']": "[rc3]",
		"source = 'rtlsdr'\nfreq = '5M'":         "[]",
		"source = 'serial:COM3'":                 "[]",
	} {
		c, err := load(t, "sport = 'Gliders'\n[[line]]\n"+line, Flags{})
		if err != nil || fmt.Sprint(c.Lines[0].Protocols) != want {
			t.Errorf("%q gives %+v, %v", line, c.Lines, err)
		}
	}
}

func TestSimulatedGlidersAreHeardAtTheirOwnAirfield(t *testing.T) {
	c, err := load(t, "[[line]]\nsource = 'simulator:gliders'\nposition = '-33,151'", Flags{})
	if err != nil || *c.Lines[0].Position != radio.SimulatedAirfield {
		t.Errorf("got %+v, %v", c.Lines, err)
	}
}

func TestTheSportThatIsShown(t *testing.T) {
	const loop, sky = "[[line]]\nsource = 'rtlsdr'\n", "[[line]]\nsource = 'hackrf'\nprotocols = ['flarm']\n"
	for file, want := range map[string]Sport{
		loop:                                Cars,
		sky:                                 Gliders,
		loop + sky:                          "",
		"sport = 'drones'\n" + loop:         Drones,
		"[[line]]\nsource = 'file:a.sigmf'": "",
		"[[line]]\nsource = 'file:a.sigmf'\nposition = '47,12'": Gliders,
		"[[line]]\nsource = 'serial:COM3'":                      "",
		"[[line]]\nsource = 'simulator:drones'":                 Drones,
	} {
		if c, err := load(t, file, Flags{}); err != nil || c.ShownSport() != want {
			t.Errorf("%q shows %q (%v), want %q", file, c.ShownSport(), err, want)
		}
	}
}
