package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

// Sport is what a station times. The empty one is unknown, or a mix.
type Sport string

// The sports.
const (
	Cars    Sport = "cars"
	Drones  Sport = "drones"
	Gliders Sport = "gliders"
)

// usualBands holds the band in which each sport's transponders usually send.
var usualBands = map[Sport]protocols.Band{Cars: protocols.Loop, Drones: protocols.Infrared, Gliders: protocols.Air}

// UnmarshalText reads a sport in any case.
func (s *Sport) UnmarshalText(text []byte) error {
	*s = Sport(strings.ToLower(strings.TrimSpace(string(text))))
	if *s != "" && usualBands[*s] == "" {
		return fmt.Errorf("the sport is cars, drones or gliders, not %.40q", text)
	}
	return nil
}

// untuned reports whether the line is a radio that was not told what to listen for.
func (l Line) untuned() bool {
	isRadio := slices.Contains([]radio.Kind{radio.RTLSDR, radio.HackRF, radio.RTLTCP}, l.Source.Radio.Kind)
	return isRadio && len(l.Protocols) == 0 && l.Freq == nil
}

// fitSport gives a line the defaults of a sport.
func (l *Line) fitSport(sport Sport) {
	if sport != "" && l.untuned() {
		l.Protocols = usualBands[sport].Protocols()
	}
	if l.Source.Radio == (radio.Source{Kind: radio.Simulator, Target: string(Gliders)}) {
		l.Position = new(radio.SimulatedAirfield)
	}
}

// ShownSport returns the sport that was chosen, or else the one that all lines agree on.
func (c Config) ShownSport() Sport {
	if c.Sport != "" || len(c.Lines) == 0 || c.Cluster.IsHub() {
		return c.Sport
	}
	first := c.Lines[0].sport()
	if slices.ContainsFunc(c.Lines, func(l Line) bool { return l.sport() != first }) {
		return ""
	}
	return first
}

// sport returns the sport that a line can only be for. An infrared gate may time drones or cars.
func (l Line) sport() Sport {
	switch {
	case l.Source.Radio.Kind == radio.Simulator:
		return Sport(l.Source.Radio.Target)
	case l.hearsOnly(protocols.Air), len(l.Protocols) == 0 && l.Position != nil && !l.untuned():
		return Gliders
	case l.hearsOnly(protocols.Loop), l.untuned():
		return Cars
	}
	return ""
}

func (l Line) hearsOnly(band protocols.Band) bool {
	for _, p := range l.Protocols {
		if !band.Holds(p) {
			return false
		}
	}
	return len(l.Protocols) > 0
}
