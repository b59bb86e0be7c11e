package config

import (
	"strings"

	"github.com/lapwing-timing/lapwing/internal/feed/ambrc"
	"github.com/lapwing-timing/lapwing/internal/feed/cano"
	"github.com/lapwing-timing/lapwing/internal/feed/ilap"
	"github.com/lapwing-timing/lapwing/internal/feed/p3"
	"github.com/lapwing-timing/lapwing/internal/feed/zeromq"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
)

// decoders are the kinds of source that bring passings, and not samples.
var decoders = []*follow.Protocol{&p3.Decoder, &ambrc.Decoder, &cano.Decoder, &ilap.Decoder, &zeromq.Decoder}

// Source is a source of samples, or another maker's decoder.
type Source struct {
	Radio   radio.Source
	Decoder follow.Source
}

// UnmarshalText reads a source as users write it.
func (s *Source) UnmarshalText(text []byte) (err error) {
	*s = Source{}
	kind, address, _ := strings.Cut(strings.TrimSpace(string(text)), ":")
	for _, protocol := range decoders {
		if strings.EqualFold(kind, protocol.Name) {
			s.Decoder, err = protocol.Parse(address)
			return err
		}
	}
	s.Radio, err = radio.ParseSource(string(text))
	return err
}

func (s Source) String() string {
	if !s.Decoder.IsZero() {
		return s.Decoder.String()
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
