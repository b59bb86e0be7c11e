package config

import (
	"strings"

	"github.com/lapwing-timing/lapwing/internal/feed/zeromq"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
)

const stockPrefix = "openstint:"

// Source is a source of samples, or a stock OpenStint decoder.
type Source struct {
	Radio radio.Source
	// Stock is the address of the decoder's ZeroMQ socket.
	Stock string
}

// UnmarshalText reads a source as users write it.
func (s *Source) UnmarshalText(text []byte) (err error) {
	*s = Source{}
	kind, address, _ := strings.Cut(strings.TrimSpace(string(text)), ":")
	if !strings.EqualFold(kind+":", stockPrefix) {
		s.Radio, err = radio.ParseSource(string(text))
		return err
	}
	s.Stock, err = zeromq.ParseAddress(address)
	return err
}

func (s Source) String() string {
	if s.Stock != "" {
		return stockPrefix + s.Stock
	}
	return s.Radio.String()
}

// NamedSource is a source on the command line: [NAME=]SOURCE.
type NamedSource struct {
	Name   string
	Source Source
}

// UnmarshalText reads the flag. An equals sign after the first colon is part of a path.
func (n *NamedSource) UnmarshalText(text []byte) error {
	name, source, named := strings.Cut(string(text), "=")
	if !named || strings.Contains(name, ":") {
		name, source = "", string(text)
	}
	n.Name = strings.TrimSpace(name)
	return n.Source.UnmarshalText([]byte(source))
}
