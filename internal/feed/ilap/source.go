package ilap

import (
	"regexp"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
)

// Decoder is the source "ilap".
var Decoder = follow.Protocol{
	Name:      Protocol.Name,
	Baud:      Protocol.Baud,
	LowRTS:    true,
	Wrap:      1 << 32 * time.Millisecond, // a guess; any other wrap counts as a restart
	NewReader: func(link *follow.Link) follow.Reader { return reader{link} },
}

// passingLine is strict because there is no checksum. A number that has lost a digit would be a ghost.
var passingLine = regexp.MustCompile(`^@\t\d+\t(\d{7})\t([\d.]+)$`)

type reader struct{ link *follow.Link }

func (reader) Greet() {}

// Start also selects the mode with seven digits.
func (r reader) Start() { r.link.Send([]byte(reset + "\r\n")) }

func (r reader) Receive(data []byte) (int, error) {
	text, used, err := follow.Line(data)
	if used == 0 || err != nil {
		return used, err
	}
	if strings.HasPrefix(text, "%\t") {
		r.link.Started()
		return used, nil
	}
	fields := passingLine.FindStringSubmatch(text)
	if fields == nil {
		return used, follow.ErrUnreadable
	}
	reading, ok := follow.Seconds(fields[2])
	if !ok {
		return used, follow.ErrUnreadable
	}
	r.link.Event(&event.Passing{Header: event.Header{Protocol: event.ILap, ID: fields[1]}}, reading)
	return used, nil
}
