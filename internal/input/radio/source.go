package radio

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/hostport"
)

// Kind is a kind of source.
type Kind string

// The kinds of source.
const (
	RTLSDR Kind = "rtlsdr"
	HackRF Kind = "hackrf"
	RTLTCP Kind = "rtltcp"
	Serial Kind = "serial"
	File   Kind = "file"
	Stdin  Kind = "-"
	// Simulator plays a made-up race, whose sport is the target.
	Simulator Kind = "simulator"
)

const (
	// sourceSyntax is all that users may write. Package config takes the decoders before they get here.
	sourceSyntax = "rtlsdr[:SERIAL], hackrf[:SERIAL], rtltcp:HOST:PORT, serial:PORT, file:PATH, simulator:SPORT or -; " +
		"or for a decoder, p3:HOST, openstint:HOST, ambrc:PORT, cano:PORT or ilap:PORT"
	rtlTCPPort = 1234
)

// Source says where samples come from.
type Source struct {
	Kind Kind
	// Target is the serial number (empty for any radio), address, port, path or sport.
	Target string
}

// ParseSource reads a source as users write it.
func ParseSource(text string) (Source, error) {
	text = strings.TrimSpace(text)
	kind, target, _ := strings.Cut(text, ":")
	s := Source{Kind(strings.ToLower(kind)), target}
	if s.Kind == "rtl_tcp" { // the server's own name
		s.Kind = RTLTCP
	}
	switch s.Kind {
	case RTLSDR, HackRF:
		return s, nil
	case RTLTCP:
		return parseAddress(strings.TrimPrefix(target, "//"))
	case Serial:
		if target == "" {
			return Source{}, fmt.Errorf("the source %q needs a port, such as serial:/dev/ttyUSB0 or serial:COM3", text)
		}
		return s, nil
	case File:
		if target == "" {
			return Source{}, fmt.Errorf("the source %q needs a path, such as file:race.sigmf", text)
		}
		return s, nil
	case Simulator:
		return parseSimulator(target)
	case Stdin:
		if target == "" {
			return s, nil
		}
	}
	return Source{}, unknownSource(text)
}

// These tell what was meant by a source that lacks its kind.
var (
	barePort = regexp.MustCompile(`^(/dev/(tty|cu\.|serial).*|(?i:com)\d+)$`)
	barePath = regexp.MustCompile(`^([A-Za-z]:[/\\].*|[^:]*[./\\][^:]*)$`)
)

func unknownSource(text string) error {
	switch {
	case barePort.MatchString(text):
		return fmt.Errorf("a source begins with its kind: to listen on this serial port, write serial:%s", text)
	case barePath.MatchString(text):
		return fmt.Errorf("a source begins with its kind: to play this file, write file:%s", text)
	}
	return fmt.Errorf("unknown source %q: write %s", text, sourceSyntax)
}

func parseAddress(address string) (Source, error) {
	target, ok := hostport.Parse(address, rtlTCPPort)
	if !ok {
		return Source{}, fmt.Errorf("%q is not the address of an rtl_tcp server: write it like rtltcp:localhost:1234", address)
	}
	return Source{RTLTCP, target}, nil
}

// String returns what [ParseSource] reads.
func (s Source) String() string {
	if s.Target == "" {
		return string(s.Kind)
	}
	return string(s.Kind) + ":" + s.Target
}

// MarshalText implements [encoding.TextMarshaler].
func (s Source) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText is [ParseSource] for flags and configuration files.
func (s *Source) UnmarshalText(text []byte) (err error) {
	*s, err = ParseSource(string(text))
	return err
}
