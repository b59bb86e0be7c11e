package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/air/packet"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/parse/hexbytes"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

type (
	inspectAirCmds struct {
		FLARM inspectFLARMCmd `cmd:"" name:"flarm" help:"The 24 bytes of a version 6 or 7 packet, with or without the CRC after them and 31FAB6 before."`
		ADSL  inspectADSLCmd  `cmd:"" name:"adsl" help:"An ADS-L packet from its length byte to its CRC, with or without 724B before."`
		OGN   inspectOGNCmd   `cmd:"" name:"ogn" help:"The 26 bytes of an OGN tracker's packet, with or without 0AF3656C before."`
	}
	simulateAirCmds struct {
		FLARM simulateFLARMCmd `cmd:"" name:"flarm" help:"Gliders that cruise and circle round a short task."`
		ADSL  simulateADSLCmd  `cmd:"" name:"adsl" help:"The same gliders, sending ADS-L."`
		OGN   simulateOGNCmd   `cmd:"" name:"ogn" help:"The same gliders, with OGN trackers."`
	}
)

type inspectFLARMCmd struct {
	hexArg
	Time     capture.Time `placeholder:"TIME" help:"When the packet was heard, to a second or so: RFC 3339 or Unix seconds."`
	Position *geo.Point   `placeholder:"LAT,LON" help:"Where it was heard, to within 250 km."`
}

func (cmd *inspectFLARMCmd) Run(con *console) error {
	raw, err := hexbytes.Parse(cmd.text())
	if err != nil {
		return err
	}
	p, err := flarm.Parse(raw)
	if err != nil {
		return err
	}
	var missing []string
	if cmd.Time.IsZero() {
		missing = append(missing, "--time")
	}
	if cmd.Position == nil {
		missing = append(missing, "--position")
	}
	if len(missing) > 0 {
		con.warnf("only the header can be read without %s", strings.Join(missing, " and "))
		return cmd.show(con, headerFields(p, p.Header(), p.Header().Version == 7)...)
	}

	fix, err := flarm.Decode(p, cmd.Time.Unix(), flarm.At(cmd.Position.Lat, cmd.Position.Lon))
	switch {
	case errors.Is(err, flarm.ErrKey):
		return fmt.Errorf("%w: check --time, which must be UTC and right to a second or two", err)
	case err != nil:
		return err
	case fix.Spare != 0:
		con.warnf("the spare byte is not zero, so --time may be wrong, and the position with it")
	case fix.Ambiguous:
		con.warnf("the latitude is a whole degree, where the longitude can be read in two ways; this is the one nearer --position")
	}
	return cmd.show(con, append(headerFields(p, fix.Header, true), fixFields(fix)...)...)
}

func headerFields(p flarm.Packet, h flarm.Header, flagsKnown bool) []field {
	version := field{"version", h.Version, ""}
	if h.Version == 0 {
		version.note = "not a position message"
	}
	fields := []field{
		{"protocol", "flarm", ""},
		version,
		{"crc", fmt.Sprintf("%04X", p.CRC()), ""},
		{"id", h.Address, ""},
		addrTypeField(h.AddressType),
	}
	if flagsKnown {
		fields = append(fields, field{"stealth", h.Stealth, ""}, field{"no_track", h.NoTrack, ""})
	}
	return fields
}

func addrTypeField(addressType int) field {
	return field{"addr_type", addressType, [...]string{"random", "ICAO", "FLARM", "other"}[addressType]}
}

func fixFields(fix flarm.Fix) []field {
	p := packet.DescribeFLARM(fix)
	return []field{
		{"fix_time", p.FixTime, time.Unix(p.FixTime, 0).UTC().Format(time.RFC3339)},
		{"lat", p.Lat, ""},
		{"lon", p.Lon, ""},
		{"alt_m", p.AltM, "above the WGS-84 ellipsoid"},
		{"speed_mps", p.SpeedMPS, ""},
		{"climb_mps", p.ClimbMPS, ""},
		{"course_deg", p.CourseDeg, ""},
		{"turn_dps", p.TurnDPS, "positive to the right"},
		{"aircraft_type", p.AircraftType, fix.AircraftType.String()},
		{"movement", fix.Movement.String(), ""},
		{"horizontal_accuracy_m", fix.HorizontalAccuracyM, ""},
		{"vertical_accuracy_m", fix.VerticalAccuracyM, ""},
	}
}

type (
	simulateFLARMCmd struct {
		skyFlags
		V6 bool `name:"v6" help:"Send the packets of before March 2024."`
	}
	simulateADSLCmd struct{ skyFlags }
	simulateOGNCmd  struct{ skyFlags }
)

func (cmd *simulateFLARMCmd) Run(ctx context.Context, con *console) error {
	if cmd.V6 {
		return cmd.simulate(ctx, con, event.FLARM, 6)
	}
	return cmd.simulate(ctx, con, event.FLARM, 7)
}

func (cmd *simulateADSLCmd) Run(ctx context.Context, con *console) error {
	return cmd.simulate(ctx, con, event.ADSL, 7)
}

func (cmd *simulateOGNCmd) Run(ctx context.Context, con *console) error {
	return cmd.simulate(ctx, con, event.OGN, 7)
}

type skyFlags struct {
	simulateFlags
	Gliders  int              `default:"5" help:"How many fly, up to 64."`
	Launches int              `placeholder:"N" help:"Add an airfield with so many launches, by winch and by tow in turn, and their landings. Two take ten minutes."`
	Seconds  float64          `default:"20" help:"The capture's length. A round of the task takes 65 to 85 s."`
	Rate     capture.Hertz    `default:"1M" help:"Samples a second."`
	Freq     capture.Hertz    `default:"868.3M" help:"The radio's tuning, which also chooses the region."`
	Time     capture.Time     `default:"2026-06-21T12:00:00Z" help:"The time of the first sample."`
	Position geo.Point        `default:"47.9,12.2" help:"Where the receiver and the start line are, as LAT,LON."`
	SNR      float64          `name:"snr" default:"20" help:"The gliders' mean Eb/N0 in dB."`
	Also     []event.Protocol `placeholder:"PROTOCOL" help:"What else every glider sends: flarm, adsl or ogn."`
}

func (cmd *skyFlags) simulate(ctx context.Context, con *console, protocol event.Protocol, flarmVersion int) error {
	if !(cmd.Seconds > 0 && cmd.Seconds <= maxSkySeconds) {
		return wrongCall{fmt.Errorf("--seconds must be above 0 and at most %d", maxSkySeconds)}
	}
	cfg := airsim.Config{
		Rate: float64(cmd.Rate), FreqHz: float64(cmd.Freq), Start: cmd.Time.Time, Seconds: cmd.Seconds,
		Seed: cmd.Seed, Site: cmd.Position, Gliders: cmd.Gliders, Launches: cmd.Launches, Protocols: []event.Protocol{protocol}, Version: flarmVersion,
		SNRdB: cmp.Or(cmd.SNR, 1e-9), // to the simulator, 0 means its default
	}
	for _, p := range cmd.Also {
		if !slices.Contains(cfg.Protocols, p) {
			cfg.Protocols = append(cfg.Protocols, p)
		}
	}
	sim, err := airsim.New(cfg)
	if err != nil {
		return wrongCall{err}
	}
	flags := []string{"--time " + cmd.Time.Format(time.RFC3339Nano), "--position " + cmd.Position.String()}
	lines, circles := airsim.Task(cmd.Position)
	for _, l := range lines {
		flags = append(flags, "--line "+l.String())
	}
	for _, c := range circles {
		flags = append(flags, "--circle "+c.String())
	}
	return cmd.write(ctx, con, sim, flags...)
}

// maxSkySeconds bounds a simulation, whose truth is held in memory.
const maxSkySeconds = 4 * 3600
