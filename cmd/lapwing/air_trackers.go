package main

import (
	"errors"
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/parse/hexbytes"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/adsl"
	"github.com/lapwing-timing/lapwing/protocol/ogn"
)

type inspectADSLCmd struct{ hexArg }

func (cmd *inspectADSLCmd) Run(con *console) error {
	raw, err := hexbytes.Parse(cmd.text())
	if err != nil {
		return err
	}
	packet, err := adsl.Parse(raw)
	if err != nil {
		return err
	}
	protocol := field{"protocol", event.ADSL, ""}
	f, err := adsl.Decode(packet)
	if err != nil {
		return cmd.show(con, protocol, skipField(err))
	}
	return cmd.show(con, protocol,
		field{"id", f.Address, ""},
		field{"address_table", f.AddressTable, ""},
		addrTypeField(f.AddressType()),
		field{"relay", map[bool]int{true: 1}[f.Relayed], "1 if somebody else repeated it"},
		field{"second", f.Second, "of the fix, modulo 15"},
		measured("lat", f.Lat, ""),
		measured("lon", f.Lon, ""),
		measured("alt_m", f.AltM, ""),
		field{"alt_ref", "ellipsoid", "what the height is above"},
		measured("speed_mps", f.SpeedMPS, ""),
		measured("climb_mps", f.ClimbMPS, ""),
		measured("course_deg", f.CourseDeg, ""),
		field{"category", f.Category, ""},
		field{"aircraft_type", int(f.Category.AircraftType()), f.Category.AircraftType().String()},
		field{"state", f.FlightState, "1 on the ground, 2 in the air"},
		field{"emergency", f.Emergency, "0 unknown, 1 none"},
	)
}

type inspectOGNCmd struct{ hexArg }

func (cmd *inspectOGNCmd) Run(con *console) error {
	raw, err := hexbytes.Parse(cmd.text())
	if err != nil {
		return err
	}
	packet, err := ogn.Parse(raw)
	if err != nil {
		return err
	}
	h := packet.Header()
	fields := []field{
		{"protocol", event.OGN, ""},
		{"id", h.Address, ""},
		addrTypeField(h.AddressType),
		{"relay", h.Relays, "times that others repeated it"},
		{"emergency", h.Emergency, ""},
	}
	f, err := ogn.Decode(packet)
	if err != nil {
		return cmd.show(con, append(fields, skipField(err))...)
	}
	return cmd.show(con, append(fields,
		field{"stealth", f.Stealth, ""},
		field{"second", f.Second, "of the fix, within its minute"},
		measured("lat", f.Lat, ""),
		measured("lon", f.Lon, ""),
		measured("alt_m", f.AltM, ""),
		field{"alt_ref", "sea", "what the height is above"},
		measured("pressure_alt_m", f.PressureAltM, ""),
		measured("speed_mps", f.SpeedMPS, ""),
		measured("climb_mps", f.ClimbMPS, ""),
		measured("course_deg", f.CourseDeg, ""),
		measured("turn_dps", f.TurnDPS, "positive to the right"),
		field{"aircraft_type", int(f.AircraftType), f.AircraftType.String()},
		field{"fix", f.Quality, "1 GPS, 2 differential"},
		measured("dop", f.DOP, "dilution of precision"),
	)...)
}

// measured returns a field for a number, which is null if the sender does not know it.
func measured(name string, value float64, note string) field {
	if math.IsNaN(value) {
		return field{name, unknown{}, ""}
	}
	return field{name, dsp.Round(value, 7), note}
}

type unknown struct{}

func (unknown) String() string               { return "unknown" }
func (unknown) MarshalJSON() ([]byte, error) { return []byte("null"), nil } //nolint:unparam // json.Marshaler has this signature

// skipField says why a good packet holds no fix.
func skipField(err error) field {
	reason := "not_position"
	switch {
	case errors.Is(err, adsl.ErrEncrypted), errors.Is(err, ogn.ErrEncrypted):
		reason = "encrypted"
	case errors.Is(err, adsl.ErrNoFix), errors.Is(err, ogn.ErrNoFix):
		reason = "no_fix"
	}
	return field{"skip", reason, err.Error()}
}
