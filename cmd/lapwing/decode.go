package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
)

type decodeCmd struct {
	File string `arg:"" help:"The capture, or - for standard input."`

	JSON   bool `help:"Print JSON Lines in place of the table."`
	Frames bool `help:"Print every frame too."`
	Status bool `help:"Print the receivers' health, notices and steps of learning too."`
	Quiet  bool `short:"q" help:"Leave out the progress bar and the closing summary."`

	Capture  capture.Options `embed:"" group:"Signal"`
	Receiver decoder.Options `embed:"" group:"Receivers"`
	GeoidM   float64         `name:"geoid-height" group:"Receivers" placeholder:"METRES" help:"The height of sea level above the WGS-84 ellipsoid here, which is added to OGN trackers' heights: about 47 in central Europe."`
}

func (cmd *decodeCmd) Run(ctx context.Context, con *console) error {
	source, err := openCapture(ctx, con, cmd.File, cmd.Capture)
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted before any samples came")
	} else if bare, ok := errors.AsType[capture.NoSamplesError](err); ok && describeReport(con.err, bare.Report) {
		fmt.Fprintln(con.err, "It holds no samples.")
		return nil
	} else if err != nil {
		return err
	}
	defer source.Close()
	if note := source.Note(); note != "" {
		fmt.Fprintln(con.err, note)
	}
	describeReport(con.err, source.Report())
	for _, warning := range source.Warnings() {
		con.warnf("%s", warning)
	}

	if cmd.Receiver.WorkBudget == 0 && source.WorkBudget() != 0 {
		cmd.Receiver.WorkBudget = source.WorkBudget()
		if source.WorkBudget() != decoder.FullWorkBudget {
			fmt.Fprintf(con.err, "It was saved with --work-budget %d, and is decoded with the same.\n", source.WorkBudget())
		}
	}
	cmd.Receiver.GeoidM = cmd.GeoidM
	d := &decoding{cmd: cmd, con: con, out: bufio.NewWriter(con.out)}
	d.Decoder, err = decoder.New(decoder.Config{Signal: source.Signal, Options: cmd.Receiver, Frames: cmd.Frames}, d.emit)
	if err != nil {
		return wrongCall{err}
	}
	if !cmd.Quiet {
		d.progress = newProgress(con.err, source.Size())
	}
	return d.play(ctx, source)
}

// openCapture opens a file, or standard input for "-".
func openCapture(ctx context.Context, con *console, path string, opts capture.Options) (*capture.Capture, error) {
	if path == "-" {
		return capture.FromReader(ctx, con.in, opts)
	}
	return capture.Open(ctx, path, opts)
}

// decoding is one run of the command.
type decoding struct {
	*decoder.Decoder
	cmd      *decodeCmd
	con      *console
	out      *bufio.Writer
	progress progress
	table    eventTable
	heard    heard
	err      error // from an event that could not be printed
}

// play prints all that the source holds, however it ends.
func (d *decoding) play(ctx context.Context, source *capture.Capture) error {
	ending := source.Play(ctx, d)
	closing := d.Close()
	d.progress.clear()
	flushing := d.out.Flush()
	switch {
	case errors.Is(ending, capture.ErrCutOff):
		d.con.warnf("%v", ending)
	case errors.Is(ending, context.Canceled):
		d.con.warnf("interrupted before the end of the input")
	case ending != nil:
		return ending
	}
	if err := cmp.Or(closing, d.err, flushing); err != nil {
		return err
	}
	if !d.cmd.Quiet {
		d.heard.summarise(d.con.err, source, d.Summary())
	}
	return nil
}

// Write decodes a piece of the input and prints its events at once, for the
// next piece may be long in coming.
func (d *decoding) Write(p []byte) (int, error) {
	n, err := d.Decoder.Write(p)
	if d.out.Buffered() > 0 {
		err = cmp.Or(err, d.out.Flush())
	}
	d.progress.add(n)
	return n, cmp.Or(err, d.err)
}

func (d *decoding) emit(e event.Event) {
	d.heard.count(e)
	switch e := e.(type) {
	case *event.Frame, *event.Passing, *event.Approach, *event.TimeSync, *event.Position:
	case *event.Notice:
		d.progress.clear()
		_ = d.out.Flush() // for the order on a screen; an error stays in out
		if d.con.warnf("%s", e.Message); !d.cmd.Status {
			return
		}
	default:
		if !d.cmd.Status {
			return
		}
	}
	d.progress.clearFor(d.con.out)
	if !d.cmd.JSON {
		d.table.print(d.out, e)
	} else if line, err := event.Marshal(e); err != nil {
		d.err = err
	} else {
		fmt.Fprintf(d.out, "%s\n", line)
	}
}
