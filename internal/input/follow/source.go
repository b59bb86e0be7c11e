package follow

import (
	"context"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/serialport"
	"github.com/lapwing-timing/lapwing/internal/parse/hostport"
)

const (
	minBaud  = 1200
	dialTime = 3 * time.Second
)

// keepAlive finds a dead connection within 15 s, even to a decoder that has no heartbeat.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 5 * time.Second, Interval: 2 * time.Second, Count: 5}

// Source is a decoder, and the way to reach it.
type Source struct {
	Protocol *Protocol
	// Address is HOST:PORT, or the name of a serial port.
	Address string
	// Baud is the speed of the serial port. It is zero for a network address.
	Baud int
}

// Parse reads the ADDRESS of KIND:ADDRESS as users write it: HOST:PORT, or a serial
// port with an optional ",baud=N". As with feeds, "tcp:" or "serial:" may come first.
func (p *Protocol) Parse(text string) (Source, error) {
	address, setting, hasSetting := strings.Cut(text, ",")
	address = strings.TrimSpace(address)
	port, isSerial := cutPrefixFold(address, "serial:")
	isSerial = isSerial || serialport.IsName(port)
	switch {
	case p.Baud == 0: // A host may be named like a serial port.
	case isSerial && port == "":
		return Source{}, p.badAddress(text)
	case isSerial && hasSetting:
		baud, err := parseBaud(setting)
		return Source{p, port, baud}, err
	case isSerial:
		return Source{p, port, p.Baud}, nil
	}
	address, _ = cutPrefixFold(address, "tcp:")
	address, ok := hostport.Parse(strings.TrimPrefix(address, "//"), p.Port)
	if !ok || hasSetting {
		return Source{}, p.badAddress(text)
	}
	return Source{Protocol: p, Address: address}, nil
}

func cutPrefixFold(text, prefix string) (rest string, found bool) {
	if len(text) < len(prefix) || !strings.EqualFold(text[:len(prefix)], prefix) {
		return text, false
	}
	return text[len(prefix):], true
}

func parseBaud(setting string) (int, error) {
	key, value, _ := strings.Cut(setting, "=")
	baud, err := strconv.Atoi(strings.TrimSpace(value))
	if err != nil || !strings.EqualFold(strings.TrimSpace(key), "baud") || baud < minBaud || baud > serialport.MaxBaud {
		return 0, fmt.Errorf("%q is not the speed of a serial port: write it like baud=115200, from %d to %d", setting, minBaud, serialport.MaxBaud)
	}
	return baud, nil
}

func (p *Protocol) badAddress(text string) error {
	return fmt.Errorf("%q is not the address of a decoder: write it like %s", text, p.example())
}

func (p *Protocol) example() string {
	if p.Baud == 0 {
		return fmt.Sprintf("%s:decoder.local:%d", p.Name, p.Port)
	}
	return fmt.Sprintf("%s:/dev/ttyUSB0, %[1]s:COM3 or %[1]s:HOST:PORT", p.Name)
}

// IsZero reports whether s names no decoder.
func (s Source) IsZero() bool { return s.Protocol == nil }

// IsSerial reports whether the address is that of a serial port.
func (s Source) IsSerial() bool { return s.Baud != 0 }

// String returns KIND:ADDRESS.
func (s Source) String() string {
	if s.IsZero() {
		return ""
	}
	address := s.Address
	if s.IsSerial() && !serialport.IsName(address) {
		address = "serial:" + address
	}
	if s.IsSerial() && s.Baud != s.Protocol.Baud {
		address += fmt.Sprintf(",baud=%d", s.Baud)
	}
	return s.Protocol.Name + ":" + address
}

func (s Source) dial(ctx context.Context) (io.ReadWriteCloser, error) {
	if !s.IsSerial() {
		dialer := net.Dialer{Timeout: dialTime, KeepAliveConfig: keepAlive}
		return dialer.DialContext(ctx, "tcp", s.Address)
	}
	port, err := serialport.Open(s.Address, s.Baud)
	if err != nil {
		return nil, err
	}
	if s.Protocol.LowRTS {
		_ = port.SetRTS(false) // A virtual port has no such line, and needs none.
	}
	return port, nil
}
