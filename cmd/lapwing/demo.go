package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/lapwing-timing/lapwing/internal/demo"
	"github.com/lapwing-timing/lapwing/internal/web"
)

type demoCmd struct {
	Listen   string        `placeholder:"ADDR" help:"Where the page is served. By default 127.0.0.1:8420, or a free port if that is taken; :8420 lets phones on the network watch."`
	Duration time.Duration `placeholder:"TIME" help:"End after this long, such as 30s or 5m. By default, at Ctrl-C."`
	Loops    int           `placeholder:"N" help:"The number of loops on the track, from 1 to 3; more than one give sector times. By default, as many as this computer decodes with ease."`
}

func (cmd *demoCmd) Validate() error {
	if cmd.Loops < 0 || cmd.Loops > demo.MaxLoops {
		return fmt.Errorf("--loops must be from 1 to %d", demo.MaxLoops)
	}
	if cmd.Duration < 0 {
		return errors.New("--duration cannot be negative")
	}
	return nil
}

func (cmd *demoCmd) Run(ctx context.Context, con *console) error {
	con, finish := con.queued()
	defer finish()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if cmd.Duration > 0 {
		defer time.AfterFunc(cmd.Duration, stop).Stop()
	}
	err := demo.Run(ctx, demo.Config{Listen: cmp.Or(cmd.Listen, web.DefaultAddr), Loops: cmd.Loops, Out: con.out})
	if errors.Is(err, syscall.EPIPE) {
		return nil // the reader has seen enough
	}
	return err
}
