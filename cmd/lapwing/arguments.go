package main

import (
	"encoding/binary"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/lapwing-timing/lapwing/internal/parse/hexbytes"
)

// decodeNumberFlag takes the place of kong's readers of floats and ints, whose
// errors are in a programmer's words, and which take 010 for octal.
func decodeNumberFlag(ctx *kong.DecodeContext, target reflect.Value) error {
	token, err := ctx.Scan.PopValue("number")
	if err != nil {
		return err
	}
	text := token.String()
	if target.CanFloat() {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("%q is not a number: leave out the unit, and write decimals with a point", text)
		}
		target.SetFloat(x)
		return nil
	}
	n, err := strconv.ParseInt(text, 10, target.Type().Bits())
	if err != nil {
		return fmt.Errorf("%q is not a whole number, or is far too large", text)
	}
	target.SetInt(n)
	return nil
}

func decodeDurationFlag(ctx *kong.DecodeContext, target reflect.Value) error {
	token, err := ctx.Scan.PopValue("duration")
	if err != nil {
		return err
	}
	d, err := time.ParseDuration(token.String())
	if err != nil {
		return fmt.Errorf("%q is not a length of time: give it with its unit, such as 30s or 5m", token)
	}
	target.SetInt(int64(d))
	return nil
}

// parseNumber reads a decimal number, whose leading zeros do not make it octal.
func parseNumber(text, what string, least, most uint32) (uint32, error) {
	n, err := strconv.ParseUint(text, 10, 32)
	if err != nil || uint32(n) < least || uint32(n) > most {
		return 0, wrongCall{fmt.Errorf("%q is not %s: give a whole number from %d to %d", text, what, least, most)}
	}
	return uint32(n), nil
}

// parseHex reads exactly length bytes.
func parseHex(text, what string, length int) ([]byte, error) {
	b, err := hexbytes.Parse(text)
	if err == nil && len(b) != length {
		err = fmt.Errorf("wrong length: %d hex digits", 2*len(b))
	}
	if err != nil {
		return nil, fmt.Errorf("%w; give the %d hex digits of %s", err, 2*length, what)
	}
	return b, nil
}

// hexArg is a packet that may be typed with spaces in it, and without quotes.
type hexArg struct {
	Hex []string `arg:"" sep:"none" help:"In any case, and with or without spaces, colons or 0x."`
	fieldsFlag
}

func (a hexArg) text() string { return strings.Join(a.Hex, " ") }

// parseMessage reads a loop protocol's message, and drops its preamble if that was given too.
func parseMessage(text string, preamble uint16, length int) ([]byte, error) {
	b, err := hexbytes.Parse(text)
	if len(b) == 2+length && binary.BigEndian.Uint16(b) == preamble {
		b = b[2:]
	}
	return b, err
}
