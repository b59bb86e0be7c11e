package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/supervisor"
)

type serveCmd struct {
	PrintConfig bool `help:"Print a configuration file that explains every setting, and exit."`

	config.Flags `embed:""`
}

func (cmd *serveCmd) Run(ctx context.Context, con *console) error {
	if cmd.PrintConfig {
		_, err := io.WriteString(con.out, config.Sample)
		return err
	}
	cfg, err := cmd.Load()
	if errors.As(err, new(*fs.PathError)) {
		return err
	} else if err != nil {
		return wrongCall{err}
	}
	return supervise(ctx, con, func(queued *console, opts supervisor.Options) (*supervisor.Supervisor, error) {
		if cfg.Warning != "" {
			queued.warnf("%s", cfg.Warning)
		}
		opts.Listening = func(control string, spectators []string) {
			fmt.Fprint(queued.out, formatAddresses(control, spectators))
		}
		return supervisor.Open(ctx, cfg, opts)
	})
}

// supervise runs the station that open returns, until ctx ends.
func supervise(ctx context.Context, con *console, open func(*console, supervisor.Options) (*supervisor.Supervisor, error)) error {
	neverSuspend()
	queued, finish := con.queued()
	defer finish()
	log := newLog(queued.err)
	s, err := open(queued, supervisor.Options{Stdin: con.in, Log: log, Version: versionLine()})
	switch {
	case errors.Is(err, context.Canceled): // stopped while it was starting
		return nil
	case errors.Is(err, station.ErrInvalid):
		return wrongCall{err}
	case err != nil:
		return err
	}
	outliveTerminal(s, log)
	if err := s.Run(ctx); err != nil {
		return errors.Join(err, printLostPassings(err, con))
	}
	log.Info("stopped, with everything saved", "db", s.Station().Database)
	return nil
}

const controlLabel = "Race control: "

func formatAddresses(control string, spectators []string) string {
	text := controlLabel + control + "\n"
	for _, url := range spectators {
		text += "Spectators:   " + url + "\n"
	}
	return text
}

// outliveTerminal keeps the station going when its terminal is closed, as a broken
// SSH connection does, if a race, a feed or another station needs it then.
func outliveTerminal(s *supervisor.Supervisor, log *slog.Logger) {
	inUse.Store(new(func() bool {
		needed := s.InUse()
		if needed {
			log.Warn("the terminal is closed, but the station is in use and goes on", "process", os.Getpid())
		}
		return needed
	}))
}

// printLostPassings prints the passings that the disk has refused, as a last resort.
func printLostPassings(failure error, con *console) (err error) {
	lost, ok := errors.AsType[*store.LostError](failure)
	if !ok || len(lost.Passings) == 0 {
		return nil
	}
	con.warnf("these passings are not on disk: copy them from here")
	for _, p := range lost.Passings {
		err = errors.Join(err, json.NewEncoder(con.out).Encode(p))
	}
	return err
}
