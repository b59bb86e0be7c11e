package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/capture"
	"github.com/lapwing-timing/lapwing/internal/decoder"
)

type decodeCmd struct {
	File string `arg:"" help:"The capture, or - for standard input."`

	JSON   bool `help:"Print JSON Lines in place of the table."`
	Frames bool `help:"Print every frame too."`
	Status bool `help:"Print each receiver's health every second too, and notices and learning as events."`
	Quiet  bool `short:"q" help:"Leave out the progress bar and the closing summary."`

	Capture  capture.Options `embed:"" group:"Signal"`
	Receiver decoder.Options `embed:"" group:"Receivers"`
}

func (cmd *decodeCmd) Run(ctx context.Context, con *console) error {
	source, err := cmd.open(ctx, con)
	if errors.As(err, new(capture.OptionError)) {
		return wrongCall{err}
	} else if err != nil {
		return err
	}
	defer source.Close()

	d := &decoding{cmd: cmd, con: con, out: bufio.NewWriter(con.out)}
	d.Decoder, err = decoder.New(decoder.Config{Signal: source.Signal, Options: cmd.Receiver, Frames: cmd.Frames}, d.emit)
	if err != nil {
		return wrongCall{err}
	}
	played := source.Play(ctx, d)
	closed := errors.Join(d.Close(), d.out.Flush())
	switch {
	case errors.Is(played, capture.ErrCutOff):
		con.warnf("%v", played)
	case played != nil && !errors.Is(played, context.Canceled):
		return played
	}
	fmt.Fprintf(con.err, "%+v\n", d.Summary())
	return closed
}

func (cmd *decodeCmd) open(ctx context.Context, con *console) (*capture.Capture, error) {
	if cmd.File == "-" {
		return capture.FromReader(ctx, con.in, cmd.Capture)
	}
	return capture.Open(ctx, cmd.File, cmd.Capture)
}

// decoding is one run of the command.
type decoding struct {
	*decoder.Decoder
	cmd *decodeCmd
	con *console
	out *bufio.Writer
}

func (d *decoding) emit(e event.Event) {
	switch e := e.(type) {
	case *event.Notice:
		d.con.warnf("%s", e.Message)
		return
	case *event.Status, *event.Learning:
		if !d.cmd.Status {
			return
		}
	case *event.Frame:
		if !d.cmd.Frames {
			return
		}
	}
	line, err := event.Marshal(e)
	if err != nil {
		d.con.warnf("%v", err)
	}
	fmt.Fprintf(d.out, "%s\n", line)
}
