// Package demo runs a station on a simulated race day. Only the samples are
// made up: they go through the same receivers, record and page as a club's.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/lapwing-timing/lapwing/internal/cluster"
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/web"
)

// Config says how to run the demo.
type Config struct {
	// Listen is the page's address. If its port is taken, a free one serves instead.
	Listen string
	// Loops is the number of loops on the track, up to MaxLoops. More than one give
	// sector times. Zero means as many as this computer decodes with ease.
	Loops int
	// Out gets the page's address, and then the laps.
	Out io.Writer
}

// Run runs the demo until ctx ends, and leaves no file behind.
func Run(ctx context.Context, cfg Config) (err error) {
	folder, err := os.MkdirTemp("", "lapwing-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	st, err := openStation(folder, cfg.Loops)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, st.Close()) }()
	// A node on its own opens no socket. It puts the loops on one clock.
	node, err := cluster.Start(context.WithoutCancel(ctx), cluster.Config{}, st, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, node.Close()) }()
	id, err := startMeeting(context.WithoutCancel(ctx), st)
	if err != nil {
		return err
	}
	page, err := listen(cfg.Listen, st)
	if err != nil {
		return err
	}
	greet(cfg.Out, page)

	parts, ctx := errgroup.WithContext(ctx)
	parts.Go(func() error { return st.Run(ctx) })
	parts.Go(func() error { return page.Serve(ctx) })
	parts.Go(func() error { return printLaps(ctx, cfg.Out, st) })
	parts.Go(func() error { return keepRacing(ctx, st, id) })
	return parts.Wait()
}

func openStation(folder string, loops int) (*station.Station, error) {
	lines, rules, err := venue(folder, loops)
	if err != nil {
		return nil, err
	}
	st, err := station.Open(station.Config{DB: filepath.Join(folder, "demo.db"), Name: "demo", Lines: lines, Rules: rules})
	if err != nil {
		return nil, err
	}
	for transponder, name := range drivers() {
		driver, err := roster.NewDriver(transponder, name)
		if err == nil {
			_, err = control.NameDrivers(driver).Commit(context.Background(), st.Control)
		}
		if err != nil {
			return nil, errors.Join(err, st.Close())
		}
	}
	return st, nil
}

func listen(addr string, st *station.Station) (*web.Server, error) {
	page, err := web.Listen(addr, st, web.Options{})
	if refused, ok := errors.AsType[*net.OpError](err); ok && refused.Addr != nil { // the address itself is sound
		host, _, _ := net.SplitHostPort(refused.Addr.String()) // not addr, which may be a port alone
		return web.Listen(net.JoinHostPort(host, "0"), st, web.Options{})
	}
	return page, err
}

func greet(out io.Writer, page *web.Server) {
	fmt.Fprint(out, "Simulated cars, drones and gliders are going through the real receivers.\n\n")
	fmt.Fprintf(out, "  Open %s\n", page.URL())
	for _, url := range page.WatchURLs() {
		fmt.Fprintf(out, "  Spectators: %s\n", url)
	}
	fmt.Fprint(out, "\nCtrl-C ends the demo. Nothing is kept.\n")
}
