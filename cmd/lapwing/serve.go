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

	"golang.org/x/sync/errgroup"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/cluster"
	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/feed/zeromq"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/airfield"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/web"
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
	neverSuspend()
	queued, finish := con.queued()
	defer finish()
	if cfg.Warning != "" {
		queued.warnf("%s", cfg.Warning)
	}
	log := newLog(queued.err)
	st, err := openStation(cfg, con.in, log)
	if err != nil {
		return err
	}
	feeds, err := startFeeds(cfg.Config, st, loopWidthM(cfg), log)
	if err != nil {
		return errors.Join(err, st.Close())
	}
	defer feeds.Close()
	outliveTerminal(cfg, st, log)
	if err = serve(ctx, cfg, st, queued, log); errors.Is(err, context.Canceled) {
		err = nil // stopped while it was starting
	}
	if err = errors.Join(err, closeStation(st, con)); err == nil {
		log.Info("stopped, with everything saved", "db", cfg.DB)
	}
	return err
}

// outliveTerminal keeps the station going when its terminal is closed, as a broken
// SSH connection does, if a race, a feed or another station needs it then.
func outliveTerminal(cfg config.Config, st *station.Station, log *slog.Logger) {
	inUse.Store(new(func() bool {
		needed := st.Control.Snapshot().UnderWay() || len(cfg.Feeds) > 0 || cfg.Cluster.IsHub() || cfg.Cluster.Join != ""
		if needed {
			log.Warn("the terminal is closed, but the station is in use and goes on", "process", os.Getpid())
		}
		return needed
	}))
}

// closeStation prints the passings that the disk has refused, as a last resort.
func closeStation(st *station.Station, con *console) error {
	err := st.Close()
	if lost, ok := errors.AsType[*store.LostError](err); ok && len(lost.Passings) > 0 {
		con.warnf("these passings are not on disk: copy them from here")
		for _, p := range lost.Passings {
			err = errors.Join(err, json.NewEncoder(con.out).Encode(p))
		}
	}
	return err
}

func openStation(cfg config.Config, stdin io.Reader, log *slog.Logger) (st *station.Station, err error) {
	all := make([]lines.Line, len(cfg.Lines))
	for i, l := range cfg.Lines {
		if cfg.GeoidM != nil {
			l.GeoidM = *cfg.GeoidM
		}
		all[i] = lines.Line{Name: l.Name, Description: l.Source.String(), Options: l.Options}
		if l.Source.Stock != "" {
			all[i].Events = func(ctx context.Context, emit func(event.Event)) error {
				zeromq.Source{Address: l.Source.Stock, LoopWidthM: l.LoopWidthM, Now: st.Clock.Now, Log: log}.Follow(ctx, emit)
				return nil
			}
		} else if all[i].Source, err = radio.New(l.Source.Radio, l.Settings, l.Protocols, stdin); err != nil {
			return nil, fmt.Errorf("line %s: %w", l.Name, err)
		}
	}
	st, err = station.Open(station.Config{DB: cfg.DB, Backups: cfg.Backups, Name: cfg.Station, Lines: all, Rules: cfg.Race, Version: versionLine(), Log: log})
	if errors.Is(err, station.ErrInvalid) {
		err = wrongCall{err}
	}
	if err == nil && cfg.Task.File != "" {
		if err := configureTask(st, cfg.Task, log); err != nil {
			return nil, errors.Join(err, st.Close())
		}
	}
	return st, err
}

func configureTask(st *station.Station, t config.Task, log *slog.Logger) error {
	shown, err := readFile(t.File, func(r io.Reader) (*airfield.Task, error) {
		err := st.Airfield.ConfigureTask(r, t.Settings)
		return st.Airfield.Task(), err
	})
	if err != nil || shown == nil { // it may have been ended on the page
		return err
	}
	log.Info("scoring the task", "name", shown.Name, "metres", shown.DistanceM)
	for _, warning := range shown.Warnings {
		log.Warn(warning)
	}
	return nil
}

// loopWidthM returns the first line's width, by which feeds turn speeds back into durations.
func loopWidthM(cfg config.Config) float64 {
	if len(cfg.Lines) == 0 {
		return 0
	}
	return cfg.Lines[0].LoopWidthM
}

// serve runs the station, its part in a cluster and its page, until ctx ends or one of them fails.
func serve(ctx context.Context, cfg config.Config, st *station.Station, con *console, log *slog.Logger) (err error) {
	node, err := cluster.Start(ctx, cfg.Cluster, st, log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, node.Close()) }()
	cfg.Log = log
	page, err := web.Listen(cfg.Listen, st, cfg.Options)
	if err != nil {
		return err
	}
	fmt.Fprintf(con.out, "Race control: %s\n", page.URL())
	for _, url := range page.WatchURLs() {
		fmt.Fprintf(con.out, "Spectators:   %s\n", url)
	}
	log.Info("recording", "db", cfg.DB, "passings", st.Recorder.LastSeq())

	parts, ctx := errgroup.WithContext(ctx)
	parts.Go(func() error { return st.Run(ctx) })
	parts.Go(func() error { return page.Serve(ctx) })
	return parts.Wait()
}
