// Package supervisor runs a station, its feeds and its page from their settings.
//
// A station is never changed while it runs. For new settings, or a new time, the supervisor
// closes it between races and opens another on the same database. The page's port stays
// open meanwhile, and the token is in the database, so a browser sees only a short pause.
package supervisor

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/web"
)

// Options are what does not come from the settings.
type Options struct {
	Stdin   io.Reader
	Log     *slog.Logger
	Version string
	// Machine is zero for the real clocks.
	Machine clock.Machine
	// Listening is called with the page's addresses, at the start and when they have changed.
	Listening func(control string, spectators []string)
}

// Supervisor holds one station at a time. It is safe for concurrent use.
type Supervisor struct {
	Options
	// home is the folder whose settings the page may change. It is empty when flags are in charge.
	home string
	// listen is the page's address, if a flag has given it.
	listen string
	port   *web.Port

	state   atomic.Pointer[state]
	changes chan change
	stopped chan struct{}
	// traffic belongs to the goroutine of [Supervisor.Run].
	traffic traffic
}

// state is what runs, and the settings that it was made from. Nothing in it is ever changed.
type state struct {
	*instance
	page     *web.Server
	settings config.Settings
	config   config.Config
	revision int64
}

// Open opens a station whose settings the page only shows. Any of them that cannot be used is an error.
func Open(ctx context.Context, cfg config.Config, opts Options) (*Supervisor, error) {
	s := &Supervisor{Options: opts, listen: cfg.Listen}
	return s, s.open(ctx, cfg.Settings(), cfg)
}

// OpenHome opens the station of a home folder. It goes on without the settings that cannot be
// used, since the page is where they are corrected. If listen is not empty, it overrules the file.
func OpenHome(ctx context.Context, folder, listen string, opts Options) (*Supervisor, error) {
	settings, cfg, err := config.ReadHome(folder)
	if err != nil {
		return nil, err
	}
	if cfg.Warning != "" {
		opts.Log.Warn(cfg.Warning)
		cfg.Warning = "" // or the next settings would seem to differ
	}
	s := &Supervisor{Options: opts, home: folder, listen: listen}
	return s, s.open(ctx, settings, cfg)
}

func (s *Supervisor) open(ctx context.Context, settings config.Settings, cfg config.Config) error {
	s.changes, s.stopped = make(chan change), make(chan struct{})
	in, err := s.openInstance(ctx, cfg, s.home != "")
	if err != nil {
		return err
	}
	if err := s.openPort(cfg); err != nil {
		return errors.Join(err, in.close())
	}
	s.run(in, settings, cfg)
	s.announce()
	s.Log.Info("recording", "db", cfg.DB, "passings", in.station.Recorder.LastSeq())
	return nil
}

// openInstance opens a station on settings that are already in force.
func (s *Supervisor) openInstance(ctx context.Context, cfg config.Config, lenient bool) (*instance, error) {
	in := &instance{Options: s.Options, lenient: lenient}
	prepared, err := in.prepareLines(cfg)
	if err != nil {
		return nil, err
	}
	return in, in.open(ctx, cfg, prepared)
}

// openPort takes another port if that of the file is in use, and stays on this computer
// if the file's address is no longer the computer's. An address from a flag is kept to.
func (s *Supervisor) openPort(cfg config.Config) (err error) {
	wanted := cmp.Or(s.listen, cfg.Listen)
	s.port, err = web.OpenPort(wanted, s.Log)
	if err == nil || s.listen != "" {
		return err
	}
	s.Log.Warn("the page cannot have its usual address, and takes another", "cause", errors.Unwrap(err))
	host, _, err := net.SplitHostPort(wanted)
	if err == nil {
		s.port, err = web.OpenPort(net.JoinHostPort(host, "0"), s.Log)
	}
	if err != nil {
		s.port, err = web.OpenPort("127.0.0.1:0", s.Log)
	}
	return err
}

// run starts an open instance, and gives it the port.
func (s *Supervisor) run(in *instance, settings config.Settings, cfg config.Config) {
	page := web.New(s.port, in.station, web.Options{Hosts: cfg.Hosts, Log: s.Log, Settings: s})
	s.publish(state{instance: in, page: page, settings: settings, config: cfg})
	in.run(page.Run)
}

func (s *Supervisor) publish(next state) {
	next.revision = time.Now().UnixMicro() // so that no restart repeats one
	s.state.Store(&next)
	next.station.Status.Announce()
}

func (s *Supervisor) announce() {
	page := s.state.Load().page
	s.Listening(page.URL(), page.WatchURLs())
}

// Run supervises until ctx ends, or no station can go on, and then closes everything. It must
// be called once. Its error holds a [store.LostError] if some passings could not be saved.
func (s *Supervisor) Run(ctx context.Context) error {
	defer s.port.Close()
	defer close(s.stopped)
	s.traffic = traffic{lastSeq: s.Station().Recorder.LastSeq()}
	ticks := time.Tick(clockCheckEvery)
	for {
		now := s.state.Load()
		// Each case returns an error only when it leaves no station open.
		var err error
		select {
		case <-ctx.Done():
			return now.close()
		case <-now.ended:
			err = s.goOnWithoutLines(ctx)
		case c := <-s.changes:
			err = s.apply(ctx, c)
		case <-ticks:
			s.traffic.note(now.station)
			err = s.followClock(ctx)
		}
		if err != nil {
			return err
		}
	}
}

// goOnWithoutLines keeps the page up after all lines have failed, if they can be corrected there.
func (s *Supervisor) goOnWithoutLines(ctx context.Context) error {
	now := s.state.Load()
	if err := now.close(); err != nil || s.home == "" {
		return errors.Join(now.err, err)
	}
	in := &instance{Options: s.Options, lenient: true}
	_ = in.tolerate(now.err)
	if err := in.open(ctx, now.config, nil); err != nil {
		return err
	}
	s.run(in, now.settings, now.config)
	return nil
}

// Station returns the station of the moment.
func (s *Supervisor) Station() *station.Station { return s.state.Load().station }

// InUse reports whether a race, a feed or another station needs the station now.
func (s *Supervisor) InUse() bool {
	now := s.state.Load()
	return now.station.Control.Snapshot().UnderWay() || now.servesOthers()
}

func (st *state) servesOthers() bool {
	return len(st.config.Feeds) > 0 || st.config.Cluster.IsHub() || st.config.Cluster.Join != ""
}

func (st *state) hasSource(kind radio.Kind) bool {
	return slices.ContainsFunc(st.config.Lines, func(l config.Line) bool { return l.Source.Radio.Kind == kind })
}

// Current implements [web.Settings].
func (s *Supervisor) Current() web.CurrentSettings {
	now := s.state.Load()
	return web.CurrentSettings{
		Profile: web.Profile{
			Sport:      string(now.config.ShownSport()),
			Editable:   s.home != "",
			NeedsSetup: len(now.config.Lines) == 0 && !now.config.Cluster.IsHub(),
			Simulated:  now.hasSource(radio.Simulator),
			Revision:   now.revision,
		},
		Keys:        now.settings.Shown(),
		ListenFixed: s.listen != "",
		Problems:    now.problems,
	}
}
