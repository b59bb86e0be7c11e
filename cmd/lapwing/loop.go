package main

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/amb"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
	"github.com/lapwing-timing/lapwing/protocol/vostok"
)

type (
	encodeLoopCmds struct {
		OpenStint encodeOpenStintCmd `cmd:"" name:"openstint" help:"The frame for a number, a time code or a chip's serial."`
		RC3       encodeRC3Cmd       `cmd:"" name:"rc3" help:"The frame for a number."`
		RC4       encodeRC4Cmd       `cmd:"" name:"rc4" help:"The frame for a payload."`
		Vostok    encodeVostokCmd    `cmd:"" name:"vostok" help:"The frame for a number."`
	}
	inspectLoopCmds struct {
		OpenStint inspectOpenStintCmd `cmd:"" name:"openstint" help:"A message of 80 symbols, with or without its preamble; or 3 payload bytes and their CRC."`
		RC3       inspectRC3Cmd       `cmd:"" name:"rc3" help:"A message of 80 symbols, with or without its preamble."`
		RC4       inspectRC4Cmd       `cmd:"" name:"rc4" help:"A message of 100 symbols, with or without its preamble."`
		Vostok    inspectVostokCmd    `cmd:"" name:"vostok" help:"A message of 80 symbols, with or without its preamble; or the 10 bytes of a packet."`
	}
)

type encodeOpenStintCmd struct {
	ID       string `arg:"" help:"A number from 0 to 9999999."`
	Timecode bool   `xor:"kind" help:"ID is a time code, from 0 to 1048575."`
	Serial   bool   `xor:"kind" help:"ID is a chip's serial number in hex: 12 bytes on the first board, 10 on the second."`
	fieldsFlag
}

func (c *encodeOpenStintCmd) Run(con *console) error {
	payload, err := c.payload()
	if err != nil {
		return wrongCall{err}
	}
	return c.show(con, openStintFields(payload)...)
}

func (c *encodeOpenStintCmd) payload() (openstint.Payload, error) {
	switch {
	case c.Timecode:
		ticks, err := parseNumber(c.ID, "a time code", 0, openstint.TimecodeWrap-1)
		return openstint.TimecodePayload(ticks), err
	case c.Serial:
		if short, err := parseHex(c.ID, "", 10); err == nil {
			return openstint.NumberPayload(openstint.NumberFromShortSerial([10]byte(short)))
		}
		serial, err := parseHex(c.ID, "the first board's serial number, or the 20 of the second's", 12)
		if err != nil {
			return 0, err
		}
		return openstint.NumberPayload(openstint.NumberFromSerial([12]byte(serial)))
	}
	number, err := parseNumber(c.ID, "an OpenStint number", 0, openstint.MaxNumber)
	return openstint.Payload(number), err
}

type inspectOpenStintCmd struct{ hexArg }

func (c *inspectOpenStintCmd) Run(con *console) error {
	b, err := parseMessage(c.text(), openstint.Preamble, len(openstint.Message{}))
	if err != nil {
		return err
	}
	var payload openstint.Payload
	var crc byte
	switch len(b) {
	case 4:
		payload, crc = openstint.Payload(binary.BigEndian.Uint32(b)>>8), b[3]
	case len(openstint.Message{}):
		if payload, crc, err = openstint.Decode(openstint.Message(b)); err != nil {
			return err
		}
	default:
		return fmt.Errorf("wrong length: %d bytes, where a message has 10, and a payload with its CRC has 4", len(b))
	}
	_, isNumber := payload.Number()
	_, isTimecode := payload.Timecode()
	const narrowRegister = 0xDB // what the usual mistake does to the CRC
	switch {
	case crc == payload.CRC()^narrowRegister:
		return fmt.Errorf("wrong CRC: %02X is what an 8-bit register gives; the protocol's is 32 bits wide, and gives %02X", crc, payload.CRC())
	case crc != payload.CRC():
		return fmt.Errorf("wrong CRC: %02X, where payload %06X needs %02X", crc, payload, payload.CRC())
	case !isNumber && !isTimecode:
		return fmt.Errorf("payload %06X is neither a number up to %d nor a time code", payload, openstint.MaxNumber)
	}
	return c.show(con, openStintFields(payload)...)
}

func openStintFields(payload openstint.Payload) []field {
	meaning := field{name: "id", value: fmt.Sprint(payload)}
	if ticks, ok := payload.Timecode(); ok {
		meaning = field{"timecode", ticks, "ticks of 0.1 ms"}
	}
	return []field{
		{name: "protocol", value: event.OpenStint},
		meaning,
		{name: "payload", value: fmt.Sprintf("%06X", payload)},
		{name: "crc", value: fmt.Sprintf("%02X", payload.CRC())},
		{name: "preamble", value: fmt.Sprintf("%04X", openstint.Preamble)},
		{"message", fmt.Sprintf("%X", openstint.Encode(payload)), "80 symbols"},
	}
}

type encodeRC3Cmd struct {
	ID     string `arg:"" help:"A number from 0 to 9999999."`
	Status uint8  `help:"The status byte, such as 0 or 0xFF."`
	fieldsFlag
}

func (c *encodeRC3Cmd) Run(con *console) error {
	number, err := parseNumber(c.ID, "an RC3 number", 0, amb.MaxNumber)
	if err != nil {
		return err
	}
	if number == 0 && c.Status == 0 {
		con.warnf("this frame is a bare carrier, which Lapwing does not take for a car")
	}
	return c.show(con, rc3Fields(amb.RC3{Number: number, Status: c.Status})...)
}

type inspectRC3Cmd struct{ hexArg }

func (c *inspectRC3Cmd) Run(con *console) error {
	b, err := parseMessage(c.text(), amb.RC3Preamble, len(amb.RC3Message{}))
	if err != nil {
		return err
	}
	if len(b) != len(amb.RC3Message{}) {
		return fmt.Errorf("wrong length: %d bytes, where an RC3 message has 10", len(b))
	}
	frame, err := amb.DecodeRC3(amb.RC3Message(b))
	if err != nil {
		return err
	}
	return c.show(con, rc3Fields(frame)...)
}

func rc3Fields(frame amb.RC3) []field {
	meaning := field{"data", frame.Number, "a status frame: this is no transponder's number"}
	if frame.Names() {
		meaning = field{name: "id", value: fmt.Sprint(frame.Number)}
	} else if frame.MayName() {
		meaning = field{"id", fmt.Sprint(frame.Number), "from an old AMBrc transponder; from a newer one it is a status frame"}
	}
	return []field{
		{name: "protocol", value: event.RC3},
		meaning,
		{name: "status", value: fmt.Sprintf("%02X", frame.Status)},
		{name: "preamble", value: fmt.Sprintf("%04X", amb.RC3Preamble)},
		{"message", fmt.Sprintf("%X", amb.EncodeRC3(frame)), "80 symbols"},
	}
}

type encodeRC4Cmd struct {
	Payload string `arg:"" help:"16 hex digits, as on a line of a .rc4 file. How payloads follow from a number is not public."`
	fieldsFlag
}

func (c *encodeRC4Cmd) Run(con *console) error {
	b, err := parseHex(c.Payload, "an RC4 payload (a transponder's number cannot be encoded)", 8)
	if err != nil {
		return wrongCall{err}
	}
	return c.show(con, rc4Fields(amb.RC4(binary.BigEndian.Uint64(b)))...)
}

type inspectRC4Cmd struct{ hexArg }

func (c *inspectRC4Cmd) Run(con *console) error {
	b, err := parseMessage(c.text(), amb.RC4Preamble, len(amb.RC4Message{}))
	if err != nil {
		// 100 symbols are 25 digits, half a byte short.
		if b, _ = parseMessage(c.text()+"0", amb.RC4Preamble, len(amb.RC4Message{})); b == nil {
			return err
		}
	}
	if len(b) != len(amb.RC4Message{}) {
		return errors.New("wrong length: an RC4 message has 25 hex digits")
	}
	payload, checks, err := amb.DecodeRC4(amb.RC4Message(b))
	if err != nil {
		return err
	}
	if checks != payload.Checks() {
		return fmt.Errorf("wrong check bits: %04X, where payload %016X needs %04X", checks, payload, payload.Checks())
	}
	return c.show(con, rc4Fields(payload)...)
}

func rc4Fields(payload amb.RC4) []field {
	return []field{
		{name: "protocol", value: event.RC4},
		{name: "payload", value: fmt.Sprintf("%016X", payload)},
		{name: "checks", value: fmt.Sprintf("%04X", payload.Checks())},
		{name: "preamble", value: fmt.Sprintf("%04X", amb.RC4Preamble)},
		{"message", fmt.Sprintf("%X", amb.EncodeRC4(payload))[:amb.RC4Symbols/4], "100 symbols"},
	}
}

type encodeVostokCmd struct {
	ID string `arg:"" help:"A number from 0 to 16777215."`
	fieldsFlag
}

func (c *encodeVostokCmd) Run(con *console) error {
	number, err := parseNumber(c.ID, "a Vostok number", 0, vostok.MaxNumber)
	if err != nil {
		return err
	}
	packet, err := vostok.Encode(number)
	if err != nil {
		return err
	}
	return c.show(con, vostokFields(number, packet)...)
}

type inspectVostokCmd struct{ hexArg }

func (c *inspectVostokCmd) Run(con *console) error {
	b, err := parseMessage(c.text(), vostok.Preamble, len(vostok.Message{}))
	if err != nil {
		return err
	}
	if len(b) != len(vostok.Message{}) {
		return fmt.Errorf("wrong length: %d bytes, where a Vostok message or packet has 10", len(b))
	}
	// A packet and its message are equally long, but only the packet begins with the header.
	packet := vostok.Packet(b)
	if binary.BigEndian.Uint16(b) != vostok.Header {
		packet = vostok.Message(b).Packet()
	}
	number, err := vostok.Decode(packet)
	if err != nil {
		return err
	}
	return c.show(con, vostokFields(number, packet)...)
}

func vostokFields(number uint32, packet vostok.Packet) []field {
	return []field{
		{name: "protocol", value: event.Vostok},
		{name: "id", value: fmt.Sprint(number)},
		{name: "packet", value: fmt.Sprintf("%X", packet)},
		{name: "preamble", value: fmt.Sprintf("%04X", vostok.Preamble)},
		{"message", fmt.Sprintf("%X", packet.Message()), "80 symbols"},
	}
}
