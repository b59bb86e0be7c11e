// Package feedset starts the feeds that a station's settings name.
package feedset

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

// Config holds the settings of the feeds. The tags make them flags of the
// command line and keys of the configuration file.
type Config struct {
	Feeds      []Spec   `name:"feed" toml:"feeds" sep:"none" placeholder:"NAME=ADDR" help:"Feed another program: zeromq, p3, zround, ambrc, cano, ilap, nmea, gdl90, sbs or aprs, at HOST:PORT or serial:PORT. May be repeated."`
	ElevationM *float64 `name:"elevation" toml:"elevation" placeholder:"METRES" help:"The station's height above sea level, for flight displays."`
	GeoidM     *float64 `name:"geoid-height" toml:"geoid_height" placeholder:"METRES" help:"The height of sea level above the WGS-84 ellipsoid here, for flight displays and OGN trackers: about 47 in central Europe."`
}

// Check says what is wrong with the settings, for a station with these lines.
func (c Config) Check(lines Lines) error {
	for _, s := range c.Feeds {
		// The line of another station, STATION/LINE, may be heard of only later.
		if s.line != "" && !strings.Contains(s.line, "/") && !slices.Contains(lines.Names, s.line) {
			return fmt.Errorf("feed %s: there is no timing line %q; there are %q", s.protocol.Name, s.line, lines.Names)
		}
	}
	if c.ElevationM != nil && !(-500 <= *c.ElevationM && *c.ElevationM <= 9000) {
		return fmt.Errorf("the elevation is from -500 to 9000 metres, not %v", *c.ElevationM)
	}
	if c.GeoidM != nil {
		return geo.CheckGeoid(*c.GeoidM)
	}
	return nil
}

// Lines tells which of a station's timing lines a feed carries.
type Lines struct {
	// Names are those of the station's own lines.
	Names []string
	// EndsLap reports whether a line's passings count as laps.
	EndsLap func(line string) bool
}

// Set is the running feeds of one station.
type Set struct{ servers []*feed.Server }

// Start opens every feed, or none. A serial port or a UDP address that is not
// there yet is waited for.
func Start(cfg Config, station feed.Station, lines Lines, log *slog.Logger) (*Set, error) {
	return StartTolerating(cfg, station, lines, log, func(failure error) error { return failure })
}

// StartTolerating is like [Start], but goes on without a feed if tolerate returns nil for its failure.
func StartTolerating(cfg Config, station feed.Station, lines Lines, log *slog.Logger, tolerate func(error) error) (*Set, error) {
	if cfg.ElevationM != nil {
		station.Site.ElevationM = *cfg.ElevationM
	}
	if cfg.GeoidM != nil {
		station.Site.GeoidM = *cfg.GeoidM
	}
	set, zero := &Set{}, station.Now()
	for _, spec := range cfg.Feeds {
		settings := feed.Settings{Station: station, Carries: lines.EndsLap, DecoderID: spec.decoderID, Choices: spec.choices, Zero: zero}
		if spec.line != "" {
			settings.Carries = func(line string) bool { return line == spec.line }
		}
		server := feed.NewServer(*spec.protocol, settings, log)
		err := spec.open(server)
		if err == nil {
			set.servers = append(set.servers, server)
			continue
		}
		server.Close()
		if err := tolerate(err); err != nil {
			set.Close()
			return nil, err
		}
	}
	cfg.warnOfUnknownSite(station.Site, log)
	return set, nil
}

func (s Spec) open(server *feed.Server) error {
	switch s.transport {
	case overSerial:
		server.OpenSerial(s.address, s.baud)
	case overUDP:
		server.SendUDP(s.address)
	default:
		if _, err := server.ListenTCP(s.address); err != nil {
			return fmt.Errorf("feed %s: cannot use %s (%w): close any other program that has this port, or choose another port",
				s.protocol.Name, s.address, errors.Unwrap(err))
		}
	}
	return nil
}

func (c Config) warnOfUnknownSite(site feed.Site, log *slog.Logger) {
	traffic := slices.ContainsFunc(c.Feeds, func(s Spec) bool { return s.protocol.Traffic })
	ownship := slices.ContainsFunc(c.Feeds, func(s Spec) bool { return s.protocol.Ownship })
	if traffic && c.GeoidM == nil {
		log.Warn("heights on the traffic feeds may be 100 m off: give --geoid-height")
	}
	if ownship && site.Position == nil {
		log.Warn("flight displays get no position of their own: give --position")
	}
	if ownship && c.ElevationM == nil {
		log.Warn("flight displays take the station to be at sea level: give --elevation")
	}
}

// Publish hands an event to every feed, as [feed.Server.Publish] does to one.
func (s *Set) Publish(line string, seq int64, e event.Event) {
	for _, server := range s.servers {
		server.Publish(line, seq, e)
	}
}

// Close ends every feed.
func (s *Set) Close() {
	var closing sync.WaitGroup
	for _, server := range s.servers {
		closing.Go(server.Close)
	}
	closing.Wait()
}
