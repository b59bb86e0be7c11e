// Package sigrok reads one channel of the .sr files that PulseView and
// sigrok-cli save.
//
// Such a file is a zip archive:
//
//	version       1 or 2
//	metadata      INI text: the sample rate and the channels' names
//	logic-1       integers of unitsize bytes, with channel N in bit N-1, or
//	logic-1-M     the same in chunks, counted from 1
//	analog-1-N-M  chunk M of channel N, as float32 volts
package sigrok

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Options say what the file does not.
type Options struct {
	// Channel is a channel's name, in any case. When it is empty, Open finds the
	// channel that carries a transponder.
	Channel string
	// Rate, unless it is zero, replaces the file's own sample rate.
	Rate float64
}

// NoChannelError reports that a file has no channel of the name asked for.
type NoChannelError struct {
	Asked string
	Names []string
}

func (e *NoChannelError) Error() string {
	return fmt.Sprintf("this sigrok capture has no channel %q: --channel takes %s", e.Asked, strings.Join(e.Names, ", "))
}

// Reader yields the samples of one channel.
type Reader struct {
	io.Reader
	// Size is the number of bytes that it yields in all.
	Size int64
	// Note tells the user which channel was chosen and why. It is empty when
	// there was no choice to make.
	Note   string
	signal sample.Signal
}

// Signal describes the samples. Their Rate is zero when neither the file nor
// the options give one.
func (r *Reader) Signal() sample.Signal { return r.signal }

// Open checks the archive in file, which has size bytes, and picks a channel.
// It reads through the samples to do so, in little memory.
func Open(file io.ReaderAt, size int64, opts Options) (*Reader, error) {
	s, err := openSession(file, size, opts.Rate)
	if err != nil {
		return nil, err
	}
	channels := s.channels
	if opts.Channel != "" {
		if channels, err = named(channels, opts.Channel); err != nil {
			return nil, err
		}
	}
	c, note, err := choose(channels, s.rate)
	if err != nil {
		return nil, err
	}
	return &Reader{
		Reader: c.open(),
		Size:   c.len() * int64(c.encoding().Size()),
		Note:   note,
		signal: sample.Signal{Encoding: c.encoding(), Rate: s.rate},
	}, nil
}

// named returns the one channel of a name. Case counts only if it has to.
func named(channels []channel, name string) ([]channel, error) {
	i := slices.IndexFunc(channels, func(c channel) bool { return c.name == shorten(name) })
	if i < 0 {
		i = slices.IndexFunc(channels, func(c channel) bool { return strings.EqualFold(c.name, strings.TrimSpace(name)) })
	}
	if i >= 0 {
		return channels[i : i+1], nil
	}
	missing := &NoChannelError{Asked: name}
	for _, c := range channels {
		missing.Names = append(missing.Names, fmt.Sprintf("%q", c.name))
	}
	return nil, missing
}
