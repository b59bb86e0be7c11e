package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/parse/shell"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// simulateFlags are those that every `simulate` command takes.
type simulateFlags struct {
	Output string `short:"o" required:"" placeholder:"FILE" help:"The capture to write. Its extension chooses the format; .sigmf also keeps the rate and the tuning."`
	Seed   uint64 `default:"1" help:"The same seed gives the same capture."`

	verb string // the command to suggest next, if that is not decode
}

// simulation is a stream of samples that ends.
type simulation interface {
	io.Reader
	Signal() sample.Signal
	// Truth returns the events in the order of time, once all is read.
	Truth() []event.Event
}

// write saves a simulation, and its truth beside it. decodeFlags are any that
// `decode` needs besides rate and tuning.
func (f simulateFlags) write(ctx context.Context, con *console, sim simulation, decodeFlags ...string) error {
	signal := sim.Signal()
	file, err := capture.Create(f.Output, signal)
	if err != nil {
		return err
	}
	for err == nil && ctx.Err() == nil {
		_, err = io.CopyN(file, sim, 1<<20)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	if err := errors.Join(err, ctx.Err(), file.Close()); err != nil {
		return fmt.Errorf("%s is incomplete: %w", f.Output, err)
	}

	events := sim.Truth()
	var lines []byte
	for _, e := range events {
		line, err := event.Marshal(e)
		if err != nil {
			return err
		}
		lines = append(append(lines, line...), '\n')
	}
	truthPath := strings.TrimSuffix(f.Output, filepath.Ext(f.Output)) + ".truth.jsonl"
	if err := os.WriteFile(truthPath, lines, 0o666); err != nil {
		return err
	}

	verb := cmp.Or(f.verb, "decode")
	command := slices.Concat([]string{"lapwing", verb, shell.Word(f.Output)}, signalFlags(ctx, f.Output, signal), decodeFlags)
	fmt.Fprintf(con.err, "Wrote %s, and its %s to %s. To %s it:\n  %s\n",
		f.Output, english.Plural(len(events), "true event", ""), truthPath, verb, strings.Join(command, " "))
	return nil
}

// signalFlags returns the flags for a capture that does not tell its rate and tuning itself.
func signalFlags(ctx context.Context, path string, signal sample.Signal) []string {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() { // a pipe would wait for a writer
		if c, err := capture.Open(ctx, path, capture.Options{}); err == nil {
			defer c.Close()
			if c.Rate == signal.Rate && c.FreqHz == signal.FreqHz {
				return nil
			}
		}
	}
	flags := []string{fmt.Sprintf("--rate %.0f", signal.Rate)}
	if signal.Encoding.IsIQ() {
		flags = append(flags, fmt.Sprintf("--freq %.0f", signal.FreqHz))
	}
	return flags
}
