package feedset

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/ambrc"
	"github.com/lapwing-timing/lapwing/internal/feed/aprs"
	"github.com/lapwing-timing/lapwing/internal/feed/cano"
	"github.com/lapwing-timing/lapwing/internal/feed/gdl90"
	"github.com/lapwing-timing/lapwing/internal/feed/ilap"
	"github.com/lapwing-timing/lapwing/internal/feed/nmea"
	"github.com/lapwing-timing/lapwing/internal/feed/p3"
	"github.com/lapwing-timing/lapwing/internal/feed/sbs"
	"github.com/lapwing-timing/lapwing/internal/feed/zeromq"
	"github.com/lapwing-timing/lapwing/internal/feed/zround"
	"github.com/lapwing-timing/lapwing/internal/input/serialport"
)

var protocols = []*feed.Protocol{
	&zeromq.Protocol, &p3.Protocol, &zround.Protocol, &ambrc.Protocol, &cano.Protocol, &ilap.Protocol,
	&nmea.Protocol, &gdl90.Protocol, &sbs.Protocol, &aprs.Protocol,
}

// The ways that a feed reaches its clients.
const (
	overTCP    = "tcp"
	overUDP    = "udp"
	overSerial = "serial"
)

// Spec names one feed. Its text form is NAME=ADDR[,KEY=VALUE]...
type Spec struct {
	typed     string
	protocol  *feed.Protocol
	transport string
	address   string
	baud      int
	line      string // "" for the lines that end a lap
	decoderID uint32
	choices   feed.Choices
}

// UnmarshalText lets a Spec be a flag or a value of the configuration file.
func (s *Spec) UnmarshalText(text []byte) error {
	parts := strings.Split(string(text), ",")
	name, address := cutSetting(parts[0])
	i := slices.IndexFunc(protocols, func(p *feed.Protocol) bool { return p.Name == name })
	if i < 0 {
		return fmt.Errorf("unknown feed %q: write NAME=ADDR, where NAME is one of %s", name, names())
	}
	p := protocols[i]
	*s = Spec{typed: string(text), protocol: p, baud: p.Baud, decoderID: p.DecoderIDs.Default}
	if err := s.setAddress(address); err != nil {
		return fmt.Errorf("feed %s: %w", name, err)
	}
	for _, part := range parts[1:] {
		if err := s.set(cutSetting(part)); err != nil {
			return fmt.Errorf("feed %s: %w", name, err)
		}
	}
	return nil
}

// String returns the feed as it was typed.
func (s Spec) String() string { return s.typed }

// SerialPort returns the port that the feed writes to, or "" for a feed over the network.
func (s Spec) SerialPort() string {
	if s.transport != overSerial {
		return ""
	}
	return s.address
}

func names() string {
	var all []string
	for _, p := range protocols {
		all = append(all, p.Name)
	}
	return strings.Join(all, ", ")
}

func cutSetting(text string) (key, value string) {
	key, value, _ = strings.Cut(text, "=")
	return strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
}

func (s *Spec) setAddress(address string) error {
	s.transport, s.address = overTCP, address
	prefix, rest, _ := strings.Cut(address, ":")
	switch prefix = strings.ToLower(prefix); {
	case prefix == overTCP || prefix == overUDP || prefix == overSerial:
		s.transport, s.address = prefix, strings.TrimPrefix(rest, "//")
	case serialport.IsName(address):
		s.transport = overSerial
	case s.protocol.UDP:
		s.transport = overUDP
	}
	switch {
	case s.transport == overUDP && !s.protocol.UDP:
		return errors.New("it does not run over UDP")
	case s.transport != overSerial:
		return s.checkHostPort()
	case s.protocol.Baud == 0:
		return errors.New("it does not run over a serial port")
	case s.address == "":
		return errors.New("the serial port needs a name, such as serial:/dev/ttyUSB0 or serial:COM3")
	}
	return nil
}

// checkHostPort also takes a bare port for one on loopback, and ZeroMQ's * for every interface.
func (s *Spec) checkHostPort() error {
	host, port, err := net.SplitHostPort(s.address)
	if err != nil {
		host, port = "127.0.0.1", s.address
	}
	if host == "*" {
		host = ""
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || (n == 0 && s.transport == overUDP) {
		return fmt.Errorf("%q is not an address: write it like %s", s.address, example(s.protocol))
	}
	s.address = net.JoinHostPort(host, port)
	return nil
}

func example(p *feed.Protocol) string {
	if p.Port == 0 {
		return fmt.Sprintf("%s=serial:COM3 or %[1]s=HOST:PORT", p.Name)
	}
	return fmt.Sprintf("%s=127.0.0.1:%d", p.Name, p.Port)
}

func (s *Spec) set(key, value string) error {
	keys := s.keys()
	if !slices.Contains(keys, key) {
		return fmt.Errorf("it has no setting %q here; it has %s", key, cmp.Or(strings.Join(keys, ", "), "none"))
	}
	switch key {
	case "line":
		if s.line = value; value == "" {
			return errors.New("line needs the name of a timing line")
		}
	case "baud":
		n, err := whole(key, value, feed.MinBaud, serialport.MaxBaud)
		s.baud = int(n)
		return err
	case "id":
		var err error
		s.decoderID, err = whole(key, value, s.protocol.DecoderIDs.Min, s.protocol.DecoderIDs.Max)
		return err
	case "addresses":
		return either(&s.choices.MarkedIDs, key, value, "marked", "plain")
	case "time":
		return either(&s.choices.LocalTime, key, value, "local", "utc")
	case "aircraft":
		n, err := whole(key, value, 1, feed.MaxAircraft)
		s.choices.MostAircraft = int(n)
		return err
	}
	return nil
}

// keys returns the settings that mean something to this feed.
func (s *Spec) keys() (keys []string) {
	if !s.protocol.Traffic {
		keys = append(keys, "line")
	}
	if s.transport == overSerial {
		keys = append(keys, "baud")
	}
	if s.protocol.DecoderIDs.Max > 0 {
		keys = append(keys, "id")
	}
	return append(keys, s.protocol.Choices...)
}

// either notes whether a setting has the first of its two values.
func either(isFirst *bool, key, value, first, second string) error {
	if *isFirst = strings.EqualFold(value, first); !*isFirst && !strings.EqualFold(value, second) {
		return fmt.Errorf("%s is %s or %s, not %q", key, first, second, value)
	}
	return nil
}

func whole(key, value string, lowest, highest uint32) (uint32, error) {
	n, err := strconv.ParseUint(value, 10, 32)
	if err != nil || uint32(n) < lowest || uint32(n) > highest {
		return 0, fmt.Errorf("%s is a whole number from %d to %d, not %q", key, lowest, highest, value)
	}
	return uint32(n), nil
}
