// Package capture reads and writes files of samples: bare, WAV, SigMF and sigrok.
//
// Whatever the file, it comes out as a [sample.Signal] and bytes in that
// signal's encoding.
package capture

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// pieceLen is how many bytes are read at a time: enough to make system calls
// rare, and few enough to be still in the second-level cache when they are used.
const pieceLen = 128 << 10

// playedLen is the most that a sink is given at a time. A decoder's two cores wait
// for each other at the end of each piece, so that should be rare.
const playedLen = 2 << 20

// ErrCutOff says that a capture ended early. All that it held has been played.
var ErrCutOff = errors.New("the capture is cut off")

// Sink takes a stream. A [decoder.Decoder] is one.
type Sink interface {
	// Write takes the next bytes, which may end within a sample.
	io.Writer
	// Skip accounts for samples that were lost.
	Skip(samples int64) error
}

// contents is what a container holds and says.
type contents struct {
	facts
	samples  io.Reader
	size     int64 // in bytes, or unknownSize
	gaps     []gap
	note     string
	warnings []string
	// fixedGain, workBudget and report are as in a [Recording].
	fixedGain  bool
	workBudget int
	report     json.RawMessage
	// file is one that the container opened besides the input.
	file io.Closer
}

// gap is a place where the recorder lost samples.
type gap struct {
	after int64 // samples in the file
	lost  int64
}

// Capture is a stream of samples, ready to be played once.
type Capture struct {
	sample.Signal
	held  contents
	files []io.Closer
}

// Open opens the capture at path, which may be a named pipe. When ctx ends, so
// does any wait for input.
func Open(ctx context.Context, path string, opts Options) (*Capture, error) {
	f, err := openFile(ctx, path)
	if err != nil {
		return nil, err
	}
	c, err := open(newInput(ctx, f, path), opts)
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	c.files = append(c.files, f)
	return c, nil
}

// FromReader is [Open] for a stream, or for a file that is open already.
func FromReader(ctx context.Context, r io.Reader, opts Options) (*Capture, error) {
	path := ""
	if f, ok := r.(*os.File); ok && f != os.Stdin {
		path = f.Name()
	}
	return open(newInput(ctx, r, path), opts)
}

// FromSamples returns a capture of bare samples whose signal is known.
func FromSamples(r io.Reader, signal sample.Signal) *Capture {
	return &Capture{Signal: signal, held: contents{samples: r, size: unknownSize}}
}

func open(in *input, opts Options) (*Capture, error) {
	held, err := readContainer(in, opts)
	c := &Capture{held: held}
	if held.file != nil {
		c.files = append(c.files, held.file)
	}
	known := opts.facts().or(held.facts).or(factsOfName(in.path))
	if err = cmp.Or(in.err, err); err == nil {
		c.Signal, err = known.signal()
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	if known.zoneDoubt != "" && !known.Start.IsZero() {
		c.held.warnings = append(c.held.warnings, fmt.Sprintf("the time zone is in doubt: the start, %s, is taken as UTC, but %s. If that is wrong, give --time",
			known.Start.Format(time.DateTime), known.zoneDoubt))
	}
	return c, nil
}

var errEmpty = errors.New("the capture is empty: it holds no samples, so check the program that recorded it")

func readContainer(in *input, opts Options) (contents, error) {
	if len(in.peek(1)) == 0 {
		return contents{}, errEmpty
	}
	given, err := opts.format()
	if err != nil {
		return contents{}, err
	}
	format := cmp.Or(given, formatOfPath(in.path))
	// A UART or a text may only trickle in, and SigMF's data may be any file.
	if enc := sample.Encoding(format); enc != sample.UART && enc != sample.Hex && !strings.EqualFold(filepath.Ext(in.path), dataExt) {
		if c, packed, err := readPacked(in, float64(opts.Rate)); packed {
			return c, err
		}
		if given == "" && format != SigMF { // a name can lie
			format = cmp.Or(formatOfContent(in.peek(magicLen)), format)
		}
	}
	if opts.Channel != "" && format != Sigrok {
		return contents{}, OptionErrorf("--channel is only for sigrok captures")
	}
	switch format {
	case "":
		if in.isText() {
			return contents{}, OptionError{errText}
		}
		return contents{}, OptionErrorf("the format is unknown: give --format with one of %s (rtl_sdr writes cu8, hackrf_transfer cs8)", formatList)
	case WAV:
		return readWAV(in)
	case SigMF:
		return readSigMF(in, float64(opts.Rate))
	case Sigrok:
		return readSigrok(in, opts)
	}
	return readBare(in, sample.Encoding(format), opts)
}

func readBare(in *input, enc sample.Encoding, opts Options) (c contents, err error) {
	c = contents{samples: in, size: in.size}
	if opts.Rate == 0 || opts.Freq == nil {
		if c.facts, err = factsOfPortaPack(in.path); err != nil {
			return c, err
		}
	}
	switch c.Encoding = enc; {
	case enc == sample.Hex:
		c.samples, c.size = text.NewReader(in), unknownSize
	case enc == sample.UART:
	case in.isText():
		return c, errText
	case enc == sample.CU8 || enc == sample.CS8:
		return c, checkSignedness(enc, in.peek(signednessLen))
	case opts.Format == "":
		return c, checkRealName(in.path, enc)
	}
	return c, nil
}

// Size returns how many bytes [Capture.Play] should bring, or -1 if that is unknown.
func (c *Capture) Size() int64 { return c.held.size }

// Note tells of a choice that was made in opening, such as of a channel. It is often empty.
func (c *Capture) Note() string { return c.held.note }

// Warnings tell of what may make the capture's times wrong.
func (c *Capture) Warnings() []string { return c.held.warnings }

// FixedGain reports whether the capture says that its radio had no gain to set.
func (c *Capture) FixedGain() bool { return c.held.fixedGain }

// WorkBudget returns the budget of work with which the samples were decoded as they came, or 0.
func (c *Capture) WorkBudget() int { return c.held.workBudget }

// Report returns what the set-up check that saved the capture found, or nil.
func (c *Capture) Report() json.RawMessage { return c.held.report }

// Play hands the samples to sink as they can be read, until they or ctx end.
// An error that wraps [ErrCutOff] comes after all that there was.
func (c *Capture) Play(ctx context.Context, sink Sink) error {
	piece := make([]byte, playedLen)
	size := int64(c.Encoding.Size())
	gaps := c.held.gaps
	var played int64
	for ctx.Err() == nil {
		limit := int64(len(piece))
		if len(gaps) > 0 {
			limit = min(limit, gaps[0].after*size-played)
		}
		if limit == 0 {
			if err := sink.Skip(gaps[0].lost); err != nil {
				return err
			}
			gaps = gaps[1:]
			continue
		}
		n, readErr := c.held.samples.Read(piece[:limit])
		played += int64(n)
		if n > 0 {
			if _, err := sink.Write(piece[:n]); err != nil {
				return err
			}
		}
		if readErr != nil {
			return c.ending(readErr, played)
		}
	}
	return ctx.Err()
}

// ending says what it means that reading ended with err after so many bytes.
func (c *Capture) ending(err error, played int64) error {
	size := int64(c.Encoding.Size())
	seconds := func(bytes int64) float64 { return float64(bytes/size) / c.Rate }
	early := errors.Is(err, io.ErrUnexpectedEOF)
	switch {
	case !errors.Is(err, io.EOF) && !early:
		return err
	case played < size && c.Encoding != sample.Hex:
		return errEmpty
	case early && c.held.size > played:
		return fmt.Errorf("%w: it holds %.3f s of the %.3f s that its header promises", ErrCutOff, seconds(played), seconds(c.held.size))
	case early || played%size != 0:
		return fmt.Errorf("%w: it ends within a sample", ErrCutOff)
	}
	return nil
}

// Close closes the files that the capture opened.
func (c *Capture) Close() error {
	var err error
	for _, f := range c.files {
		err = errors.Join(err, f.Close())
	}
	return err
}
