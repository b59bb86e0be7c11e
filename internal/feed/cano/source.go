package cano

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
)

// Decoder is the source "cano". It needs no greeting, and is sent nothing.
var Decoder = follow.Protocol{
	Name:      Protocol.Name,
	Baud:      Protocol.Baud,
	Wrap:      1 << 32 * tick,
	NewReader: func(link *follow.Link) follow.Reader { return reader{link} },
}

// passingLine allows for the readings that an RCHourglass adds in its own mode.
var passingLine = regexp.MustCompile(`^([[:xdigit:]]{6})([[:xdigit:]]{8})(-[[:xdigit:]]+)?\r?\n$`)

type reader struct{ link *follow.Link }

func (reader) Greet() {}

func (r reader) Receive(data []byte) (int, error) {
	end := bytes.IndexFunc(data, func(c rune) bool { return !strings.ContainsRune("0123456789ABCDEFabcdef-\r", c) })
	if end < 0 {
		return 0, nil
	}
	used := end + 1
	fields := passingLine.FindSubmatch(data[:used])
	if fields == nil {
		return used, follow.ErrUnreadable
	}
	// The pattern admits only digits that fit.
	number, _ := strconv.ParseUint(string(fields[1]), 16, 32)
	count, _ := strconv.ParseUint(string(fields[2]), 16, 32)
	head := event.Header{Protocol: event.RC3, ID: strconv.FormatUint(number, 10)}
	r.link.Event(&event.Passing{Header: head}, time.Duration(count)*tick)
	return used, nil
}
