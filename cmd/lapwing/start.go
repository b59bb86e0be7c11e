package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pkg/browser"

	"github.com/lapwing-timing/lapwing/internal/home"
	"github.com/lapwing-timing/lapwing/internal/supervisor"
)

const (
	// otherStartWait is how long a start waits for another one, which may be upgrading a large database.
	otherStartWait = 2 * time.Minute
	// browserWait is how long a second start waits to hear that the browser has opened.
	// Some openers return only when the browser ends.
	browserWait = 3 * time.Second
)

type startCmd struct {
	Home       string `placeholder:"FOLDER" help:"Where the settings and the database are kept. By default, Lapwing-data in your home folder."`
	Listen     string `placeholder:"ADDR" help:"Where the page is served, in place of its setting. By default 127.0.0.1:8420, or a free port if that is taken."`
	NoBrowser  bool   `help:"Only print the page's address."`
	KeepWindow bool   `help:"After a failure, wait for Enter. It is for launchers, whose window closes with the program."`
}

func (cmd *startCmd) Run(ctx context.Context, con *console) error {
	err := cmd.start(ctx, con)
	if err == nil || !cmd.KeepWindow {
		return err
	}
	fmt.Fprintf(con.err, "\nLapwing has stopped: %v\n\nPress Enter to close this window.\n", err)
	entered := make(chan struct{})
	go func() {
		defer close(entered)
		bufio.NewScanner(con.in).Scan()
	}()
	select {
	case <-entered:
	case <-ctx.Done():
	}
	return err
}

func (cmd *startCmd) start(ctx context.Context, con *console) error {
	waiting, stopWaiting := context.WithTimeout(ctx, otherStartWait)
	defer stopWaiting()
	folder, err := home.Take(waiting, cmd.Home)
	if running, ok := errors.AsType[*home.RunningError](err); ok {
		cmd.showRunning(ctx, con, string(running.Addresses))
		return nil
	}
	if err != nil {
		return err
	}
	defer folder.Release() //nolint:errcheck // the lock ends with the process in any case
	defer context.AfterFunc(ctx, folder.Withdraw)()

	return supervise(ctx, con, func(queued *console, opts supervisor.Options) (*supervisor.Supervisor, error) {
		var addresses string
		opts.Listening = func(control string, spectators []string) {
			addresses = formatAddresses(control, spectators)
			fmt.Fprint(queued.out, addresses)
			if err := folder.Announce([]byte(addresses)); err != nil {
				queued.warnf("a second start will not find this station: %v", err)
			}
		}
		s, err := supervisor.OpenHome(ctx, folder.Path, cmd.Listen, opts)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(queued.err, "Lapwing runs for as long as this window is open. Its settings and results are in %s\n", folder.Path)
		go cmd.openBrowser(queued, addresses)
		return s, nil
	})
}

// showRunning opens the page of the station that is already running.
func (cmd *startCmd) showRunning(ctx context.Context, con *console, addresses string) {
	fmt.Fprintln(con.err, "Lapwing is already running.")
	fmt.Fprint(con.out, addresses)
	opened := make(chan struct{})
	go func() {
		defer close(opened)
		cmd.openBrowser(con, addresses)
	}()
	giveUp := time.After(browserWait)
	if cmd.KeepWindow {
		giveUp = nil // closing the window would end a browser that was started from it
	}
	select {
	case <-opened:
	case <-giveUp:
	case <-ctx.Done():
	}
}

func (cmd *startCmd) openBrowser(con *console, addresses string) {
	if cmd.NoBrowser {
		return
	}
	browser.Stdout, browser.Stderr = nil, nil // a browser's chatter would bury the log
	firstLine, _, _ := strings.Cut(addresses, "\n")
	if err := browser.OpenURL(strings.TrimPrefix(firstLine, controlLabel)); err != nil {
		con.warnf("cannot open a browser (%v): open the address after \"Race control\" yourself", err)
	}
}
