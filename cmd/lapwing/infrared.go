package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared"
	"github.com/lapwing-timing/lapwing/protocol/arcitimer"
	"github.com/lapwing-timing/lapwing/protocol/erlt"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

type (
	encodeInfraredCmds struct {
		ILap      encodeILapCmd      `cmd:"" name:"ilap" help:"The packet for a number, and the code to type into Betaflight."`
		ARCiTimer encodeARCiTimerCmd `cmd:"" name:"arcitimer" help:"The pattern for a number from 1 to 9."`
		ERLT      encodeERLTCmd      `cmd:"" name:"erlt" help:"The packet for a number from 0 to 63."`
	}
	inspectInfraredCmds struct {
		ILap      inspectILapCmd      `cmd:"" name:"ilap" help:"12 hex digits, plain or as typed into Betaflight."`
		ARCiTimer inspectARCiTimerCmd `cmd:"" name:"arcitimer" help:"18 hex digits, plain or as Betaflight shows them."`
		ERLT      inspectERLTCmd      `cmd:"" name:"erlt" help:"Nine bits, in the order of time."`
	}
)

type encodeILapCmd struct {
	ID string `arg:"" help:"A number from 0 to 9999999."`
	fieldsFlag
}

func (c *encodeILapCmd) Run(con *console) error {
	id, err := parseNumber(c.ID, "an iLap number", 0, ilap.MaxNumber)
	if err != nil {
		return err
	}
	p, err := ilap.Encode(id)
	if err != nil {
		return err
	}
	return c.show(con, ilapFields(id, p)...)
}

type inspectILapCmd struct{ hexArg }

// betaflightFactoryCode is what a board sends until somebody sets its code.
var betaflightFactoryCode = ilap.Packet{0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC}

func (c *inspectILapCmd) Run(con *console) error {
	b, err := parseHex(c.text(), "an iLap code (`lapwing encode ilap` takes a number)", len(ilap.Packet{}))
	if err != nil {
		return err
	}
	const remedy = "`lapwing encode ilap NUMBER` makes a valid code"
	p, form := ilap.Packet(b), "plain"
	if p[0]>>4 == 0 {
		p, form = p.Complement(), "betaflight"
	}
	id, err := ilap.Decode(p)
	switch {
	case err == nil:
		return c.show(con, append(ilapFields(id, p), field{name: "given_as", value: form})...)
	case p == betaflightFactoryCode || p == betaflightFactoryCode.Complement():
		return fmt.Errorf("bad start nibble: this is Betaflight's factory setting, which no iLap receiver takes; %s", remedy)
	case p[0]>>4 != 0xF:
		return fmt.Errorf("%w in the plain form or 0 in Betaflight's; %s", err, remedy)
	case form != "plain":
		return fmt.Errorf("%w (in the plain form, %v); %s", err, p, remedy)
	}
	return fmt.Errorf("%w; %s", err, remedy)
}

func ilapFields(id uint32, p ilap.Packet) []field {
	return []field{
		{name: "protocol", value: event.ILap},
		{name: "id", value: infrared.ILapID(id)},
		{name: "crc", value: fmt.Sprintf("%04X", p.CRC())},
		{"plain", p.String(), "the bytes in the light, with 1 for lit"},
		{"betaflight", p.Complement().String(), "type this into the Betaflight configurator"},
	}
}

type encodeARCiTimerCmd struct {
	ID string `arg:"" help:"A number from 1 to 9."`
	fieldsFlag
}

func (c *encodeARCiTimerCmd) Run(con *console) error {
	id, err := parseNumber(c.ID, "an aRCiTimer number", 1, arcitimer.MaxNumber)
	if err != nil {
		return err
	}
	p, err := arcitimer.Encode(id)
	if err != nil {
		return err
	}
	return c.show(con, arcitimerFields(id, p)...)
}

type inspectARCiTimerCmd struct{ hexArg }

func (c *inspectARCiTimerCmd) Run(con *console) error {
	b, err := parseHex(c.text(), "an aRCiTimer code", len(arcitimer.Packet{}))
	if err != nil {
		return err
	}
	p := arcitimer.Packet(b)
	if _, err := arcitimer.Decode(p.Complement()); err == nil {
		p = p.Complement()
	}
	id, err := arcitimer.Decode(p)
	if err != nil {
		return err
	}
	return c.show(con, arcitimerFields(id, p)...)
}

func arcitimerFields(id uint32, p arcitimer.Packet) []field {
	return []field{
		{name: "protocol", value: event.ARCiTimer},
		{name: "id", value: fmt.Sprint(id)},
		{"plain", p.String(), "the cells, with 1 for lit"},
		{"betaflight", p.Complement().String(), "as the Betaflight configurator holds it"},
		runsField(p.Runs()),
	}
}

type encodeERLTCmd struct {
	ID string `arg:"" help:"A number from 0 to 63."`
	fieldsFlag
}

func (c *encodeERLTCmd) Run(con *console) error {
	id, err := parseNumber(c.ID, "an ERLT number", 0, erlt.MaxNumber)
	if err != nil {
		return err
	}
	p, err := erlt.Encode(id)
	if err != nil {
		return err
	}
	return c.show(con, erltFields(id, p)...)
}

type inspectERLTCmd struct {
	Bits []string `arg:"" help:"Such as 000101011."`
	fieldsFlag
}

func (c *inspectERLTCmd) Run(con *console) error {
	digits := strings.Join(strings.Fields(strings.Join(c.Bits, " ")), "")
	bits, err := strconv.ParseUint(digits, 2, 16)
	if err != nil || len(digits) != len(erlt.Packet(0).String()) {
		return fmt.Errorf("%q is not an ERLT packet: give nine bits, such as 000101011", digits)
	}
	id, err := erlt.Decode(erlt.Packet(bits))
	if err != nil {
		return err
	}
	return c.show(con, erltFields(id, erlt.Packet(bits))...)
}

func erltFields(id uint32, p erlt.Packet) []field {
	return []field{
		{name: "protocol", value: event.ERLT},
		{name: "id", value: fmt.Sprint(id)},
		{"bits", p.String(), "1 is a long run"},
		runsField(p.Runs()),
	}
}

func runsField(runs []int) field {
	return field{"runs", runs, "periods of the carrier, lit and dark in turn"}
}
